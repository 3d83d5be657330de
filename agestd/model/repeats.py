"""A warning about confidence intervals when few people account for repeated events."""

from agestd.errors import Caution
from agestd.model.cells import Cells

_FEW_PEOPLE = 50


def few_people_cautions(cells: Cells) -> list[Caution]:
    """Warn if any group's repeated events are worth no more than those of a few people.

    `benchmarks/coverage.py` measures the figures that the warning gives.
    """
    if cells.repeats is None:
        return []
    events, variance = cells.events.sum(axis=(1, 2)), cells.variance.sum(axis=(1, 2))
    # Events² ÷ variance is the number of people, if each has as many events as any other.
    if not (events**2 < _FEW_PEOPLE * variance).any():
        return []
    return [
        Caution(
            "Few people account for the repeated events, so the data may by chance lack those who "
            "have very many. With 30 people, a 95% CI holds the true value 93 to 96% of the "
            "time, but only about 85% if one person in 20 has ten events."
        )
    ]
