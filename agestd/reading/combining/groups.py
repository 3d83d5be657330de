"""Match the groups of a table of events with those of a table of population."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from agestd.errors import Answer, Caution, InputError, Question, Remedy, counted, listing, quoted
from agestd.model.arrays import Ints
from agestd.model.counts import find_level, labels_of, on_shared_bands
from agestd.model.matching import canonical_levels, match_rows, pair_columns
from agestd.model.periods import read_periods
from agestd.model.table import Table
from agestd.reading.combining.other_years import remedies_for_other_years, with_other_years
from agestd.reading.context import Context

_ADDED_UP = "all"  # as a value of population_where
_MOST_LABELS_TO_PAIR = 60
# Each column of the events that the population has too, with its name there.
_Pairs = dict[str, str]


def match_groups(events: Table, population: Table, context: Context) -> tuple[Table, Table]:
    """Both tables with the same series, row for row. Whatever has no partner is left out."""
    pairs = _paired_columns(events, population, context)
    population = _sum_years_into_periods(events, population, pairs, context)
    population = with_other_years(events, population, pairs, context)
    _ask_if_labels_differ(events, population, pairs, context)
    causes = list(events.causes)
    for ours, theirs in pairs.items():
        if theirs in population.causes and ours not in events.causes:
            causes.append(ours)
    events = replace(events, causes=tuple(causes), person_time=population.person_time)
    population = _narrow_population(population, list(pairs.values()), context)
    events = _pool_unmatched(events, list(pairs), context)
    partner = match_rows(events.keys, population.keys, pairs, context.notes)
    matched = partner >= 0
    remedies = [] if matched.all() else remedies_for_other_years(events, population, pairs)
    if not matched.any():
        raise _nothing_matches(events, population, pairs, remedies)
    _note_unmatched(events, population, partner, remedies, context)
    return events.take(matched), population.take(partner[matched])


def _paired_columns(events: Table, population: Table, context: Context) -> _Pairs:
    """Pair the columns, except where each table has one label only, as for neighbouring years."""
    pairs = {}
    for ours, theirs in pair_columns(events.keys, population.keys).items():
        left, right, _ = canonical_levels(events.keys[ours], population.keys[theirs])
        one_label_each = len(set(left)) == len(set(right)) == 1
        # The reader calls any unnamed column "group", so that name alone shows nothing.
        unrelated = not set(left) & set(right) and len(set(left)) != len(set(right))
        if unrelated and re.fullmatch(r"group( \(\d+\))?", ours):
            continue
        if one_label_each and left[0] != right[0] and events.kinds[ours] != "sex":
            context.caution(
                f"The events are for {quoted(events.keys[ours][0])} and the population for "
                f"{quoted(population.keys[theirs][0])}. They were joined all the same."
            )
        else:
            pairs[ours] = theirs
    return pairs


def _sum_years_into_periods(
    events: Table, population: Table, pairs: _Pairs, context: Context
) -> Table:
    """Give events for 2019-2021 the person-years of those three years."""
    for ours, theirs in pairs.items():
        if events.kinds[ours] != "time":
            continue
        period_of = _period_of_each_year(population.levels[theirs], events.levels[ours])
        if not period_of:
            continue
        context.note("The population's years were added up into the events' periods.")
        in_a_period = population.keys[theirs].isin(period_of).to_numpy()
        population, _ = on_shared_bands(population.take(in_a_period))
        keys = population.keys.assign(**{theirs: population.keys[theirs].map(period_of)})
        population = replace(population, keys=keys).add_rows(population.group_columns)
    return population


def _period_of_each_year(year_labels: list[str], period_labels: list[str]) -> dict[str, str]:
    """Only periods whose years are all listed count, and no year serves two of them."""
    years = read_periods(year_labels)
    period_of: dict[str, str] = {}
    for label, period in read_periods(period_labels).items():
        inside = [name for name, year in years.items() if year.years == 1 and period.holds(year)]
        if len(inside) == period.years > 1 and not period_of.keys() & inside:
            period_of |= dict.fromkeys(inside, label)
    return period_of


def _ask_if_labels_differ(
    events: Table, population: Table, pairs: _Pairs, context: Context
) -> None:
    """Ask where both files are split by something like a place, in quite different words."""
    if "population_where" in context.corrections:
        return
    for ours in _unpaired_columns(events, pairs):
        for theirs in _unpaired_columns(population, list(pairs.values())):
            left, right = events.levels[ours], population.levels[theirs]
            if len(left) == len(right):
                add_up = Answer(population_where={theirs: _ADDED_UP})
                raise _labels_differ(
                    left, right, {"They are not the same groups: add the population up": add_up}
                )


def _unpaired_columns(table: Table, paired: Collection[str]) -> list[str]:
    """Those that could be places or kinds of people."""
    return [
        name
        for name, levels in table.levels.items()
        if name not in paired and len(levels) > 1 and table.kinds[name] in (None, "place", "people")
    ]


def _labels_differ(
    ours: Sequence[str], theirs: Sequence[str], other_answers: Mapping[str, object]
) -> InputError:
    """The error for labels that do not match. It offers the likeliest pairing, if there is one."""
    text = (
        f"The labels do not match: the events are for {listing(map(quoted, ours), 3)}, but the "
        f"population is for {listing(map(quoted, theirs), 3)}. Use the same labels in both"
    )
    if len(ours) != len(theirs) or len(ours) > _MOST_LABELS_TO_PAIR:
        return InputError(f"{text}.")
    from scipy.optimize import linear_sum_assignment

    likeness = [[_likeness(label, other) for other in theirs] for label in ours]
    rows, columns = linear_sum_assignment(likeness, maximize=True)
    renamed = {theirs[column]: ours[row] for row, column in zip(rows, columns, strict=True)}
    guess = listing((f"{code} is {name}" for code, name in renamed.items()), 3)
    return Question(f"{text}, or say which is which.", "labels", {guess: renamed, **other_answers})


def _likeness(label: str, other: str) -> float:
    return SequenceMatcher(None, label.lower(), other.lower()).ratio()


def _narrow_population(population: Table, paired: Sequence[str], context: Context) -> Table:
    """Reduce the population to the columns that the events have too."""
    chosen = {
        population.column(name): value
        for name, value in context.corrections.get("population_where", {}).items()
    }
    open_columns = [
        name
        for name, levels in population.levels.items()
        if name not in (*paired, *chosen) and len(levels) > 1 and population.kinds[name] != "sex"
    ]
    for name in population.group_columns:
        levels, value = population.levels[name], chosen.get(name)
        if name in paired or len(levels) == 1:
            continue
        if name in open_columns:
            choices = {"All of them added up": dict.fromkeys(open_columns, _ADDED_UP)}
            choices |= {level: {name: level} for level in levels}
            raise Question(
                f"The population is split by {quoted(name)} but the events are not. Which "
                "population do the events belong to?",
                "population_where",
                choices,
            )
        if value in (None, _ADDED_UP) and value not in levels:
            context.caution(
                f"The events are not split by {quoted(name)}, so the population was added up "
                "over it."
            )
        else:
            level = find_level(population, name, str(value))
            population = population.take((population.keys[name] == level).to_numpy())
            context.note(f"Used the population for {name} = {level}.")
    if has_repeated_rows(population.keys, paired):
        population, _ = on_shared_bands(population)
    return population.pool(paired) if len(paired) < len(population.group_columns) else population


def has_repeated_rows(keys: pd.DataFrame, paired: Sequence[str]) -> bool:
    """Whether two series are alike in the paired columns, as any two are if there are none."""
    return bool(keys[list(paired)].duplicated().any()) if paired else len(keys) > 1


def _pool_unmatched(events: Table, paired: Sequence[str], context: Context) -> Table:
    """Add the events up over kinds of people that the population is not split by.

    They can stay split further than the population only by cause or by time.
    """
    pooled = []
    for name in events.group_columns:
        if name in paired or name in events.causes or len(events.levels[name]) < 2:
            continue
        if _follows_from(events.keys, name, paired):
            continue
        if events.kinds[name] in ("sex", "place", "people") and name != "group":
            pooled.append(name)
        elif events.kinds[name] == "time" and name not in events.seasons:
            context.caution(
                f"The population has no {quoted(name)}, so the same figures were used for each. "
                "If they are person-years for the whole period, set that column's role to sum."
            )
        else:
            events = replace(events, causes=(*events.causes, name))
            context.caution(
                f"The population is not split by {quoted(name)}, so each has the whole "
                "population as its denominator."
            )
    if not pooled:
        return events
    context.note(
        f"The population is not split by {listing(pooled)}, so the events were added up over it."
    )
    remaining = [name for name in events.group_columns if name not in pooled]
    return on_shared_bands(events)[0].pool(remaining)


def _follows_from(keys: pd.DataFrame, name: str, others: Sequence[str]) -> bool:
    """Whether the other columns settle this one, as a district's code does its name or region."""
    if not others:
        return False
    return len(keys[[*others, name]].drop_duplicates()) == len(keys[list(others)].drop_duplicates())


