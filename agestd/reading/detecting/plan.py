"""From a block of cells to the plan of its table."""

import math
import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import NoAges, listing, quoted
from agestd.model.words import kind_of, plain
from agestd.reading.context import LABEL_ROLES, MEASURES, Context
from agestd.reading.detecting import ledger, line_lists
from agestd.reading.detecting.across import label_columns, read_across
from agestd.reading.detecting.ages import Clues, read_ages
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.fields import Field, having, unique_name
from agestd.reading.detecting.quantities import quantities_of
from agestd.reading.detecting.roles import VALUE_ROLES, assign_roles
from agestd.reading.detecting.spans import spans_of
from agestd.reading.detecting.surroundings import Surroundings
from agestd.reading.detecting.unit_answers import answer_for
from agestd.reading.detecting.units import settle_units
from agestd.reading.files.grid import Column, Sheet
from agestd.reading.labels.age_columns import age_labels
from agestd.reading.labels.headings import is_person_time, role_of
from agestd.reading.labels.times import DAY, HOUR, MONTH, WEEK
from agestd.reading.labels.units import read_units
from agestd.reading.recipe import AGE, Plan, Use

_AGE_UNITS = {MONTH: "months", WEEK: "weeks", DAY: "days", HOUR: "hours"}


def plan_of(block: Block, fields: Sequence[Field], context: Context) -> Plan:
    assign_roles(fields, block, context)
    around = Surroundings.of(block, fields)
    labels = _labels(fields)
    kinds = (
        {kind_of(name, found.sample) for name, found in labels.items()}
        if around.constants
        else set()
    )
    constants = {
        n: v
        for n, v in around.constants.items()
        if kind_of(n, [v]) not in kinds and n not in labels
    }
    day_first = line_lists.day_comes_first(fields, context)
    by_role = {str(field.role): field.column for field in reversed(fields)}
    ages = age_labels(by_role, any(f.name == "age_to" for f in having(fields, "age_to")), day_first)
    valued, taken = having(fields, *VALUE_ROLES), [*labels, *constants]
    stubs = (
        [
            next(filter(None, row[: block.indexes.index(valued[0].index)]), "")
            for row in block.header
        ]
        if valued
        else []
    )
    if ages is None and not (valued and AGE in read_across(valued, stubs, taken, True).dimensions):
        raise _no_ages(fields, context)
    if having(fields, "value", "percent") and not having(fields, "measure", "outcome"):
        around.name_the_measure(fields, context)
    _standard_by_caption(fields, block, context)
    _prefer_visible(fields, block, context)
    by_measure = {role: found for role in VALUE_ROLES if (found := having(fields, role))}
    label_columns(by_measure, stubs, taken, ages is None, context)
    if ages is None and (
        ageless := [f for f in having(fields, *VALUE_ROLES) if AGE not in f.labels]
    ):
        raise context.question(
            f"the ages run across the columns, and {listing(quoted(f.name) for f in ageless)} "
            "has none.",
            "columns",
            {"Leave it out": {field.name: "ignore" for field in ageless}},
        )
    quantities = quantities_of(fields, around.titles, context)
    for field in having(fields, "ignore") if having(fields, "population") else ():
        timed = re.search(r"follow ?up|duration", plain(field.heading)) and field.numeric
        if timed and not any(is_person_time(f.heading) for f in having(fields, "population")):
            context.caution(
                f"{quoted(field.name)} was not used, so results are per person. For rates per "
                "year, give person-years as the population."
            )
    spans = spans_of(quantities, labels, around, context)
    settle_units(quantities, fields, block, around, spans, context)
    ledger.account_for_columns(fields, context)
    texts = (
        ages.levels
        if ages
        else list(dict.fromkeys(f.labels[AGE] for f in valued if AGE in f.labels))
    )
    clues = _Clues(fields, ages, block, _age_unit(fields, stubs, around, context))
    read = read_ages(texts, context, clues, block.recipe.ages if block.recipe else {})
    people = [q for q in quantities if q.role == "population"]
    names = {field: name for name, field in labels.items()}
    first, last = int(block.rows[0]), int(block.rows[-1])
    skipped = (
        np.setdiff1d(np.arange(first, last), block.rows)
        if last - first >= len(block.rows)
        else block.rows[:0]
    )
    return Plan(
        first + 1,
        last + 1,
        [_use(field, names.get(field, field.name), block) for field in fields],
        name=block.name or _shared_name(fields),
        header_rows=[row + 1 for row in block.header_rows],
        skipped_rows=(skipped + 1).tolist(),
        section_rows=[row + 1 for row in block.section_rows],
        first_section=block.first_section,
        constants=constants,
        ages={text: str(age) for text, age in zip(texts, read, strict=True)},
        # JSON has no infinity, so a population that fits any span is left out.
        years={role: span for role, span in spans.items() if not math.isinf(span)},
        person_time=any(f.name == "population_is" for f in fields)
        or any(q.said.time or is_person_time(q.name) for q in people),
        day_first=day_first,
        hidden_max=around.hidden_max,
        omits_small_counts=around.omits_small_counts,
        statements=list(
            dict.fromkeys(s.text for s in around.statements if s.kind != "years" or s.value != 1)
        ),
        left_out=[row_text(block.sheet, row) for row in block.left_out],
        pointed=block.pointed,
        above=text_beside(block.sheet, first, -1) if block.pointed else "",
        below=text_beside(block.sheet, last, 1) if block.pointed else "",
    )


