"""What titles, footnotes and the file's name say about the numbers in a table."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from agestd.model.words import column_kind, is_total, plain, sexes_of, years_in
from agestd.reading.context import HOLDS, Context
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.fields import Field, having
from agestd.reading.detecting.row_kinds import names_the_unit
from agestd.reading.labels.headings import measure_in, measures_in, names_a_label, role_of
from agestd.reading.labels.statements import Statement, statements_in

SHARES = (
    "the numbers are percent shares, not counts, so they cannot give rates. Download the numbers "
    "of people by age instead."
)
_SOURCE = r"(?i)\W*(data ?sets?|data sources?|sources?|fu?e?nte|fonte|quelle|bron|kilde)\b"
_MARK = r"[*†‡]+|[¹²³⁴⁵]|[(\[]?(?:note )?[a-e1-9][)\]]"


@dataclass(frozen=True)
class Surroundings:
    """The text around a table, and what it states."""

    titles: list[str]  # title lines, then labels that are the same on every row
    constants: dict[str, str]  # from title lines such as "Sex: Females"
    footer: str
    statements: list[Statement]
    unsure: list[Statement]  # from beside another table
    coded_as_shares: bool

    @classmethod
    def of(cls, block: Block, fields: Sequence[Field]) -> "Surroundings":
        """Read a block's titles and footnotes, and its columns that have one label throughout."""
        lines = [[cell for cell in row if cell] for row in block.titles]
        # The first block's heading speaks for that block alone.
        titles = [text for cells in lines if (text := " ".join(cells)) != block.first_section]
        wrapped = "\n".join(" ".join(filter(None, row)) for row in block.footnotes)
        footnotes = re.sub(r"(?<=[a-z,])\n(?=[a-z]{2})|(?<=per)\n", " ", wrapped).splitlines()
        same = [
            _constant(f)
            for f in fields
            if (not f.numeric or names_the_unit(f)) and not f.empty and len(f.sample) == 1
        ]
        footer = " ".join(footnotes)
        coded = any(
            not f.numeric and f.sample and all(re.match(r"PC(_|$)", text) for text in f.sample)
            for f in fields
        )
        # Spans of years in a long run of footnotes are about sources and methods.
        noted = (
            s
            for line in footnotes[:60]
            for s in _tied(line, fields)
            if s.kind != "years" or (len(footer) < 300 and not re.match(_SOURCE, line))
        )
        return cls(
            [*titles, *same],
            dict(_constants(lines, footer)),
            footer,
            [*(s for line in (*titles, *same) for s in statements_in(line)), *noted],
            [
                s
                for row in (*block.nearby, *([text] for text in block.sheet.remarks))
                for s in statements_in(" ".join(filter(None, row)))
            ],
            coded,
        )

    @property
    def omits_small_counts(self) -> bool:
        """Whether a footnote says that rows with few events are left out."""
        pattern = (
            r"(?i)rows with (suppressed|zero) \w+ are hidden|show suppressed: false.*suppression"
        )
        return re.search(pattern, self.footer) is not None

    @property
    def hidden_max(self) -> float:
        """The largest hidden count, where a footnote says it; otherwise 0."""
        found = re.search(
            r"(?i)(suppress|not displayed)[^.]{0,60}?(fewer|less) than (\d{1,3}) (case|death"
            r"|event|count)",
            self.footer,
        )
        return int(found[3]) - 1 if found else 0

    def name_the_measure(self, fields: Sequence[Field], context: Context) -> None:
        """Settle what columns headed only by years, ages or "Value" count."""
        unnamed = having(fields, "value", "percent")
        said = context.corrections.get("holds")
        if context.assume == "standard":
            said = "ignore" if having(fields, "standard") else "standard"
        headings = [f.heading for f in unnamed if f.named_role == "percent" or f.said.per]
        labels = [
            text
            for f in having(fields, "group")
            if len(f.sample) < 5
            for text in f.sample
            if role_of(text) == "population"
        ]
        from_titles = [found for text in (*headings, *self.titles) if (found := measure_in(text))]
        if said is None and (self.coded_as_shares or "percent" in from_titles):
            raise context.error(SHARES)
        words = [text for text in self.titles if len(text.split()) == 1]  # said on every row
        if any("level" in measures_in(t) for t in words) and "count" in map(role_of, words):
            from_titles = ["events"]  # "Incidence" and "Number"
        elif "rate" in map(role_of, words):
            from_titles = ["rate"]
        elif "rate" not in from_titles and len({*from_titles}) > 1:
            from_titles = (
                [found]
                if (found := measure_in(self.titles[-1])) and len(self.titles[-1]) < 40
                else []
            )
        said = said or (from_titles[0] if len(set(from_titles)) == 1 else None) or context.assume
        of_people = all(
            f.named_role == "count" and re.search(r"(?i)persons|people", f.heading) for f in unnamed
        )
        if said is None and (of_people or labels):
            said = "population"
        place = re.fullmatch(r"(.*) \(sheet (.*)\)(.*)", context.name)
        said = said or (place and measure_in(place[2])) or measure_in(context.name)
        if said not in (*HOLDS, "standard", "ignore"):
            raise _what_is_counted(context)
        shares = _rates_among(unnamed) if said in ("events", "population") else []
        for field in unnamed:
            field.role = context.understood.roles[field.name] = (
                "ignore" if field in shares else str(said)
            )


