"""Check records and build the table from them."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.errors import counted, listing, quoted
from agestd.model.ages import Band
from agestd.model.arrays import Floats, Ints, Mask, any_of, sum_by
from agestd.model.cells import ABSENT, NO_POPULATION
from agestd.model.counts import on_shared_bands
from agestd.model.table import Table
from agestd.model.unknown_age import left_out_notes
from agestd.reading.building.age_rows import (
    ALL_AGES,
    IGNORED_AGE,
    OPEN_CLASS,
    UNKNOWN_AGE,
    add_parts_of_years,
    start_open_class,
    zeros_from_totals,
)
from agestd.reading.building.causes import find_causes, restore_omitted_causes
from agestd.reading.building.layout import lay_out
from agestd.reading.building.overlaps import resolve_overlaps
from agestd.reading.building.records import Grouping, Records
from agestd.reading.building.repeats import add_repeats
from agestd.reading.building.schemes import find_second_scheme
from agestd.reading.building.subtotals import drop_summed_groups
from agestd.reading.building.totals import Totals, check_totals
from agestd.reading.context import Context
from agestd.reading.detecting.surroundings import SHARES
from agestd.reading.labels.age_columns import Age, Part, parse_age
from agestd.reading.recipe import Plan

_AGE_CODES: dict[Age, int] = {
    "total": ALL_AGES,
    "unknown": UNKNOWN_AGE,
    "ignore": IGNORED_AGE,
    "open": OPEN_CLASS,
}


def build(records: Records, plan: Plan, context: Context) -> Table:
    """Make a table in which nobody is counted twice, noting whatever is merged or left out."""
    ages = {text: parse_age(text, meaning) for text, meaning in plan.ages.items()}
    records = _unify_spellings(records, context)
    records = add_repeats(records, context)
    records = _add_repeated_rows(records, context)
    records = add_parts_of_years(records, ages, context)

    band, bands = _assign_bands(records, ages, context)
    records, band = _drop_ignored_ages(records, band, context)
    redundant, extra = find_second_scheme(records, band, bands, context)
    if extra.any():
        records, redundant = records[~extra], redundant[~extra]
        band, bands = _without_unused_bands(band[~extra], bands)
    if not redundant.any():
        records = zeros_from_totals(records, band == ALL_AGES, context)

    causes = find_causes(records, plan.person_time, context)
    totals = check_totals(records, band, redundant, causes, context)
    series = records.series()
    unknown_age = _events_of_unknown_age(records, series, band, totals, context)
    table, has_ages = _tabulate(records, series, band, bands, totals, context)
    table = replace(
        table,
        unknown_age=unknown_age,
        causes=causes,
        totals=totals.kept,
        omits_small_counts=plan.omits_small_counts,
        person_time=plan.person_time,
    )

    table = table.take(any_of(~table.cells.has(ABSENT), 1))
    table = drop_summed_groups(table, context)
    table = restore_omitted_causes(table, totals.confirmed, context)
    table = _add_up_as_asked(table, records.roles, context)
    _refuse_shares(table, context)
    _note_omitted_rows(table, context)
    _note_unknown_ages(table, unknown_age, has_ages, context)
    return table


def _unify_spellings(records: Records, context: Context) -> Records:
    """Merge labels that differ only in case or spacing, unless both have the same ages."""
    for name, column in records.labels.items():
        if not column.distinct.may_look_alike:
            continue
        bare = _bare_spellings(column.levels)
        if len(bare) != len(column.levels) or len(set(bare)) == len(bare):
            continue
        first_spelling: dict[str, str] = {}
        usual = {}
        for label, key in zip(column.levels, bare, strict=True):
            usual[label] = first_spelling.setdefault(key, label)
        unified = column.relabel(usual.__getitem__)
        merged = replace(records, labels={**records.labels, name: unified})
        if not merged.has_duplicates():
            changed = (
                f"{quoted(old)} as {quoted(new)}" for old, new in usual.items() if old != new
            )
            context.note(f"Read {listing(changed)}.")
            records = merged
    return records


def _bare_spellings(labels: Sequence[str]) -> list[str]:
    """Each label without case, spaces or a closing point. They are joined to do all at once."""
    text = unicodedata.normalize("NFKC", "\0".join(labels) + "\0").casefold()
    return text.replace(" ", "").replace(".\0", "\0").split("\0")[:-1]


def _add_repeated_rows(records: Records, context: Context) -> Records:
    """Add up the rows for one group and age, if the user asked and they have a single count."""
    is_one_count = list(records.values) in (["events"], ["population"])
    if not context.corrections.get("add_repeated") or not is_one_count:
        return records
    cells = records.group_by(list(records.labels), with_age=True)
    if cells.size < len(records):
        context.note(f"Added up {counted(len(records) - cells.size, 'repeated row')}, as asked.")
    values = {measure: cells.sum(numbers) for measure, numbers in records.values.items()}
    return replace(records[cells.first], values=values)


def _assign_bands(
    records: Records, ages: Mapping[str, Age], context: Context
) -> tuple[Ints, list[Band]]:
    """Each record's band, as an index or a code such as `ALL_AGES`, and the bands in order."""
    meanings = [ages[text] for text in records.age.levels]
    meanings = [age.band if isinstance(age, Part) else age for age in meanings]
    bands = sorted({age for age in meanings if isinstance(age, Band)})
    if not bands:
        raise context.error(
            "there are no age bands, only totals. Export the data again split by age group."
        )
    codes = _AGE_CODES.copy()
    for index, band in enumerate(bands):
        codes[band] = index
    return records.age.per_level(np.int16(codes[age]) for age in meanings), bands


