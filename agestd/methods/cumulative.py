"""Cumulative risk (Day 1976): the chance of the event by some age, other causes aside."""

import numpy as np

from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import weighted_sum
from agestd.model.arrays import Floats, divide


def cumulative_risk(
    events: Floats, exposure: Floats, years: Floats, method: str, alpha: float
) -> tuple[Floats, Floats, Floats]:
    """The cumulative risk, 1 − exp(−Σ years × rate), and its lower and upper limits.

    Every band must be closed, and have people in it.
    """
    total = weighted_sum(events, divide(years, exposure))
    lower, upper = rate_limits(total, method, alpha)
    return -np.expm1(-total.rate), -np.expm1(-np.maximum(lower, 0)), -np.expm1(-upper)