def _nothing_matches(
    events: Table, population: Table, pairs: _Pairs, remedies: Sequence[Remedy]
) -> InputError:
    for ours, theirs in pairs.items():
        left, right, _ = canonical_levels(events.keys[ours], population.keys[theirs])
        if not set(left) & set(right) and events.kinds[ours] != "time":
            return _labels_differ(events.levels[ours], population.levels[theirs], {})
    of_events = listing(map(quoted, labels_of(events.keys)), 3)
    of_population = listing(map(quoted, labels_of(population.keys)), 3)
    text = f"The events are for {of_events}, but the population is for {of_population}."
    if not remedies:
        return InputError(f"{text} Use the same labels in both.")
    choices = {remedy.label: remedy.values[0] for remedy in remedies}
    return Question(f"{text} Give it for the same years, or estimate it.", "other_years", choices)


def _note_unmatched(
    events: Table, population: Table, partner: Ints, remedies: Sequence[Remedy], context: Context
) -> None:
    unmatched = partner < 0
    if unmatched.any():
        lost = counted(events.cells.events[unmatched].sum(), "event")
        names = listing(map(quoted, np.array(labels_of(events.keys))[unmatched]), 8)
        why = f"with no matching population: {names}."
        hidden = f"Left out events {why}"
        context.note(Caution(f"Left out {lost} {why}", *remedies, without_counts=hidden))
    unused = np.setdiff1d(np.arange(len(population.keys)), partner)
    if len(unused) > 0:
        names = listing(map(quoted, np.array(labels_of(population.keys))[unused]))
        context.note(f"Left out the population with no matching events: {names}.")
