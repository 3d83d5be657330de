"""Data in long form, not yet checked: one record per group and age label."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from agestd.model.arrays import Floats, Ints, Mask, combine_codes, sum_by
from agestd.reading.files.grid import Column


class Grouping(NamedTuple):
    """Records numbered by their combination of labels, in order of first appearance."""

    codes: Ints  # each record's combination
    first: Ints  # each combination's first record

    @property
    def size(self) -> int:
        """The number of combinations."""
        return len(self.first)

    def sum(self, values: Floats | Mask) -> Floats:
        """Add up the records' values within each combination."""
        return sum_by(self.codes, values, self.size)

    def any(self, mask: Mask) -> Mask:
        """For each record, whether the mask is true of any record of its combination."""
        return self.sum(mask)[self.codes] > 0


@dataclass(frozen=True, eq=False)
class Records:
    """Parallel columns with one entry for each record. Indexing takes some of the records.

    Records that have no `values` are a list of cases, one to a row.
    """

    labels: dict[str, Column]  # by the name of the group column
    age: Column  # the age label, as the file has it
    rows: Ints  # in the file, counted from 1
    values: dict[str, Floats]  # by measure, such as "events"; NaN where unknown
    roles: dict[str, str] = field(default_factory=dict)  # of label columns, where it is settled
    is_case: Mask | None = None  # in a list of people, who had the event
    sizes: Floats | None = None  # and each row's people, or time at risk

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, keep: Ints | Mask) -> "Records":
        return replace(
            self,
            labels={name: column[keep] for name, column in self.labels.items()},
            age=self.age[keep],
            rows=self.rows[keep],
            values={name: numbers[keep] for name, numbers in self.values.items()},
            is_case=None if self.is_case is None else self.is_case[keep],
            sizes=None if self.sizes is None else self.sizes[keep],
        )

    @property
    def first_measure(self) -> Floats:
        """The values of whichever measure comes first: the events, if there are any."""
        return next(iter(self.values.values()))

    def group_by(self, names: Sequence[str], with_age: bool = False) -> Grouping:
        """Group the records by these label columns, and by the age label too if asked."""
        columns = [self.labels[name] for name in names]
        if with_age:
            columns.append(self.age)
        return Grouping(*combine_codes((column.codes for column in columns), len(self)))

    def group_without(self, names: Collection[str], with_age: bool = False) -> Grouping:
        """Group the records by every label column but these."""
        return self.group_by([name for name in self.labels if name not in names], with_age)

    def series(self) -> Grouping:
        """Group the records by all their labels, so that each series is one group's ages."""
        return self.group_by(list(self.labels))

    def has_duplicates(self) -> bool:
        """Whether two records have the same labels and the same age."""
        return self.group_by(list(self.labels), with_age=True).size < len(self)
