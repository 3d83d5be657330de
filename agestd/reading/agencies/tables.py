"""Read a sheet by its agency's layout, in place of detecting what its columns are."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from agestd.errors import NoAges, listing, quoted
from agestd.model.subject import Subject
from agestd.model.table import Table
from agestd.reading.agencies.bands import absorb_empty_bands, finest_bands, with_omitted_as_zero
from agestd.reading.agencies.body import (
    ALL_OTHERS,
    Body,
    body_of,
    renamed_as_asked,
    with_spare_columns_settled,
)
from agestd.reading.agencies.correcting import scale_of
from agestd.reading.agencies.populations import with_population
from agestd.reading.agencies.profiles import LABELS, MEASURES, Layout
from agestd.reading.agencies.recognizing import Found, Match
from agestd.reading.agencies.reshaping import RowKind, kinds_of_rows, records_of, rows_where
from agestd.reading.building.records import Records
from agestd.reading.building.table import build
from agestd.reading.context import Context
from agestd.reading.detecting.ages import Clues, read_ages
from agestd.reading.files.grid import Sheet
from agestd.reading.labels.age_columns import Age
from agestd.reading.recipe import Meaning, Plan, Use

# The roles that only layouts have, as a plan and the Data page know them.
_SHOWN_AS = {"age_format": "age_unit", "subdivision": "group", "spare": "ignore", "code": "ignore"}


def table_of(
    match: Match, sheet: Sheet, context: Context, saved: Plan | None
) -> tuple[Plan, Table]:
    """Read the sheet. `saved` is the plan from a recipe, whose corrections still apply."""
    layout = match.layout
    for column in match.having("refuse"):
        raise context.error(column.rule.advice)
    _record_roles(match, context)
    context.note(f"Read as {layout.name}.")
    body = with_spare_columns_settled(body_of(match, sheet, context))
    _record_roles(body.match, context)
    whole = body
    body, kinds = kinds_of_rows(body, context)
    scales = _scales(body, kinds, context, saved)
    records = records_of(body, kinds, scales, context)
    # Whether a column that no rule names repeats the same people is left for the numbers to show.
    settled = [
        each for each in body.match.having(*LABELS) if each.chosen or each.rule.role in LABELS
    ]
    records = replace(records, roles={each.name: each.role for each in settled})
    ages = _ages(records, layout, context, saved)
    as_written = ages.copy()

    records = _on_usable_bands(records, body, ages, context)
    records = _with_needed_measures(records, body, ages, context)
    plan = _plan(whole, kinds, scales, as_written)
    if "events" not in records.values:
        plan = _without_events(plan)
    _warn_of_codes(records, layout.caution, context)
    corrections = context.corrections.copy()
    corrections.setdefault("keep_totals", layout.keep_totals)
    building = replace(context, corrections=corrections)
    table = build(records, replace(plan, ages={k: str(age) for k, age in ages.items()}), building)
    totals = _totals(body, table, context)
    return plan, replace(table, totals=totals, estimates=layout.estimates, subject=_subject(body))


def _without_events(plan: Plan) -> Plan:
    """The plan as it turned out, where only the rates could be used."""
    uses = []
    for use in plan.columns:
        meanings = {label: each for label, each in use.meanings.items() if each.role != "events"}
        role = "ignore" if use.role == "events" else use.role
        uses.append(replace(use, role=role, meanings=meanings))
    return replace(plan, columns=uses)


def _record_roles(match: Match, context: Context) -> None:
    for column in match.columns:
        context.understood.roles[column.name] = _SHOWN_AS.get(column.role, column.role)


def _scales(
    body: Body, kinds: Sequence[RowKind], context: Context, saved: Plan | None
) -> dict[str, float]:
    """The multiplier of each column of numbers, and of each kind of row."""
    scales = {}
    for column in body.match.having(*MEASURES, "value"):
        unit = column.rule.unit if column.role == column.rule.role else 1
        if column.role == "rate" and column.rule.role != "rate":
            _require_unit(column, context, saved)
        scales[column.name] = scale_of(column.name, column.role, unit, context, saved)
    for kind in kinds:
        scales[kind.label] = scale_of(kind.label, kind.rule.role, kind.rule.unit, context, saved)
    return scales


def _require_unit(column: Found, context: Context, saved: Plan | None) -> None:
    """Ask about rates in a column of the user's choosing, of which the layout knows no unit."""
    if scale_of(column.name, "rate", -1, context, saved) < 0:
        raise context.question(
            f"per how many people are the rates in {quoted(column.name)}?",
            "rate_per",
            {f"Per {base:,}": base for base in (100_000, 10_000, 1000, 100, 1)},
        )


def _ages(records: Records, layout: Layout, context: Context, saved: Plan | None) -> dict[str, Age]:
    """What each age label means. Codes have been replaced by now, so numbers are years."""
    corrections = context.corrections.copy()
    corrections["age_numbers"] = "years"
    labels = records.age.levels
    known = {text: text for text in ("total", "unknown", "ignore")}
    known |= dict.fromkeys(layout.ignored_ages, "ignore") | (saved.ages if saved else {})
    meanings = read_ages(labels, replace(context, corrections=corrections), Clues(), known)
    if all(isinstance(age, str) for age in meanings) and not context.problems:
        raise NoAges(
            context.locate(
                f"there are no age bands, only {listing(map(quoted, labels))}. Export the data "
                "again split by age group."
            )
        )
    return dict(zip(labels, meanings, strict=True))


