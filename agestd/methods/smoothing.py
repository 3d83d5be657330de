"""Marshall's (1991) empirical Bayes estimates of many ratios."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from agestd.methods.gamma import gamma_quantile
from agestd.model.arrays import Floats

_GRID_POINTS = 24
_NEGLIGIBLE = 8  # a drop in the log of the posterior density


class Smoothed(NamedTuple):
    """The smoothed ratios with their limits, and the prior that was estimated for them."""

    estimate: Floats
    lower: Floats
    upper: Floats
    mean: float
    variance: float  # of the true ratios


def smooth(observed: Floats, expected: Floats, alpha: float) -> Smoothed:
    """Pull each ratio of observed to expected events towards the mean, small groups the most.

    NaN counts take no part. The limits are those of a gamma distribution around each estimate,
    whose variance allows for the prior having been estimated.
    """
    known = ~np.isnan(observed + expected)
    estimate, lower, upper = np.full((3, len(observed)), np.nan)
    if known.sum() < 2:
        return Smoothed(estimate, lower, upper, np.nan, np.nan)
    o, e = observed[known], expected[known]
    mean = float(o.sum() / e.sum())
    if mean == 0:
        return Smoothed(np.where(known, 0.0, np.nan), lower, upper, 0, 0)
    variance = max(0.0, float(e @ (o / e - mean) ** 2 / e.sum() - mean / e.mean()))
    smoothed = mean + (o / e - mean) * variance / (variance + mean / e)

    squared_error = _mean_squared_error(smoothed, o, e, mean)
    shape, scale = smoothed**2 / squared_error, squared_error / smoothed
    estimate[known] = smoothed
    lower[known] = gamma_quantile(shape, np.array(alpha / 2), upper=False) * scale
    upper[known] = gamma_quantile(shape, np.array(alpha / 2), upper=True) * scale
    return Smoothed(estimate, lower, upper, mean, variance)


def _mean_squared_error(
    smoothed: Floats, observed: Floats, expected: Floats, mean: float
) -> Floats:
    """Each estimate's squared error, averaged over the variances that the true ratios may have.

    For one such variance it has three parts: the variance of the gamma posterior, that of the mean
    towards which the ratio is pulled, and the estimate's distance from that posterior's mean.
    """
    variances, probabilities = _plausible_variances(observed, expected, mean)
    between = variances[:, None]  # arrays are now variances x groups
    shape, rate = observed + mean**2 / between, expected + mean / between
    pull = 1 - expected / rate
    variance_of_mean = 1 / (1 / (between + mean / expected)).sum(axis=1, keepdims=True)
    errors = shape / rate**2 + pull**2 * variance_of_mean + (shape / rate - smoothed) ** 2
    return np.asarray(probabilities @ errors)


def _plausible_variances(observed: Floats, expected: Floats, mean: float) -> tuple[Floats, Floats]:
    """A grid of variances of the true ratios, with the posterior probability of each.

    The counts are negative binomial. The variance's own prior is nearly flat, as in Morris (1983),
    and tails off where the ratios would vary by as much as their mean.
    """
    by_chance = mean / expected.mean()  # the variance of the ratio of a group of average size

    def log_posterior(log_variances: Floats) -> Floats:
        between = np.exp(log_variances)[:, None]
        shape, rate = mean**2 / between, mean / between
        log_likelihood = (
            gammaln(observed + shape)
            - gammaln(shape)
            - shape * np.log1p(expected / rate)
            - observed * np.log(rate + expected)
        ).sum(axis=1)
        log_prior = log_variances - 2 * np.log(mean**2 + between[:, 0])
        return np.asarray(log_likelihood + log_prior)

    # A coarse grid finds where the posterior lies, and a second one covers just that.
    most = 100 * max(by_chance, mean**2)
    coarse = np.linspace(np.log(min(by_chance, mean**2) / 1000), np.log(most), _GRID_POINTS)
    heights = log_posterior(coarse)
    likely, step = coarse[heights > heights.max() - _NEGLIGIBLE], coarse[1] - coarse[0]
    fine = np.linspace(likely.min() - step, likely.max() + step, _GRID_POINTS)
    return np.exp(fine), softmax(log_posterior(fine))
