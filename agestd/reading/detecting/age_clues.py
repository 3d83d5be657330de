"""What the rest of a table shows about its age labels: their unit, and which are totals."""

import math
import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import quoted
from agestd.model.words import plain
from agestd.reading.context import Context
from agestd.reading.detecting.ages import Clues
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.fields import Field, having
from agestd.reading.detecting.roles import VALUE_ROLES
from agestd.reading.detecting.surroundings import Surroundings
from agestd.reading.detecting.unit_answers import answer_for
from agestd.reading.files.grid import Column
from agestd.reading.labels.times import DAY, HOUR, MONTH, WEEK
from agestd.reading.labels.units import read_units
from agestd.reading.recipe import AGE

_AGE_UNITS = {MONTH: "months", WEEK: "weeks", DAY: "days", HOUR: "hours"}
_MIDPOINT = re.compile(r"\b(mid|midpoints?|middle|cent(re|er|ral))\b(?! year)")
_NOT_A_UNIT = re.compile(r"\b(standard|recode)|\d[^\W\d]")


def unit_of_ages(
    fields: Sequence[Field], stubs: Sequence[str], around: Surroundings, context: Context
) -> str:
    """The unit of bare ages, such as "months"; empty for years. An unknown one is asked about."""
    field = next(iter(having(fields, "age", "age_from")), None)
    name = field.name if field else "age"
    stated = answer_for(name, "age", context)
    if stated is None:
        stated = field.said if field else read_units(" ".join(stubs))
    years = stated.time or stated.person_time
    if years is None:
        years = _unit_in_titles(field, around)
    if re.search(r"(?i)gesta", name):
        context.caution(f"No published standard fits {quoted(name)}. Use “pooled” or your own.")
        return ""
    is_unknown = stated.doubt or stated.scale or (years or 1) not in (1, *_AGE_UNITS)
    if field and is_unknown and not _NOT_A_UNIT.search(stated.doubt):
        context.ask(
            f"agestd does not know the unit of the ages in {quoted(name)}. What is it?",
            "units",
            {unit.capitalize(): {name: unit} for unit in ("years", "months", "weeks", "days")},
        )
    return _AGE_UNITS.get(years or 1, "")


def _unit_in_titles(field: Field | None, around: Surroundings) -> float | None:
    """The length in years of the unit that a title or footnote gives for ages, if one does."""
    lines = " ".join([*around.titles, around.footer[:500]]).lower()
    lead = r"\bages? (?:is |are )?(?:given |measured )?(?:\(|in )"
    has_footnote = field is not None and re.search(r"[*†‡¹²³\])]$", "".join(field.own))
    if has_footnote:  # which may not say "age"
        lead += r"|[*†‡¹²³\])] ?(?:in )?"
    found = re.search(rf"(?:{lead})(?:completed )?(months|weeks|days)", lines)
    if found is None:
        return None
    return next(years for years, unit in _AGE_UNITS.items() if unit == found[1])


class TableClues(Clues):
    """Clues from a table's own headings and numbers. `ages` is None where they run across."""

    def __init__(
        self, fields: Sequence[Field], ages: Column | None, block: Block, unit: str
    ) -> None:
        self.fields, self.ages, self.block, self.unit = fields, ages, block, unit
        self.counts = having(fields, "events", "population", "standard", "value")
        self.exact = not having(fields, *VALUE_ROLES) or bool(having(fields, "outcome"))
        for field in having(fields, "age"):
            if _MIDPOINT.search(plain(field.heading)):
                self.point = "middle"
            elif field.named_role == "age_to":
                self.point = "end"
        self.numbered_columns = ages is None and any(
            re.search(r"[^\W\d]_?\d+$", field.heading) for field in self.counts
        )

    def row_of(self, label: str) -> list[int]:
        if self.ages is None or len(self.ages) != len(self.block.rows):
            return []
        return [int(self.block.rows[self.ages.among([label]).argmax()]) + 1]

    def is_sum_of(self, label: str, parts: Sequence[str]) -> bool:
        sums = zip(self._sums([label], self.counts), self._sums(parts, self.counts), strict=True)
        agree = [math.isclose(own, added, rel_tol=2e-3) for own, added in sums if own]
        return len(parts) > 1 and bool(agree) and all(agree)

    def people_at(self, label: str) -> float:
        people = having(self.fields, "population")
        return sum(self._sums([label], people)) if people else math.nan

    def _sums(self, labels: Sequence[str], fields: Sequence[Field]) -> list[float]:
        """Each column's sum over the rows of these ages, or one sum of the columns of them."""
        if self.ages is None:
            columns = [field for field in fields if field.labels.get(AGE) in labels]
            return [sum(np.nansum(field.values) for field in columns)]
        rows = self.ages.among(set(labels))
        sums = []
        for field in fields:  # a number like 1.234 counts as thousands in a total and its parts
            column = field.column
            sums.append(float(np.nansum(column.distinct.numbers.value[column.codes[rows]])))
        return sums
