"""Events of unknown age: spread them over the ages, or caution if leaving them out is unfair.

`unknown` and `known` are each group's events of unknown age and of known age.
"""

from collections.abc import Sequence

import numpy as np

from agestd.errors import Caution, Note, Remedy, Topic
from agestd.model import formats
from agestd.model.arrays import Floats, divide
from agestd.model.small_numbers import FEW_EVENTS
from agestd.model.subject import Subject
from agestd.model.table import Table

_UNEVEN = 0.02  # the difference between two groups' shares that calls for a caution
_MANY = 0.01  # leaving out this share of the events calls for one too


def left_out_notes(table: Table, elsewhere: float = 0) -> list[str]:
    """A note of the events that have no age, if any do. Those `elsewhere` belong to no series."""
    lost, subject = table.unknown_age.sum() + elsewhere, table.subject
    if not lost:
        return []
    share = lost / (lost + table.cells.events.sum())
    kind = Caution if share >= _MANY else Note
    return [
        kind(
            f"Left out {subject.counted(lost)} of unknown age ({formats.percent(share)} of all).",
            topic=Topic.UNKNOWN_AGE,
            without_counts=f"Left out some {subject.events} of unknown age.",
        )
    ]


def spread_over_ages(unknown: Floats, known: Floats, subject: Subject) -> tuple[Floats, str]:
    """The factor by which to raise each group's rates, and the note that says so."""
    inflation = np.where(known > 0, divide(known + unknown, known), 1.0)
    start = "As asked, rates were raised in proportion to cover"
    return inflation, Note(
        f"{start} {subject.counted(unknown[known > 0].sum())} of unknown age.",
        without_counts=f"{start} the {subject.events} of unknown age.",
    )


def uneven_share_cautions(
    labels: Sequence[str], unknown: Floats, known: Floats, subject: Subject
) -> list[Caution]:
    """A caution if the share of unknown age differs between groups that have enough events."""
    groups = np.flatnonzero(unknown + known >= FEW_EVENTS)
    shares = divide(unknown, unknown + known)
    if not len(groups) or np.ptp(shares[groups]) < _UNEVEN:
        return []
    most, least = groups[shares[groups].argmax()], groups[shares[groups].argmin()]
    return [
        Caution(
            f"Left out {subject.counted(unknown.sum())} of unknown age: {shares[most]:.0%} of the "
            f"{subject.events} of {labels[most]} and {shares[least]:.0%} of those of "
            f"{labels[least]}. That lowers the rates unevenly; spreading them over the ages "
            "corrects it.",
            Remedy("Spread them over the ages", "spread_unknown_age"),
            topic=Topic.UNKNOWN_AGE,
        )
    ]
