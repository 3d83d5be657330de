"""The estimable functions of the age-period-cohort model (Rosenberg, Check and Anderson 2014)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from agestd.methods.contrasts import Contrast
from agestd.model.arrays import Floats, Ints, divide

EMPTY_CELL = 0.1  # stands in for a count of zero, which has no logarithm


@dataclass(frozen=True, eq=False)
class Effects:
    """Drifts are ratios from one year to the next. Cohorts run from the oldest to the youngest."""

    net_drift: Contrast
    local_drifts: Contrast
    period_ratios: Contrast
    cohort_ratios: Contrast
    dispersion: float


def fit(events: Floats, exposure: Floats, width: float, alpha: float) -> Effects:
    """Arrays are ages x periods, all `width` years wide, with three or more of each."""
    ages, periods = events.shape
    age, period = (grid.ravel() for grid in np.indices(events.shape))
    cohort = period - age + ages - 1
    sizes = (ages, periods, ages + periods - 1)
    design = np.hstack(
        [np.eye(size)[index] for size, index in zip(sizes, (age, period, cohort), strict=True)]
    )
    weight = np.where(events > 0, events, EMPTY_CELL).ravel()
    y = np.log(weight / exposure.ravel())

    # Fixing three effects at zero identifies the model; nothing below depends on which.
    free = np.delete(
        np.arange(sum(sizes)), [ages, ages + periods + ages - 1, ages + periods + ages]
    )
    inverse = np.zeros((sum(sizes), sum(sizes)))
    inverse[np.ix_(free, free)] = np.linalg.inv(
        design[:, free].T @ (design[:, free] * weight[:, None])
    )
    effects = inverse @ design.T @ (weight * y)
    dispersion = max(
        1.0, float(weight @ (y - design @ effects) ** 2) / ((ages - 2) * (periods - 2))
    )
    covariance = dispersion * inverse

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
    pick = np.eye(sum(sizes))
    by_period = _deviations(period) @ pick[ages : ages + periods]
    by_cohort = _deviations(cohort) @ pick[ages + periods :]
    base_period = (periods - 1) // 2
    curves = [
        ratios((np.arange(len(deviations)) - base)[:, None] * drift + deviations - deviations[base])
        for deviations, base in (
            (by_period, base_period),
            (by_cohort, base_period - (ages - 1) // 2 + ages - 1),
        )
    ]
    return Effects(
        ratios(drift / width),
        ratios(local / width),
        curves[0],
        curves[1],
        dispersion,
    )


def _deviations(levels: Ints) -> Floats:
    """The matrix that takes the level and the trend out of effects, weighting each by its cells."""
    cells = np.bincount(levels).astype(float)
    line = np.column_stack([np.ones(len(cells)), np.arange(len(cells))])
    fitted = line @ np.linalg.solve(line.T @ (line * cells[:, None]), line.T * cells)
    return np.eye(len(cells)) - fitted.astype(np.float64)
