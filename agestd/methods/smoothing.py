"""Marshall's (1991) empirical Bayes estimates of many ratios."""

from typing import NamedTuple

import numpy as np

from agestd.methods.gamma import gamma_quantile
from agestd.model.arrays import Floats


class Smoothed(NamedTuple):
    """The smoothed ratios with their limits, and the prior that was estimated for them."""

    estimate: Floats
    lower: Floats
    upper: Floats
    mean: float
    variance: float  # of the true ratios


def smooth(observed: Floats, expected: Floats, alpha: float) -> Smoothed:
    """Pull each ratio of observed to expected events towards the mean, small groups the most.

    NaN counts take no part. The limits are each posterior gamma's, with the prior taken as known.
    """
    known, blank = ~np.isnan(observed + expected), np.full(len(observed), np.nan)
    if known.sum() < 2:
        return Smoothed(blank, blank, blank, np.nan, np.nan)
    o, e = observed[known], expected[known]
    mean = float(o.sum() / e.sum())
    variance = max(0.0, float(e @ (o / e - mean) ** 2 / e.sum() - mean / e.mean()))
    if variance == 0:
        return Smoothed(np.where(known, mean, np.nan), blank, blank, mean, 0)
    shape, rate = observed + mean**2 / variance, expected + mean / variance
    lower = gamma_quantile(shape, np.array(alpha / 2), upper=False) / rate
    upper = gamma_quantile(shape, np.array(alpha / 2), upper=True) / rate
    return Smoothed(shape / rate, lower, upper, mean, variance)