def row_text(sheet: Sheet, row: int) -> str:
    """A row's words, by which it can be found in a file with other numbers."""
    return " ".join(re.findall(r"[^\W\d_]+", " ".join(sheet.rows([row])[0]))) or "(numbers)"


def text_beside(sheet: Sheet, row: int, step: int) -> str:
    """That of the nearest row above or below that is not blank."""
    near = (row + step * distance for distance in range(1, 30))
    filled = (
        at for at in near if -len(sheet.names) <= at < len(sheet) and any(sheet.rows([at])[0])
    )
    return next((row_text(sheet, at) for at in filled), "")


def _use(field: Field, name: str, block: Block) -> Use:
    pin = block.pins.get((field.index, field.part))
    return Use(
        field.index + 1,
        name,
        str(field.role),
        field.own,
        field.scale,
        field.labels,
        field.meanings,
        field.keep,
        field.fill,
        field.part,
        [index + 1 for index in field.indented],
        _size(field),
        pin.chosen if pin and pin.role == field.role else field.forced,
    )


def _size(field: Field) -> float:
    if field.role not in ("population", "rate"):
        return 0
    values = field.values[:500]
    return float(f"{np.median(found):.0e}") if len(found := values[values > 0]) else 0


def _labels(fields: Sequence[Field]) -> dict[str, Field]:
    labels: dict[str, Field] = {}
    for found in having(fields, *LABEL_ROLES):
        name = found.name
        if not found.heading:
            name = {"sex": "sex", "time": "year"}.get(kind_of("", found.sample) or "", "group")
        labels[unique_name(name, labels)] = found
    return labels


def _shared_name(fields: Sequence[Field]) -> str:
    """The "Town B" of "Town B deaths" and "Town B population"."""
    names = {field.beside for field in having(fields, *MEASURES[:4])[:4]} - {""}
    return names.pop() if len(names) == 1 else ""


def _standard_by_caption(fields: Sequence[Field], block: Block, context: Context) -> None:
    """Among other tables or sheets, a population under the name "Standard" is one."""
    sheet = re.search(r"\(sheet (.*)\)$", context.name)
    counts = having(fields, *MEASURES)
    named = "standard" in map(role_of, (block.caption, sheet[1] if sheet else ""))
    if (
        named
        and [f.role for f in counts] == ["population"]
        and not counts[0].forced
        and context.assume != "population"
    ):
        counts[0].role = context.understood.roles[counts[0].name] = "standard"


def _prefer_visible(fields: Sequence[Field], block: Block, context: Context) -> None:
    hidden = [f for f in having(fields, *MEASURES) if f.index in block.sheet.hidden_columns]
    for field in hidden:
        twins = [
            f for f in having(fields, field.role) if f not in hidden and f.beside == field.beside
        ]
        if not field.forced and (twins or context.corrections.get("skip_hidden")):
            field.role = context.understood.roles[field.name] = "ignore"
        else:
            context.caution(
                f"The column {quoted(field.name)} is hidden in the workbook, and was read."
            )


