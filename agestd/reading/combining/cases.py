"""Count a list with one row per case into the bands and groups of a population."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.errors import Caution, Note, Topic, counted, listing, quoted
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import Floats, Ints, group_rows, sum_by
from agestd.model.cells import NO_POPULATION, Cells
from agestd.model.limits import check_cells
from agestd.model.matching import canonical_levels, pair_columns, year_of
from agestd.model.table import Table
from agestd.model.words import column_kind, kind_of, plain
from agestd.reading.building.records import Records
from agestd.reading.combining.joining import join
from agestd.reading.context import Context
from agestd.reading.labels.age_columns import Age, parse_age
from agestd.reading.recipe import Plan


def count_cases(cases: Records, plan: Plan, population: Table | None, context: Context) -> Table:
    """The table of events, joined to the population if there is one.

    Without one, a list that says who had the event is its own population.
    """
    own_population = cases.is_case is not None and population is None
    tallied = bool(plan.using("value"))  # a column says how many people each row stands for
    _note_what_a_row_is(cases, plan, own_population, context)
    keys = _group_labels(cases, population, own_population, tallied, context)
    ages = [parse_age(text, plan.ages[text]) for text in cases.age.levels]
    bands = _bands_for(ages, population, own_population, context)
    series, first = group_rows(keys, keys.columns)
    check_cells(len(first), len(bands))
    tally = _Tally(cases, series[: len(cases)], len(first), ages, bands)
    events, unknown_age = tally.add_up(_events_per_row(cases, tallied))
    if unknown_age.any():
        text = f"Left out {counted(unknown_age.sum(), 'case')} of unknown age."
        hidden = "Left out some cases of unknown age."
        context.note(Caution(text, topic=Topic.UNKNOWN_AGE, without_counts=hidden))
    shape = events.shape
    table = Table(
        keys.iloc[first].reset_index(drop=True).astype("str"),
        tuple(bands),
        Cells(events, np.zeros(shape), np.zeros(shape), np.full(shape, NO_POPULATION)),
        unknown_age,
        frozenset({"events"}),
        causes=tuple(name for name, role in cases.roles.items() if role == "cause"),
    )
    if own_population:
        people, _ = tally.add_up(_people_per_row(cases))
        return _with_people(table, people, plan.person_time)
    return table if population is None else join(table, population, context)


def _people_per_row(cases: Records) -> Floats:
    """The people, or the time at risk, that each row stands for."""
    return np.ones(len(cases)) if cases.sizes is None else cases.sizes


def _events_per_row(cases: Records, tallied: bool) -> Floats:
    events = _people_per_row(cases) if tallied else np.ones(len(cases))
    return events if cases.is_case is None else np.where(cases.is_case, events, 0)


def _group_labels(
    cases: Records, population: Table | None, own_population: bool, tallied: bool, context: Context
) -> pd.DataFrame:
    """A row of labels for each case, and below them one for each of the population's groups."""
    labels, dated = _labels_with_years(cases)
    pairs = {} if population is None else pair_columns(labels, population.keys)
    columns = _columns_to_split_by(cases, list(pairs), dated)
    if own_population:
        candidates = [name for name in labels.columns if name not in (*columns, *dated)]
        columns += [name for name in candidates if _makes_groups(cases, name, tallied)]
    if unused := [name for name in cases.labels if name not in columns]:
        context.note(f"Cases were not split by {listing(map(quoted, unused))}.")
    if population is None:
        return labels[columns]
    return _with_caseless_groups(labels[columns], population, pairs, context)


class _Tally:
    """Adds up a number given for each case, by series and age band."""

    def __init__(
        self, cases: Records, series: Ints, size: int, ages: Sequence[Age], bands: Sequence[Band]
    ) -> None:
        self.shape = (size, len(bands) + 1)  # the last column is for cases of unknown age
        columns = cases.age.per_level(_band_holding(age, bands) for age in ages)
        self.places = series * self.shape[1] + columns
        self.wanted = cases.age.per_level(age not in ("ignore", "total") for age in ages)

    def add_up(self, numbers: Floats) -> tuple[Floats, Floats]:
        """The sums by series and band, and those of unknown age by series."""
        size = self.shape[0] * self.shape[1]
        sums = sum_by(self.places, np.where(self.wanted, numbers, 0), size).reshape(self.shape)
        return sums[:, :-1], sums[:, -1]


