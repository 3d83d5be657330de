"""Cumulative risk (Day 1976): the chance of the event by some age, other causes aside."""

import numpy as np

from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import weighted_sum
from agestd.model.arrays import Floats, divide


def cumulative_risk(
    events: Floats, exposure: Floats, years: Floats, method: str, alpha: float
) -> tuple[Floats, Floats, Floats]:
    """1 − exp(−Σ years × rate) with its limits, over closed bands that all have people in them."""
    total = weighted_sum(events, divide(years, exposure))
    lower, upper = rate_limits(total, method, alpha)
    return -np.expm1(-total.rate), -np.expm1(-np.maximum(lower, 0)), -np.expm1(-upper)
