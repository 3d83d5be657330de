"""What titles, footnotes and the file's name say about the numbers in a table."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from agestd.errors import Question
from agestd.model.words import column_kind, is_total, sexes_of, years_in
from agestd.reading.building.records import Records
from agestd.reading.context import HOLDS, Context
from agestd.reading.detecting.fields import Field
from agestd.reading.detecting.roles import having
from agestd.reading.files.grid import Block
from agestd.reading.labels.headings import (
    is_person_time,
    measure_in,
    names_a_label,
    rate_base,
    role_of,
    scale_in,
    years_spanned,
)

SHARES = (
    "the numbers are percent shares, not counts, so they cannot give rates. Download the numbers "
    "of people by age instead."
)


@dataclass(frozen=True)
class Surroundings:
    titles: list[str]  # title lines, then labels that are the same on every row
    constants: dict[str, str]  # from title lines such as "Sex: Females"
    coded_as_shares: bool
    footnotes: list[str]

    @classmethod
    def of(cls, block: Block, fields: Sequence[Field], context: Context) -> "Surroundings":
        lines = [[cell for cell in row if cell] for row in block.preamble]
        constants = {}
        for cells in lines:
            pair = cells if len(cells) == 2 else re.split(r"\s*:\s*", cells[0], maxsplit=1)
            if len(pair) == 2 and names_a_label(pair[0]) and not is_total(pair[1]):
                name, value = pair[0].rstrip(":"), pair[1]
                dated = column_kind(name) == "time" and value.isdigit() and years_in(value)
                if dated or (column_kind(name) == "sex" and sexes_of([value])):
                    constants[name] = value
        if query := re.search(
            r"Query Parameters:.*?\b(Gender|Sex): (Female|Male)(?![;\w])", block.footer
        ):
            constants[query[1]] = query[2]
        if re.search(
            r"(?i)rows with suppressed \w+ are hidden|show suppressed: false.*suppression",
            block.footer,
        ):
            context.omits_small_counts = True
            context.caution(
                "This export omits rows with small counts, and their population too. They are not "
                "zeros, so a group that lacks an age gets no rate until the age range is narrowed."
            )
        same = [
            f.sample[0] for f in fields if not f.numeric and len(f.column.used) == 1 and f.sample
        ]
        coded = any(
            f.sample and all(re.match(r"PC(_|$)", text) for text in f.sample) for f in fields
        )
        return cls(
            [*(" ".join(cells) for cells in lines), *same],
            constants,
            coded,
            re.split(r"[.;*†]", block.footer),
        )

    def name_the_measure(
        self, unnamed: Sequence[Field], valued: Sequence[Field], context: Context
    ) -> None:
        """Settle what columns headed only by years, ages or "Value" count."""
        said = context.corrections.get("holds")
        if context.assume == "standard":
            said = "ignore" if having(valued, "standard") else "standard"
        headings = [f.heading for f in unnamed if f.named_role == "percent"]
        from_titles = [found for text in (*headings, *self.titles) if (found := measure_in(text))]
        if said is None and (self.coded_as_shares or "percent" in from_titles):
            raise context.error(SHARES)
        if any(len(text.split()) == 1 and role_of(text) == "rate" for text in self.titles):
            from_titles = ["rate"]  # a column says "Rate" on every row
        said = said or (from_titles[0] if len(set(from_titles)) == 1 else None) or context.assume
        if said is None and all(
            field.named_role == "count" and re.search(r"(?i)persons|people", field.heading)
            for field in unnamed
        ):
            said = "population"
        said = said or measure_in(context.name)
        if said not in (*HOLDS, "standard", "ignore"):
            raise Question(
                context.locate(
                    "the file holds only one kind of count and does not say which. Add the file "
                    "that goes with it, or say whether these are events or population."
                ),
                "holds",
                {text: value for value, text in HOLDS.items() if value != "cases"},
            )
        for field in unnamed:
            field.role = context.understood.roles[field.name] = said

    def scale(
        self, records: Records, valued: Sequence[Field], indicator: Field | None, context: Context
    ) -> Records:
        """Put populations in people and rates per person."""
        role = next(iter(records.values))
        own = [field.heading for field in having(valued, role)[:1]]
        if indicator:
            own = [text for text in indicator.sample if measure_in(text) == role]
        factor = 1.0
        said = [*own, *(self.titles if len(having(valued, role)) == len(valued) else ())]
        times = [c.levels for name, c in records.labels.items() if column_kind(name) == "time"]
        said += [levels[0] for levels in times]
        if role in ("events", "population") and all(len(levels) == 1 for levels in times):
            years = max(map(years_spanned, said), default=1)
            context.years[role] = (
                math.inf if role == "population" and any(map(is_person_time, own)) else years
            )
        if role == "population":
            about = [text for text in self.titles if measure_in(text) in ("population", None)]
            about += [
                text for text in self.footnotes if measure_in(text) == role and len(text) < 50
            ]
            stated = next(filter(None, map(scale_in, [*own, *about])), 1)
            factor = context.corrections.get("population_scale", stated)
            if factor != 1:
                note = f"The population was multiplied by {factor:,.10g}."
                guessed = "population_scale" not in context.corrections and not any(
                    map(scale_in, own)
                )
                context.caution(
                    f"{note} A title or footnote gives that unit."
                ) if guessed else context.note(note)
        elif role == "events":
            # A title's unit may be meant for the population alone, unless the events are fractions.
            fractions = bool(self.titles) and bool((records.values[role] % 1 > 0).any())
            about = [
                text
                for text in self.titles
                if measure_in(text) == role or (fractions and measure_in(text) is None)
            ]
            if (factor := next(filter(None, map(scale_in, [*own, *about])), 1)) != 1:
                context.caution(f"Events were given in units of {factor:,.0f} and multiplied up.")
        elif role == "rate":
            bases = (base for text in (*own, *self.titles) if (base := rate_base(text)))
            per = context.corrections.get("rate_per") or next(bases, None)
            if per is None:
                raise Question(
                    context.locate(
                        "the file gives rates but not their unit. Per how many people are they?"
                    ),
                    "rate_per",
                    {f"Per {base:,}": base for base in (100_000, 10_000, 1000, 100, 1)},
                )
            factor = 1 / per
        if factor == 1:
            return records
        return replace(records, values={**records.values, role: records.values[role] * factor})