def _age_unit(
    fields: Sequence[Field], stubs: Sequence[str], around: Surroundings, context: Context
) -> str:
    field = next(iter(having(fields, "age", "age_from")), None)
    name = field.name if field else "age"
    said = answer_for(name, "age", context) or (
        field.said if field else read_units(" ".join(stubs))
    )
    time, doubt = said.time or said.person_time, said.doubt
    if time is None:
        lines = " ".join([*around.titles, around.footer[:500]]).lower()
        lead = r"\bages? (?:is |are )?(?:given |measured )?(?:\(|in )"
        if field and re.search(
            r"[*†‡¹²³\])]$", "".join(field.own)
        ):  # its footnote may not say "age"
            lead += r"|[*†‡¹²³\])] ?(?:in )?"
        titled = re.search(rf"(?:{lead})(?:completed )?(months|weeks|days)", lines)
        time = next(
            (years for years, unit in _AGE_UNITS.items() if titled and unit == titled[1]), None
        )
    if re.search(r"(?i)gesta", name):
        context.caution(f"No published standard fits {quoted(name)}. Use “pooled” or your own.")
        return ""
    if (
        (doubt or said.scale or (time or 1) not in (1, *_AGE_UNITS))
        and field
        and not re.search(r"\b(standard|recode)|\d[^\W\d]", doubt)
    ):
        context.ask(
            f"agestd does not know the unit of the ages in {quoted(name)}. What is it?",
            "units",
            {unit.capitalize(): {name: unit} for unit in ("years", "months", "weeks", "days")},
        )
    return _AGE_UNITS.get(time or 1, "")


class _Clues(Clues):
    def __init__(
        self, fields: Sequence[Field], ages: Column | None, block: Block, unit: str
    ) -> None:
        self.fields, self.ages, self.block, self.unit = fields, ages, block, unit
        self.counts = having(fields, "events", "population", "standard", "value")
        self.exact = not having(fields, *VALUE_ROLES) or bool(having(fields, "outcome"))
        for field in having(fields, "age"):
            if re.search(
                r"\b(mid|midpoints?|middle|cent(re|er|ral))\b(?! year)", plain(field.heading)
            ):
                self.point = "middle"
            elif field.named_role == "age_to":
                self.point = "end"
        self.numbered_columns = ages is None and any(
            re.search(r"[^\W\d]_?\d+$", f.heading) for f in self.counts
        )

    def row_of(self, label: str) -> list[int]:
        if self.ages is None or len(self.ages) != len(self.block.rows):
            return []
        return [int(self.block.rows[self.ages.where(label.__eq__).argmax()]) + 1]

    def _sum(self, labels: Sequence[str], fields: Sequence[Field]) -> list[float]:
        if self.ages is None:
            return [sum(np.nansum(f.values) for f in fields if f.labels.get(AGE) in labels)]
        rows = self.ages.where(set(labels).__contains__)
        thousands = (f.column.distinct.numbers.value[f.column.codes[rows]] for f in fields)
        return [float(np.nansum(values)) for values in thousands]

    def is_sum_of(self, label: str, parts: Sequence[str]) -> bool:
        pairs = [
            (a, b)
            for a, b in zip(
                self._sum([label], self.counts), self._sum(parts, self.counts), strict=True
            )
            if a
        ]
        return (
            len(parts) > 1
            and bool(pairs)
            and all(math.isclose(a, b, rel_tol=2e-3) for a, b in pairs)
        )

    def people_at(self, label: str) -> float:
        people = having(self.fields, "population")
        return sum(self._sum([label], people)) if people else math.nan


def _no_ages(fields: Sequence[Field], context: Context) -> Exception:
    damaged = [text for field in fields for text in field.sample if "\ufffd" in text]
    if any(re.search(r"\d", text) for text in damaged):
        return context.error(
            f"no ages were found, and some characters are damaged, as in {quoted(damaged[0])}. "
            "The file was once saved in the wrong encoding. Download it again, or retype them."
        )
    return NoAges(
        context.locate(
            f"there are no ages among the columns {listing((quoted(f.name) for f in fields), 8)}. "
            "Adjusting needs counts by age: export the data again split by age group, or say which "
            "column holds the ages."
        )
    )
