"""The estimable functions of the age-period-cohort model (Rosenberg, Check and Anderson 2014)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from agestd.methods.contrasts import Contrast
from agestd.model.arrays import Floats, Ints, divide

EMPTY_CELL = 0.1  # stands in for a count of zero, which has no logarithm


@dataclass(frozen=True, eq=False)
class Effects:
    """The drifts and rate ratios of an age-period-cohort model.

    Drifts are ratios from one year to the next. Cohorts run from the oldest to the youngest.
    """

    net_drift: Contrast
    local_drifts: Contrast
    period_ratios: Contrast
    cohort_ratios: Contrast
    dispersion: float

    def without_intervals(self) -> "Effects":
        """The estimates alone, for data to which chance does not apply."""
        return replace(
            self,
            net_drift=self.net_drift.without_interval(True),
            local_drifts=self.local_drifts.without_interval(True),
            period_ratios=self.period_ratios.without_interval(True),
            cohort_ratios=self.cohort_ratios.without_interval(True),
        )


def fit(events: Floats, exposure: Floats, width: float, alpha: float) -> Effects:
    """Fit the age-period-cohort model to log rates, by weighted least squares.

    Arrays are ages x periods, all `width` years wide, with three or more of each.
    """
    ages, periods = events.shape
    age, period = (grid.ravel() for grid in np.indices(events.shape))
    cohort = period - age + ages - 1
    design = np.hstack([np.eye(level.max() + 1)[level] for level in (age, period, cohort)])
    effects, covariance, dispersion = _least_squares(design, events, exposure)

    def ratios(contrasts: Floats) -> Contrast:
        estimate = contrasts @ effects
        error = np.sqrt(np.maximum(((contrasts @ covariance) * contrasts).sum(axis=1), 0))
        margin = -ndtri(alpha / 2) * error
        return Contrast(
            np.exp(estimate),
            np.exp(estimate - margin),
            np.exp(estimate + margin),
            2 * ndtr(-np.abs(divide(estimate, error))),
        )

    centred = np.arange(periods) - (periods - 1) / 2
    local = np.einsum("p,apk->ak", centred / (centred @ centred), design.reshape(ages, periods, -1))
    drift = local.mean(axis=0, keepdims=True)

    def relative_to(reference: int, deviations: Floats) -> Contrast:
        steps = (np.arange(len(deviations)) - reference)[:, None]
        return ratios(steps * drift + deviations - deviations[reference])

    pick = np.eye(len(effects))
    middle_period = (periods - 1) // 2
    middle_cohort = middle_period - (ages - 1) // 2 + ages - 1
    return Effects(
        net_drift=ratios(drift / width),
        local_drifts=ratios(local / width),
        period_ratios=relative_to(middle_period, _deviations(period) @ pick[ages : ages + periods]),
        cohort_ratios=relative_to(middle_cohort, _deviations(cohort) @ pick[ages + periods :]),
        dispersion=dispersion,
    )


def _least_squares(
    design: Floats, events: Floats, exposure: Floats
) -> tuple[Floats, Floats, float]:
    """The effects, their covariance, and the dispersion by which that was widened."""
    ages, periods = events.shape
    size = design.shape[1]
    weight = np.where(events > 0, events, EMPTY_CELL).ravel()
    y = np.log(weight / exposure.ravel())
    # Fixing three effects at zero identifies the model; no estimable function depends on which.
    free = np.delete(np.arange(size), [ages, ages + periods + ages - 1, ages + periods + ages])
    inverse = np.zeros((size, size))
    inverse[np.ix_(free, free)] = np.linalg.inv(
        design[:, free].T @ (design[:, free] * weight[:, None])
    )
    effects = inverse @ design.T @ (weight * y)
    freedom = (ages - 2) * (periods - 2)
    dispersion = max(1.0, float(weight @ (y - design @ effects) ** 2) / freedom)
    return effects, dispersion * inverse, dispersion


def _deviations(levels: Ints) -> Floats:
    """The matrix that takes the level and the trend out of effects, weighting each by its cells."""
    cells = np.bincount(levels).astype(float)
    line = np.column_stack([np.ones(len(cells)), np.arange(len(cells))])
    fitted = line @ np.linalg.solve(line.T @ (line * cells[:, None]), line.T * cells)
    return np.eye(len(cells)) - fitted.astype(np.float64)
