"""Count a list with one row per case into the bands and groups of a population."""

import numpy as np
import pandas as pd

from agestd.errors import counted, listing, quoted
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import group_rows, sum_by
from agestd.model.cells import NO_POPULATION, Cells
from agestd.model.limits import check_cells
from agestd.model.matching import canonical_levels, pair_columns, year_of
from agestd.model.table import Table
from agestd.model.words import kind_of, plain
from agestd.reading.building.records import Records
from agestd.reading.combining.joining import join
from agestd.reading.context import Context
from agestd.reading.detecting.ages import Age, read_ages
from agestd.reading.labels.ages import read_label


def count_cases(cases: Records, population: Table | None, context: Context) -> Table:
    """The table of events alone, or joined to the population if there is one."""
    context.note(f"Each of the {counted(len(cases), 'row')} was counted as one case.")
    ages = _ages(cases, context)
    bands = [age for age in ages if isinstance(age, Band)]
    labels = pd.DataFrame(
        {name: column.texts() for name, column in cases.labels.items()}, index=range(len(cases))
    )
    dated = [name for name in cases.labels if kind_of(name, cases.labels[name].sample()) == "time"]
    labels = labels.drop(
        columns=[name for name in dated if {"birth", "dob"} & set(plain(name).split())]
    )
    dated = [name for name in dated if name in labels]
    for name in dated:
        labels[name] = cases.labels[name].relabel(year_of).texts()

    pairs = {} if population is None else pair_columns(labels, population.keys)
    columns = list(
        dict.fromkeys([*pairs, *(n for n, role in cases.roles.items() if role != "sum")])
    )
    if not set(dated) & {*columns, *cases.roles}:
        columns += dated[:1]
    if unused := [name for name in cases.labels if name not in columns]:
        context.note(f"Cases were not split by {listing(map(quoted, unused))}.")
    keys = labels[columns]
    if population is not None:
        bands += population.bands
        keys = _with_caseless_groups(keys, population, pairs, context)
    if not bands:
        raise context.error("no case has an age. Fill in the ages, in years.")
    bands = merge_overlaps(bands)
    series, first = group_rows(keys, columns)
    check_cells(len(first), len(bands))
    width = len(bands) + 1  # the last place is for cases of unknown age
    places = [
        next((i for i, b in enumerate(bands) if isinstance(age, Band) and b.holds(age)), width - 1)
        for age in ages
    ]
    place = series[: len(cases)] * width + cases.age.per_level(places)
    wanted = cases.age.per_level(age not in ("ignore", "total") for age in ages)
    counts = sum_by(place, wanted, len(first) * width).reshape(-1, width)
    events, unknown = counts[:, :-1], counts[:, -1]
    if unknown.any():
        context.caution(f"Left out {counted(unknown.sum(), 'case')} of unknown age.")
    table = Table(
        keys.iloc[first].reset_index(drop=True).astype("str"),
        tuple(bands),
        Cells(events, 0 * events, 0 * events, np.full(events.shape, NO_POPULATION)),
        unknown,
        frozenset({"events"}),
        causes=tuple(name for name, role in cases.roles.items() if role == "cause"),
    )
    return table if population is None else join(table, population, context)


def _ages(cases: Records, context: Context) -> list[Age]:
    """A number is an age in years here, never the start of a band."""
    exact: dict[str, Age] = {"": "unknown"}
    for text in cases.age.levels:
        if (label := read_label(text)) and label.form == "number":
            exact[text] = Band(int(label.first), int(label.first) + 1)
    written = [
        text
        for text in cases.age.levels
        if text not in exact or text in context.corrections.get("age_labels", {})
    ]
    exact |= zip(written, read_ages(written, cases.row_of, context), strict=True)
    return [exact[text] for text in cases.age.levels]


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
