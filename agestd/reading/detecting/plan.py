"""From a block of cells to the plan of its table."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from agestd.errors import NoAges, listing, quoted
from agestd.model.words import kind_of, plain
from agestd.reading.context import LABEL_ROLES, MEASURES, Context
from agestd.reading.detecting import ledger, line_lists
from agestd.reading.detecting.across import label_columns, read_across
from agestd.reading.detecting.age_clues import TableClues, unit_of_ages
from agestd.reading.detecting.ages import read_ages
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.fields import Field, having, unique_name
from agestd.reading.detecting.quantities import Quantity, of_role, quantities_of
from agestd.reading.detecting.roles import VALUE_ROLES, assign_roles
from agestd.reading.detecting.spans import spans_of
from agestd.reading.detecting.surroundings import Surroundings
from agestd.reading.detecting.units import settle_units
from agestd.reading.files.grid import Column, Sheet
from agestd.reading.labels.age_columns import age_labels
from agestd.reading.labels.headings import is_person_time, role_of
from agestd.reading.recipe import AGE, Plan, Use


def plan_of(block: Block, fields: Sequence[Field], context: Context) -> Plan:
    """Work out what each column of a block is, with its unit, and what its ages mean."""
    assign_roles(fields, block, context)
    around = Surroundings.of(block, fields)
    labels = _labels(fields)
    constants = _constants(around, labels)
    day_first = line_lists.day_comes_first(fields, context)
    ages = _age_column(fields, day_first)
    numbers = having(fields, *VALUE_ROLES)
    stubs = _stubs(block, numbers)
    names_in_use = [*labels, *constants]
    if ages is None and not _has_ages_across(numbers, stubs, names_in_use):
        raise _no_ages(fields, context)

    _settle_measures(fields, block, around, context)
    _label_the_columns(fields, stubs, names_in_use, ages is None, context)
    quantities = quantities_of(fields, around.titles, context)
    _warn_of_unused_follow_up(fields, context)
    spans = spans_of(quantities, labels, around, context)
    settle_units(quantities, fields, block, around, spans, context)
    ledger.account_for_columns(fields, context)

    age_texts = ages.levels if ages else _ages_in_headings(numbers)
    clues = TableClues(fields, ages, block, unit_of_ages(fields, stubs, around, context))
    meanings = read_ages(age_texts, context, clues, block.recipe.ages if block.recipe else {})
    names = {field: name for name, field in labels.items()}
    return replace(
        _plan_of_rows(block),
        columns=[_use(field, names.get(field, field.name), block) for field in fields],
        name=block.name or _shared_name(fields),
        constants=constants,
        ages={text: str(age) for text, age in zip(age_texts, meanings, strict=True)},
        # JSON has no infinity, so a population that fits any span is left out.
        years={role: span for role, span in spans.items() if not math.isinf(span)},
        person_time=_is_person_time(fields, quantities),
        day_first=day_first,
        hidden_max=around.hidden_max,
        omits_small_counts=around.omits_small_counts,
        statements=_statements_of_units(around),
    )


def _plan_of_rows(block: Block) -> Plan:
    """The part of a plan that says where the table's rows are."""
    first, last = int(block.rows[0]), int(block.rows[-1])
    skipped = []
    if last - first >= len(block.rows):
        skipped = (np.setdiff1d(np.arange(first, last), block.rows) + 1).tolist()
    return Plan(
        first + 1,
        last + 1,
        columns=[],
        header_rows=[row + 1 for row in block.header_rows],
        skipped_rows=skipped,
        section_rows=[row + 1 for row in block.section_rows],
        first_section=block.first_section,
        left_out=[row_text(block.sheet, row) for row in block.left_out],
        pointed=block.pointed,
        above=text_beside(block.sheet, first, -1) if block.pointed else "",
        below=text_beside(block.sheet, last, 1) if block.pointed else "",
    )


def _constants(around: Surroundings, labels: Mapping[str, Field]) -> dict[str, str]:
    """Labels from titles such as "Sex: Females", unless a column says the same kind of thing."""
    if not around.constants:
        return {}
    kinds = {kind_of(name, field.sample) for name, field in labels.items()}
    return {
        name: label
        for name, label in around.constants.items()
        if kind_of(name, [label]) not in kinds and name not in labels
    }


def _age_column(fields: Sequence[Field], day_first: bool) -> Column | None:
    """Each row's age label, or None if no column gives one."""
    first_in_role = {str(field.role): field.column for field in reversed(fields)}
    is_tidy = any(field.name == "age_to" for field in having(fields, "age_to"))
    return age_labels(first_in_role, is_tidy, day_first)


def _stubs(block: Block, numbers: Sequence[Field]) -> list[str]:
    """The first cell of each header row to the left of the numbers, which may name that row."""
    in_the_sheet = [field.index for field in numbers if field.index in block.indexes]
    if not in_the_sheet:
        return []
    start = block.indexes.index(in_the_sheet[0])
    return [next((cell for cell in row[:start] if cell), "") for row in block.header]


def _has_ages_across(numbers: Sequence[Field], stubs: list[str], names_in_use: list[str]) -> bool:
    return bool(numbers) and AGE in read_across(numbers, stubs, names_in_use, True).dimensions


def _ages_in_headings(numbers: Sequence[Field]) -> list[str]:
    return list(dict.fromkeys(field.labels[AGE] for field in numbers if AGE in field.labels))


def _settle_measures(
    fields: Sequence[Field], block: Block, around: Surroundings, context: Context
) -> None:
    """Say what unnamed numbers count, by the titles, and choose between hidden and visible ones."""
    if having(fields, "value", "percent") and not having(fields, "measure", "outcome"):
        around.name_the_measure(fields, context)
    _standard_by_caption(fields, block, context)
    _prefer_visible(fields, block, context)


def _label_the_columns(
    fields: Sequence[Field],
    stubs: list[str],
    names_in_use: list[str],
    ages_run_across: bool,
    context: Context,
) -> None:
    """Give the columns of numbers their headings' labels, and ask about any that lacks an age."""
    by_measure = {role: having(fields, role) for role in VALUE_ROLES if having(fields, role)}
    label_columns(by_measure, stubs, names_in_use, ages_run_across, context)
    ageless = [field for field in having(fields, *VALUE_ROLES) if AGE not in field.labels]
    if ages_run_across and ageless:
        names = listing(quoted(field.name) for field in ageless)
        raise context.question(
            f"the ages run across the columns, and {names} has none.",
            "columns",
            {"Leave it out": {field.name: "ignore" for field in ageless}},
        )


def _warn_of_unused_follow_up(fields: Sequence[Field], context: Context) -> None:
    people = having(fields, "population")
    if not people:
        return
    for field in having(fields, "ignore"):
        is_a_time = re.search(r"follow ?up|duration", plain(field.heading)) and field.numeric
        if is_a_time and not any(is_person_time(other.heading) for other in people):
            context.caution(
                f"{quoted(field.name)} was not used, so results are per person. For rates per "
                "year, give person-years as the population."
            )


def _is_person_time(fields: Sequence[Field], quantities: Sequence[Quantity]) -> bool:
    if any(field.name == "population_is" for field in fields):  # the tidy table's mark
        return True
    people = of_role(quantities, "population")
    return any(each.said.time or is_person_time(each.name) for each in people)


def _statements_of_units(around: Surroundings) -> list[str]:
    """The titles and footnotes that could change the numbers, as naming one year does not."""
    texts = [each.text for each in around.statements if each.kind != "years" or each.value != 1]
    return list(dict.fromkeys(texts))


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
