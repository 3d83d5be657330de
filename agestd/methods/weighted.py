"""A weighted sum of counts: the form of a standardized rate and of a cumulative rate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from agestd.model.arrays import Floats, Mask, divide


@dataclass(frozen=True, eq=False)
class WeightedSum:
    """Each group's rate Σ step × events, with its variance Σ step² × events.

    A stratum's step is what one more event there adds to the rate: its weight over its population.
    The gamma intervals also need the largest step, or the mean one.
    """

    rate: Floats
    variance: Floats
    events: Floats
    max_step: Floats
    mean_step: Floats
    mean_square_step: Floats

    def arrays(self) -> tuple[Floats, ...]:
        """All the fields, in order."""
        return tuple(vars(self).values())

    def __getitem__(self, index: Any) -> "WeightedSum":
        return WeightedSum(*(array[index] for array in self.arrays()))

    def only(self, keep: Mask) -> "WeightedSum":
        """The same sums, with NaN for the groups that are not kept."""
        return WeightedSum(*(np.where(keep, array, np.nan) for array in self.arrays()))


def weighted_sum(
    events: Floats, steps: Floats, people: Floats | None = None, variance: Floats | None = None
) -> WeightedSum:
    """Sum steps × events over the last axis. A step of zero marks a stratum that takes no part.

    With `people` the variance is binomial. Otherwise it is Poisson, unless the counts' own
    `variance` is given. People can then have several events, so the extra event that the gamma
    intervals imagine becomes an extra person, with as many events as the variance implies.
    """
    squares, strata = steps**2, (steps > 0).sum(axis=-1)
    spread = events if variance is None else variance
    if people is not None:
        spread = events * np.clip(1 - np.nan_to_num(divide(events, people)), 0, 1)
    total = events.sum(axis=-1)
    events_per_person: Floats | float = 1.0
    if variance is not None and variance is not events:
        events_per_person = np.fmax(divide(variance.sum(axis=-1), total), 1)
    return WeightedSum(
        rate=np.einsum("...i,...i", steps, events),
        variance=np.einsum("...i,...i", squares, spread),
        events=total,
        max_step=steps.max(axis=-1) * events_per_person,
        mean_step=divide(steps.sum(axis=-1), strata) * events_per_person,
        mean_square_step=divide(squares.sum(axis=-1), strata) * events_per_person**2,
    )
