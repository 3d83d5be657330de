"""Events of unknown age: spread them over the ages, or caution if leaving them out is unfair.

`unknown` and `known` are each group's events of unknown age and of known age.
"""

from collections.abc import Sequence

import numpy as np

from agestd.errors import Caution, Remedy, counted
from agestd.model.arrays import Floats, divide
from agestd.model.small_numbers import FEW_EVENTS

_UNEVEN = 0.02  # the difference between two groups' shares that calls for a caution


def spread_over_ages(unknown: Floats, known: Floats) -> tuple[Floats, str]:
    """The factor by which to raise each group's rates, and the note that says so."""
    inflation = np.where(known > 0, divide(known + unknown, known), 1.0)
    spread = counted(unknown[known > 0].sum(), "event")
    return inflation, f"As asked, rates were raised in proportion to cover {spread} of unknown age."


def uneven_share_cautions(labels: Sequence[str], unknown: Floats, known: Floats) -> list[Caution]:
    """A caution if the share of unknown age differs between groups that have enough events."""
    groups = np.flatnonzero(unknown + known >= FEW_EVENTS)
    shares = divide(unknown, unknown + known)
    if not len(groups) or np.ptp(shares[groups]) < _UNEVEN:
        return []
    most, least = groups[shares[groups].argmax()], groups[shares[groups].argmin()]
    return [
        Caution(
            f"The age is unknown for {shares[most]:.0%} of the events of {labels[most]} and "
            f"{shares[least]:.0%} of the events of {labels[least]}. Those events are left out, "
            "which lowers the rates unevenly; spreading them over the ages corrects that.",
            Remedy("Spread them over the ages", "spread_unknown_age"),
        )
    ]
