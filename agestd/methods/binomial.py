"""Limits for one unadjusted proportion."""

import numpy as np
from scipy.special import betainccinv, betaincinv

from agestd.model.arrays import Floats


def proportion_limits(cases: Floats, people: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The exact confidence limits of a proportion (Clopper and Pearson 1934)."""
    lower = np.where(cases == 0, 0, betaincinv(cases, people - cases + 1, alpha / 2))
    upper = np.where(cases == people, 1, betainccinv(cases + 1, people - cases, alpha / 2))
    return lower, upper
