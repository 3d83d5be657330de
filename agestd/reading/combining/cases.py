"""Count a list with one row per case into the bands and groups of a population."""

from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.errors import counted, listing, quoted
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import group_rows, sum_by
from agestd.model.cells import NO_POPULATION, Cells
from agestd.model.limits import check_cells
from agestd.model.matching import canonical_levels, pair_columns, year_of
from agestd.model.table import Table
from agestd.model.words import column_kind, kind_of, plain
from agestd.reading.building.records import Records
from agestd.reading.combining.joining import join
from agestd.reading.context import Context
from agestd.reading.labels.age_columns import parse_age
from agestd.reading.recipe import Plan


def count_cases(cases: Records, plan: Plan, population: Table | None, context: Context) -> Table:
    """The table of events, joined to the population if there is one.

    Without one, a list that says who had the event is its own population.
    """
    is_case = np.ones(len(cases), dtype=bool) if cases.is_case is None else cases.is_case
    own_population = cases.is_case is not None and population is None
    sizes = np.ones(len(cases)) if cases.sizes is None else cases.sizes
    tallied = bool(plan.using("value"))
    if tallied:
        context.note(
            f"Each row stands for as many people as {quoted(plan.using('value')[0].name)} says."
        )
    elif own_population and cases.sizes is not None:
        context.caution("All of each person's time at risk was counted at the one age given.")
    elif own_population:
        context.caution(
            f"Each of the {counted(len(cases), 'row')} was counted as one person at risk."
        )
    elif cases.is_case is None:
        context.note(f"Each of the {counted(len(cases), 'row')} was counted as one case.")
    else:
        context.note(f"Counted {is_case.sum():,} of the {counted(len(cases), 'row')} as cases.")
    ages = [parse_age(text, plan.ages[text]) for text in cases.age.levels]
    bands = [age for age in ages if isinstance(age, Band)]
    if own_population and bands and all(band.years == 1 for band in bands):
        # Every age has a band, empty or not, so that they can be merged into a standard's.
        top = int(max(bands).start)
        bands = [*(Band(age, age + 1) for age in range(top)), Band(top)]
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
    if own_population:
        columns += [
            n
            for n, c in cases.labels.items()
            if n in labels
            and n not in columns
            and n not in dated
            and (tallied or column_kind(n) in ("sex", "place", "people"))
            and 1 < len(c.used) <= len(cases) / 2
        ]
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
    counts = sum_by(
        place, (wanted & is_case) * (sizes if tallied else 1), len(first) * width
    ).reshape(-1, width)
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
    if own_population:
        people = sum_by(place, wanted * sizes, len(first) * width).reshape(-1, width)[:, :-1]
        cells = Cells(events, people, 0 * events, np.zeros(events.shape, dtype=np.uint8))
        return replace(
            table,
            cells=cells,
            holds=frozenset({"events", "population"}),
            person_time=plan.person_time,
        )
    return table if population is None else join(table, population, context)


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
