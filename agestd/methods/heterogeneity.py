"""Whether many adjusted rates vary by more than chance."""

import numpy as np
from scipy.special import chdtrc

from agestd.model.arrays import Floats, divide


def p_value(events: Floats, exposure: Floats, steps: Floats, proportion: bool = False) -> float:
    """Test whether the groups' adjusted rates vary by more than chance.

    Arrays are groups x strata. Each rate is set against what the pooled rates would give it. The
    squared scores are summed, sparse groups counting for less, and the sum is referred to the
    shifted χ² that has its first three cumulants. A plain χ² raises false alarms on sparse counts.
    """
    risk = np.nan_to_num(divide(events.sum(axis=0), exposure.sum(axis=0)))
    expected = exposure * risk
    spread = expected * (1 - risk if proportion else 1)
    variance = (steps**2 * spread).sum(axis=1)
    useful = variance > 0
    if useful.sum() < 2:
        return 1.0
    scaled = steps[useful] / np.sqrt(variance[useful, None])
    scores = (scaled * (events - expected)[useful]).sum(axis=1)
    precision = 1 / np.sqrt(variance[useful])
    scores -= precision * (precision @ scores) / (precision @ precision)
    k3, k4, k6 = ((scaled**power * spread[useful]).sum(axis=1) for power in (3, 4, 6))
    weight, share = 2 / (2 + k4), 1 - precision**2 / (precision @ precision)
    mean = weight @ share
    # The mean was estimated, which leaves one degree of freedom fewer.
    kept = 1 - 1 / len(scores)
    second = kept * weight**2 @ (2 + k4)
    third = kept * weight**3 @ (8 + 12 * k4 + 10 * k3**2 + k6)
    freedom = 8 * second**3 / third**2
    standard = (weight @ scores**2 - mean) / np.sqrt(second)
    return float(chdtrc(freedom, max(0, freedom + standard * np.sqrt(2 * freedom))))
