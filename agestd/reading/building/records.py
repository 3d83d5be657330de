"""Data in long form, not yet checked: one record per group and age label."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from agestd.model.arrays import Floats, Ints, Mask, combine_codes
from agestd.reading.files.grid import Column


@dataclass(frozen=True, eq=False)
class Records:
    """`values` maps a measure to its numbers, NaN where unknown. None at all is a list of cases."""

    labels: dict[str, Column]
    age: Column
    rows: Ints
    values: dict[str, Floats]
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

    def number(self, names: Sequence[str], with_age: bool = False) -> tuple[Ints, Ints]:
        """Number the combinations of these labels; see `combine_codes`."""
        columns = [*(self.labels[name] for name in names), *([self.age] if with_age else [])]
        return combine_codes((column.codes for column in columns), len(self))