def _on_usable_bands(
    records: Records, body: Body, ages: dict[str, Age], context: Context
) -> Records:
    """Follow the agency's habits with ages. Any band that this widens is added to `ages`."""
    layout = body.match.layout
    if ignored := [text for text, age in ages.items() if age == "ignore"]:
        context.note(f"Left out the ages {listing(map(quoted, ignored))}.")
        records = records[~records.age.among(ignored)]
    if layout.overlapping_ages:
        records = finest_bands(records, ages, context)
    if layout.omits_zeros:
        causes = [column.name for column in body.match.having("cause")]
        records = with_omitted_as_zero(records, ages, causes, context)
    return absorb_empty_bands(records, ages, layout.empty_bands, context)


def _with_needed_measures(
    records: Records, body: Body, ages: Mapping[str, Age], context: Context
) -> Records:
    """Beside counts, rates serve only to give the population."""
    values, holds = records.values, context.corrections.get("holds")
    if holds is not None and holds not in values:
        raise context.error(
            f"the file was said to hold {quoted(holds)}, but its rows are labelled as "
            f"{listing(values)}. Remove that correction."
        )
    if not values.keys() >= {"events", "rate"}:
        return records
    if holds == "rate":
        return replace(records, values={"rate": values["rate"]})
    if "population" in values or holds == "events" or context.assume == "events":
        return replace(records, values={name: values[name] for name in values if name != "rate"})
    causes = [column.name for column in body.match.having("cause")]
    return with_population(records, ages, causes, body.match.layout.estimates, context)


def _warn_of_codes(records: Records, caution: str, context: Context) -> None:
    """Give the layout's warning if some column has nothing but short numbers for labels."""
    for column in records.labels.values() if caution else ():
        if all(re.fullmatch(r"\d{1,3}", label) for label in column.levels):
            context.caution(caution)


def _totals(body: Body, table: Table, context: Context) -> dict[str, str]:
    """The label that covers the others, in each column. The layout knows better than any word."""
    totals = dict(table.totals)
    for column in body.match.having(*LABELS):
        if not column.rule.totals or column.name not in table.group_columns:
            continue
        labels = table.keys[column.name].unique().tolist()
        is_total = body.meanings(column).among(column.rule.totals)
        names = renamed_as_asked(body.decoded(column)[is_total], context).levels
        found = [label for label in labels if label in (*names, ALL_OTHERS)]
        if mistaken := totals.pop(column.name, None):
            about_it = f"{column.name} = {mistaken} "
            context.notes[:] = [note for note in context.notes if not note.startswith(about_it)]
        if found and len(labels) > 1:
            totals[column.name] = found[0]
            context.note(_stays(column.name, found[0]))
    return totals


def _stays(column: str, label: str) -> str:
    return f"{column} = {label} stays as a group of its own and is never added to its parts."


def _subject(body: Body) -> Subject:
    """The source, and the outcome of the first rule that fits every row."""
    about = {"source": body.match.source}
    for rule in body.match.layout.subjects:
        outcome = _filled_in(rule.outcome, body)
        if outcome is not None and rows_where(body, rule.where).all():
            return Subject().updated(about | {"outcome": outcome, "kind": rule.kind})
    return Subject().updated(about)


def _filled_in(text: str, body: Body) -> str | None:
    """Put each column's only label in place of its {name}. None if it has several, or a code."""
    for name in re.findall(r"\{(\w+)\}", text):
        column = body.named(name)
        labels = body.decoded(column).levels if column else []
        if len(labels) != 1 or labels[0].isdecimal():
            return None
        first_word = labels[0].partition(" ")[0]
        is_ordinary = first_word[1:].islower() and not re.search(r"'s$|Hodgkin", first_word)
        label = labels[0][0].lower() + labels[0][1:] if is_ordinary else labels[0]
        text = text.replace(f"{{{name}}}", label[:200])
    return text


def _plan(
    body: Body, kinds: Sequence[RowKind], scales: Mapping[str, float], ages: Mapping[str, Age]
) -> Plan:
    """A record of the reading, for the receipt, the Data page and recipes."""
    match = body.match
    meanings = {kind.label: Meaning(kind.rule.role, scales[kind.label]) for kind in kinds}
    headings = [""] * len(match.columns)
    if match.header_row is not None:
        headings = body.sheet.rows([match.header_row])[0]
    uses = [
        Use(
            column.index + 1,
            column.name,
            _SHOWN_AS.get(column.role, column.role),
            heading=[headings[column.index]],
            scale=scales.get(column.name, 1),
            meanings=meanings if column.role == "measure" else {},
            chosen=column.chosen,
        )
        for column in match.columns
    ]
    return Plan(
        int(body.rows[0]) + 1,
        int(body.rows[-1]) + 1,
        uses,
        header_rows=[] if match.header_row is None else [match.header_row + 1],
        ages={text: str(age) for text, age in ages.items()},
        person_time=match.layout.person_time,
        layout=match.layout.name,
    )
