"""Tests of period and cohort effects that hold for sparse counts and for extra noise."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, xlogy

from agestd.model.arrays import Floats


class Tests(NamedTuple):
    """The p-values for a drift, and for departures from it by period and by cohort."""

    drift: float
    period: float
    cohort: float


def tests(events: Floats, exposure: Floats) -> Tests:
    """Test for drift, period and cohort effects in a table of ages x periods.

    The deviances of nested negative binomial models are referred to the F distribution.
    """
    ages, periods = events.shape
    age, period = (grid.ravel() for grid in np.indices(events.shape))
    cohort = period - age + ages - 1
    by_age, by_period, by_cohort = (
        np.eye(level.max() + 1)[level] for level in (age, period, cohort)
    )
    counts, offset = events.ravel(), np.log(exposure.ravel())
    full, freedom = np.hstack([by_age, by_period, by_cohort]), (ages - 2) * (periods - 2)
    extra = 0.0
    for _ in range(3):
        extra = _extra_variance(counts, _fit(full, counts, offset, extra), freedom)

    def deviance_of(design: Floats) -> float:
        return _deviance(counts, _fit(design, counts, offset, extra), extra)

    full_deviance = deviance_of(full)

    def p_value_of(tested: Floats, kept: Floats, parameters: int) -> float:
        means = _fit(np.hstack([by_age, kept]), counts, offset, extra)
        # The deviance of small counts runs high, by about this much (Williams 1976).
        inflation = 1 + np.mean(1 / (6 * np.maximum(tested.T @ means, 0.5)))
        gain = max(0, _deviance(counts, means, extra) - full_deviance) / inflation
        return float(fdtrc(parameters, freedom, gain / parameters))

    drift_gain = max(0, deviance_of(by_age) - deviance_of(np.column_stack([by_age, period])))
    return Tests(
        drift=float(fdtrc(1, freedom, drift_gain)),
        period=p_value_of(by_period, kept=by_cohort, parameters=periods - 2),
        cohort=p_value_of(by_cohort, kept=by_period, parameters=ages + periods - 3),
    )


def _fit(design: Floats, counts: Floats, offset: Floats, extra: float) -> Floats:
    """The fitted means of a log-linear model, by iteratively reweighted least squares."""
    means = counts + 0.5
    for _ in range(25):
        weight = means / (1 + extra * means)
        working = np.log(means) - offset + (counts - means) / means
        normal = design.T @ (design * weight[:, None])
        ridge = 1e-10 * normal.diagonal().max() * np.eye(len(normal))  # the design is singular
        fitted = design @ np.linalg.solve(normal + ridge, design.T @ (weight * working))
        means, before = np.exp(np.clip(fitted + offset, -12, 40)), means
        if np.allclose(means, before, rtol=1e-6, atol=1e-3):
            break
    return means


def _extra_variance(counts: Floats, means: Floats, freedom: int) -> float:
    """The squared relative noise at which Pearson's χ² equals its degrees of freedom."""
    extra = 0.0
    for _ in range(50):
        terms = (counts - means) ** 2 / (means + extra * means**2)
        if terms.sum() <= freedom * 1.001:
            break
        extra += (terms.sum() - freedom) / (terms @ (means / (1 + extra * means)))
    return extra


def _deviance(counts: Floats, means: Floats, extra: float) -> float:
    own = xlogy(counts, counts / means)
    if extra < 1e-12:
        return float(2 * np.sum(own - counts + means))
    rest = (counts + 1 / extra) * (np.log1p(extra * counts) - np.log1p(extra * means))
    return float(2 * np.sum(own - rest))
