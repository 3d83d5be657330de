"""Quantiles of the gamma distribution, for thousands of groups at once."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, gammaln, ndtri

from agestd.model.arrays import Floats

_MANY = 500
_LARGE = 50  # times 3 + z²; beyond that shape, the start is itself right to ten digits
_CLOSE = 1e-4  # in standard deviations; Halley's step cubes the error


def gamma_quantile(shape: Floats, tail: Floats, upper: bool) -> Floats:
    """The gamma quantile, at scale 1, that has `tail` below it, or above it if `upper`.

    SciPy takes three steps from a rough start. From a Cornish–Fisher start one is enough, and where
    the size of that step shows otherwise, SciPy is asked.
    """
    area, inverse, sign = (gammaincc, gammainccinv, -1) if upper else (gammainc, gammaincinv, 1)
    if np.size(shape) < _MANY:
        return np.asarray(inverse(shape, tail))
    with np.errstate(all="ignore"):
        z, root = sign * ndtri(tail), np.sqrt(shape)
        x = shape + z * root + (z**2 - 1) / 3 + (z**3 - 7 * z) / (36 * root)
        x -= (3 * z**4 + 7 * z**2 - 16) / (810 * shape)
        x += (9 * z**5 + 256 * z**3 - 433 * z) / (38880 * shape * root)
        x += (12 * z**6 - 243 * z**4 - 923 * z**2 + 1472) / (204120 * shape**2)
        tail = np.broadcast_to(tail, shape.shape)
        small = np.nonzero(~(shape > _LARGE * (3 + z**2)) | np.isinf(shape))
        a, start = shape[small], x[small]
        density = np.exp((a - 1) * np.log(start) - start - gammaln(a))
        step = sign * (area(a, start) - tail[small]) / density
        better = start - step / (1 - step * ((a - 1) / start - 1) / 2)
        rough = ~(np.abs(step) < _CLOSE * np.minimum(root[small], start))
    better[rough] = inverse(a[rough], tail[small][rough])
    x[small] = better
    return np.asarray(x)
