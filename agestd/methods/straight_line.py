"""A log-linear trend through rates that share events, or that follow the seasons."""

import numpy as np
from scipy.special import stdtr, stdtrit

from agestd.methods.joinpoint import Joinpoints, Slope, percent_change
from agestd.model.arrays import Floats, Ints, divide


def fit(
    time: Floats,
    rate: Floats,
    variance: Floats,
    alpha: float,
    correlation: Floats | None = None,
    seasons: Ints | None = None,
) -> Joinpoints:
    """Fit one straight line to the log rates, by weighted least squares.

    Each season has its own level. Under a `correlation` the variance is the sandwich estimate, on
    Satterthwaite's degrees of freedom.
    """
    t, root = time - time.mean(), rate / np.sqrt(variance)
    levels = np.ones((len(t), 1)) if seasons is None else seasons[:, None] == np.unique(seasons)
    design, y = np.column_stack([t, levels]) * root[:, None], np.log(rate) * root
    solver = np.linalg.pinv(design)
    shared = np.eye(len(t)) if correlation is None else correlation
    left = (np.eye(len(t)) - design @ solver) @ shared
    coefficients = solver @ y
    freedom = float(divide(np.trace(left) ** 2, np.sum(left * left.T)))
    scale = max(float(np.sum((y - design @ coefficients) ** 2)), 1e-20) / np.trace(left)
    unit = float(np.sqrt(solver[0] @ shared @ solver[0]))
    slope, error = float(coefficients[0]), unit * float(np.sqrt(scale))
    change = percent_change(slope, -stdtrit(freedom, alpha / 2) * error)
    return Joinpoints(
        [0, len(t) - 1],
        np.exp(coefficients[1:].mean() + slope * t),
        [change],
        np.array([2 * stdtr(freedom, -abs(slope) / error)]),
        change,
        Slope(slope, error, freedom, unit),
        [Slope(slope, error, freedom, unit)],
    )


def shared_time(starts: Floats, lengths: Floats) -> Floats:
    """The correlation of counts over periods, from the time that they have in common."""
    ends = starts + lengths
    common = np.minimum.outer(ends, ends) - np.maximum.outer(starts, starts)
    return np.maximum(common, 0) / np.sqrt(np.outer(lengths, lengths))