def _band_holding(age: Age, bands: Sequence[Band]) -> int:
    """The index of the age's band, or one past the last if it has none."""
    if isinstance(age, Band):
        for index, band in enumerate(bands):
            if band.holds(age):
                return index
    return len(bands)


def _note_what_a_row_is(cases: Records, plan: Plan, own_population: bool, context: Context) -> None:
    rows = counted(len(cases), "row")
    if tallies := plan.using("value"):
        context.note(f"Each row stands for as many people as {quoted(tallies[0].name)} says.")
    elif own_population and cases.sizes is not None:
        context.caution("All of each person's time at risk was counted at the one age given.")
    elif own_population:
        context.caution(f"Each of the {rows} was counted as one person at risk.")
    elif cases.is_case is None:
        text = f"Each of the {rows} was counted as one case."
        context.note(Note(text, without_counts="Each row was counted as one case."))
    else:
        text = f"Counted {cases.is_case.sum():,} of the {rows} as cases."
        context.note(Note(text, without_counts=f"Counted some of the {rows} as cases."))


def _labels_with_years(cases: Records) -> tuple[pd.DataFrame, list[str]]:
    """The labels, with dates cut to years and no dates of birth; and the columns of years."""
    texts, dated = {}, []
    for name, column in cases.labels.items():
        if kind_of(name, column.sample()) != "time":
            texts[name] = column.texts()
        elif not {"birth", "dob"} & set(plain(name).split()):
            texts[name] = column.relabel(year_of).texts()
            dated.append(name)
    return pd.DataFrame(texts, index=range(len(cases))), dated


def _columns_to_split_by(cases: Records, paired: list[str], dated: list[str]) -> list[str]:
    """Those that the population has too, those that the user chose, and one of years."""
    chosen = [name for name, role in cases.roles.items() if role != "sum"]
    columns = list(dict.fromkeys([*paired, *chosen]))
    if not set(dated) & {*columns, *cases.roles}:
        columns += dated[:1]
    return columns


def _makes_groups(people: Records, name: str, tallied: bool) -> bool:
    """Whether a column sorts a list of people into groups, unlike an identifier or a remark."""
    describes_people = tallied or column_kind(name) in ("sex", "place", "people")
    return describes_people and 1 < len(people.labels[name].used) <= len(people) / 2


def _bands_for(
    ages: Sequence[Age], population: Table | None, own_population: bool, context: Context
) -> list[Band]:
    """The finest bands that hold both the cases' ages and the population's."""
    bands = [age for age in ages if isinstance(age, Band)]
    if own_population and bands and all(band.years == 1 for band in bands):
        # Every age has a band, empty or not, so that they can be merged into a standard's.
        top = int(max(bands).start)
        bands = [*(Band(age, age + 1) for age in range(top)), Band(top)]
    if population is not None:
        bands += population.bands
    if not bands:
        raise context.error("no case has an age. Fill in the ages, in years.")
    return merge_overlaps(bands)


def _with_people(events: Table, people: Floats, person_time: bool) -> Table:
    cells = replace(events.cells, population=people, gaps=np.zeros(people.shape, dtype=np.uint8))
    holds = frozenset({"events", "population"})
    return replace(events, cells=cells, holds=holds, person_time=person_time)


def _with_caseless_groups(
    keys: pd.DataFrame, population: Table, pairs: dict[str, str], context: Context
) -> pd.DataFrame:
    """The cases' labels in the population's spelling, then a row for every group at risk.

    A place with no case had none. A year or a sex that never appears was not covered by the list.
    """
    at_risk = population.keys[list(pairs.values())].set_axis(list(pairs), axis=1)
    keys = keys.copy()
    for name in pairs:
        ours, theirs, notes = canonical_levels(keys[name], at_risk[name])
        context.notes += notes
        spelling = dict(zip(theirs, at_risk[name], strict=True))
        keys[name] = [spelling.get(key, label) for key, label in zip(ours, keys[name], strict=True)]
        kind = kind_of(name, at_risk[name].unique())
        if kind == "sex":
            at_risk = at_risk[np.isin(theirs, ours)]
        elif kind == "time":
            at_risk = at_risk[(theirs >= min(ours)) & (theirs <= max(ours))]
    if unpaired := [name for name in keys if name not in pairs]:
        others = keys[unpaired].drop_duplicates()
        at_risk = at_risk.drop_duplicates().merge(others, how="cross") if pairs else others
    return pd.concat([keys, at_risk], ignore_index=True)
