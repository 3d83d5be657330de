"""Tests of period and cohort effects that hold for sparse counts and for extra noise."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, xlogy

from agestd.model.arrays import Floats


class Tests(NamedTuple):
    """p-values for no drift, and for no departure from a steady one."""

    drift: float
    period: float
    cohort: float


def tests(events: Floats, exposure: Floats) -> Tests:
    """Negative binomial deviances of nested models of an ages x periods table, referred to F."""
    ages, periods = events.shape
    age, period = (grid.ravel() for grid in np.indices(events.shape))
    levels = [np.eye(i.max() + 1)[i] for i in (age, period, period - age + ages - 1)]
    counts, offset = events.ravel(), np.log(exposure.ravel())
    full, freedom, extra = np.hstack(levels), (ages - 2) * (periods - 2), 0.0
    for _ in range(3):
        extra = _extra_variance(counts, _fit(full, counts, offset, extra), freedom)
    means = _fit(full, counts, offset, extra)
    base = _deviance(counts, means, extra)
    level, sloped = (
        _deviance(counts, _fit(design, counts, offset, extra), extra)
        for design in (levels[0], np.column_stack([levels[0], period]))
    )
    found = [float(fdtrc(1, freedom, max(0, level - sloped)))]
    for kept, lost in ((2, periods - 2), (1, ages + periods - 3)):
        simpler = _fit(np.hstack([levels[0], levels[kept]]), counts, offset, extra)
        # The deviance of small counts runs high, by about this much (Williams 1976).
        small = 1 + np.mean(1 / (6 * np.maximum(levels[3 - kept].T @ simpler, 0.5)))
        gain = max(0, _deviance(counts, simpler, extra) - base) / small
        found.append(float(fdtrc(lost, freedom, gain / lost)))
    return Tests(*found)


def _fit(design: Floats, counts: Floats, offset: Floats, extra: float) -> Floats:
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