def _drop_ignored_ages(records: Records, band: Ints, context: Context) -> tuple[Records, Ints]:
    ignored = band == IGNORED_AGE
    if not ignored.any():
        return records, band
    context.note(f"Left out the columns for {listing(map(quoted, records.age[ignored].levels))}.")
    return records[~ignored], band[~ignored]


def _without_unused_bands(band: Ints, bands: Sequence[Band]) -> tuple[Ints, list[Band]]:
    used = np.unique(band[band >= 0])
    renumbered = np.where(band < 0, band, np.searchsorted(used, band))
    return renumbered, [bands[index] for index in used]


def _events_of_unknown_age(
    records: Records, series: Grouping, band: Ints, totals: Totals, context: Context
) -> Floats:
    """Count them for each series. People of unknown age are only noted."""
    ageless = (band == UNKNOWN_AGE) & ~totals.drop
    if "population" in records.values:
        people = np.nansum(records.values["population"][ageless])
        if people:
            context.note(f"Left out a population of {people:,.0f} whose age is unknown.")
    events = np.zeros(series.size)
    # They are on rows of their own, or in a column of their own as in the tidy table.
    for measure, rows in (("events", ageless | totals.unassigned), ("unknown_age", ~totals.drop)):
        if measure in records.values:
            counts = np.nan_to_num(records.values[measure][rows])
            events += sum_by(series.codes[rows], counts, series.size)
    return events


def _tabulate(
    records: Records,
    series: Grouping,
    band: Ints,
    bands: Sequence[Band],
    totals: Totals,
    context: Context,
) -> tuple[Table, Mask]:
    """The table of the records that have an age band, and which series have any such record."""
    labels = {name: column[series.first].as_array() for name, column in records.labels.items()}
    keys = pd.DataFrame(labels, index=pd.RangeIndex(series.size), copy=False)
    codes = series.codes
    keep = ~totals.drop & (band != UNKNOWN_AGE)
    if not keep.all():
        records, codes, band = records[keep], codes[keep], band[keep]
    if (band == OPEN_CLASS).any():
        keep, band, bands = start_open_class(records, codes, band, bands)
        records, codes, band = records[keep], codes[keep], band[keep]
    table, rows = lay_out(records, keys, codes, band, bands, context)
    return resolve_overlaps(table, rows, context), any_of(rows, 1)


def _add_up_as_asked(table: Table, roles: Mapping[str, str], context: Context) -> Table:
    summed = [name for name, role in roles.items() if role == "sum"]
    if not summed:
        return table
    remaining = [name for name in table.group_columns if name not in summed]
    table = on_shared_bands(table)[0].pool(remaining)
    context.note(f"Counts were added up over {listing(summed)}, as asked.")
    return table


def _refuse_shares(table: Table, context: Context) -> None:
    """Raise an error for a population that is really percentages or proportions."""
    if table.holds != {"population"}:
        return
    if context.assume == "standard" or "holds" in context.corrections:
        return
    population = table.cells.population
    complete = ~table.cells.has(NO_POPULATION).any(axis=1)
    sums = population.sum(axis=1)[complete]
    if len(sums) == 0:
        return
    make_a_whole = np.allclose(sums, 100, atol=0.6) or np.allclose(sums, 1, atol=0.006)
    if make_a_whole and (population % 1 > 0).any():
        raise context.error(SHARES)


def _note_omitted_rows(table: Table, context: Context) -> None:
    if table.omits_small_counts and table.cells.has(ABSENT).any():
        context.caution(
            "This export omits rows with few or no events, and their population too. So a group "
            "that lacks an age gets no rate until the age range is narrowed."
        )


def _note_unknown_ages(table: Table, unknown_age: Floats, has_ages: Mask, context: Context) -> None:
    """Say how many events have no age. The arrays include the series that the table has lost."""
    if not unknown_age.any():
        return
    if "events" not in table.holds:
        context.note(
            f"The file gives {counted(unknown_age.sum(), 'event')} only as totals, which is enough "
            "for indirect standardization."
        )
        return
    for note in left_out_notes(table, elsewhere=unknown_age[~has_ages].sum()):
        context.note(note)