def _rates_among(fields: Sequence[Field]) -> list[Field]:
    """A second run of the same ages, in which no number reaches 1."""
    small = [f for f in fields if 0 < np.nanmax(f.values[:5000], initial=0) < 1]
    if len(small) < 2 or 2 * len(small) != len(fields):
        return []
    ages = [
        {re.sub(r"\D", "", field.heading) for field in fields if (field in small) == side}
        for side in (True, False)
    ]
    return small if ages[0] == ages[1] and len(ages[0]) == len(small) else []


def _what_is_counted(context: Context) -> Exception:
    return context.question(
        "the file holds only one kind of count and does not say which. Add the file that goes "
        "with it, or say whether these are events or population.",
        "holds",
        {text: value for value, text in HOLDS.items() if value != "cases"},
    )


def _constant(field: Field) -> str:
    text = field.sample[0]
    if "mult" in plain(field.heading) and text.isdecimal() and len(text) == 1:  # SDMX's exponent
        text = f"10^{text}" if int(text) else "number"
    return f"Unit: {text}" if names_the_unit(field) and not role_of(text) else text


def _constants(lines: Sequence[Sequence[str]], footer: str) -> Iterator[tuple[str, str]]:
    for cells in filter(None, lines):
        pair = cells if len(cells) == 2 else re.split(r"\s*:\s*", cells[0], maxsplit=1)
        if len(pair) == 2 and names_a_label(pair[0]) and not is_total(pair[1]):
            name, value = pair[0].rstrip(":"), pair[1]
            dated = column_kind(name) == "time" and value.isdigit() and years_in(value)
            if dated or (column_kind(name) == "sex" and sexes_of([value])):
                yield name, value
    if query := re.search(r"Query Parameters:.*?\b(Gender|Sex): (Female|Male)(?![;\w])", footer):
        yield query[1], query[2]


def _tied(footnote: str, fields: Sequence[Field]) -> Iterator[Statement]:
    """A footnote's statements. One that names no measure is about the column with its mark."""

    def bare(mark: str) -> str:
        return re.sub(r"note|[()\[\] .]", "", unicodedata.normalize("NFKC", mark))

    start = re.match(rf"({_MARK}|[a-e1-9]\.?(?= [A-Z]))\s*", footnote)
    roles = frozenset(
        str(field.role)
        for field in fields
        for cell in field.own
        if start and (mark := re.search(rf"({_MARK})$", cell)) and bare(mark[1]) == bare(start[1])
    )
    for statement in statements_in(footnote[start.end() :] if start else footnote):
        yield statement._replace(about=statement.about or roles)
