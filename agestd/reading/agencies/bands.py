"""Agencies' habits with age bands: overlapping ones, omitted ones and empty ones."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from agestd.errors import counted, listing, quoted
from agestd.model.ages import OPEN, Band, merge_overlaps
from agestd.model.arrays import Floats, Mask
from agestd.reading.building.records import Records
from agestd.reading.context import Context
from agestd.reading.files.grid import Column
from agestd.reading.labels.age_columns import Age, Part


def edges_of(records: Records, ages: Mapping[str, Age]) -> tuple[Floats, Floats]:
    """The start and end of each record's band, which are NaN if it has none."""
    meanings = [ages[text] for text in records.age.levels]
    edges = [age if isinstance(age, Band) else (np.nan, np.nan) for age in meanings]
    starts, ends = np.array(edges, dtype=float).T
    return records.age.per_level(starts), records.age.per_level(ends)


def finest_bands(records: Records, ages: Mapping[str, Age], context: Context) -> Records:
    """Of bands that overlap, keep the longest unbroken run, and any that lie outside it."""
    bands = {text: age.band if isinstance(age, Part) else age for text, age in ages.items()}
    listed = sorted({band for band in bands.values() if isinstance(band, Band)})
    if len(merge_overlaps(listed)) == len(listed):
        return records
    run = _longest_run(listed)
    spare = [band for band in listed if band not in run and any(map(band.overlaps, run))]
    if not spare:
        return records
    series = records.series()

    def having(wanted: Collection[Band]) -> Mask:
        return records.age.among([text for text, band in bands.items() if band in wanted])

    for band in spare:
        covered = series.any(having([kept for kept in run if kept.overlaps(band)]))
        if (having([band]) & ~covered & (records.first_measure > 0)).any():
            return records  # the groups have different bands, so each must be settled alone
    dropped = having(spare)
    labels = listing(map(quoted, records.age[dropped].levels))
    context.note(f"Left out ages {labels}, which overlap the bands that were used.")
    return records[~dropped]


def _longest_run(bands: list[Band]) -> list[Band]:
    """The most bands that follow each other, or half as many if those reach the oldest ages."""

    def merit(run: list[Band]) -> tuple[int, float]:
        return len(run), sum(band.years for band in run)

    ending_at: dict[float, list[Band]] = {}
    for band in bands:
        run = [*ending_at.get(band.start, []), band]
        ending_at[band.end] = max(run, ending_at.get(band.end, run), key=merit)
    longest, open_ended = max(ending_at.values(), key=merit), ending_at.get(OPEN, [])
    return open_ended if 2 * len(open_ended) >= len(longest) else longest


def with_omitted_as_zero(
    records: Records, ages: Mapping[str, Age], causes: Collection[str], context: Context
) -> Records:
    """Add zeros below and above a cause's own ages, where the same people have other causes."""
    starts, ends = edges_of(records, ages)
    series, people = records.series(), records.group_without(causes)
    youngest, oldest = np.full(series.size, np.nan), np.full(series.size, np.nan)
    np.fmin.at(youngest, series.codes, starts)
    np.fmax.at(oldest, series.codes, ends)
    in_parts = records.age.among([text for text, age in ages.items() if isinstance(age, Part)])
    youngest[series.codes[in_parts]] = 0
    like, with_age = [], []  # for each new record, one with its labels and one with its age
    for text in records.age.levels:
        age = ages[text]
        band = age.band if isinstance(age, Part) else age
        if not isinstance(band, Band):
            continue
        rows = records.age.among([text])
        outside = (band.end <= youngest) | (band.start >= oldest)
        omitted = series.first[outside & people.any(rows)[series.first]]
        like.append(omitted)
        with_age.append(np.full(len(omitted), rows.argmax()))
    count = sum(map(len, like))
    if count == 0:
        return records
    everything = np.arange(len(records))
    extended = records[np.concatenate([everything, *like])]
    for measure, numbers in extended.values.items():
        numbers[len(records) :] = 0 if measure in ("events", "rate") else np.nan
    context.note(
        f"Took {counted(count, 'omitted row')} as zero, since this source leaves out the ages at "
        "which it takes a cause not to occur."
    )
    return replace(extended, age=records.age[np.concatenate([everything, *with_age])])


def absorb_empty_bands(
    records: Records, ages: dict[str, Age], sign: str, context: Context
) -> Records:
    """Widen each band over the empty ones that follow it, adding the new bands to `ages`."""
    empty = _empty(records, sign)
    starts, ends = edges_of(records, ages)
    if not (empty & ~np.isnan(starts)).any():
        return records
    series = records.series().codes
    order = np.lexsort((ends, starts, series))
    follows = (series[order][1:] == series[order][:-1]) & (starts[order][1:] == ends[order][:-1])
    begins_run = np.r_[True, ~(follows & empty[order][1:])]
    head = np.empty(len(records), dtype=int)  # for each record, the first of its run
    head[order] = order[begins_run][np.cumsum(begins_run) - 1]
    absorbed = (head != np.arange(len(records))) & ~empty[head]
    if not absorbed.any():
        return records

    values = {measure: numbers.copy() for measure, numbers in records.values.items()}
    if sign == "zero population":
        np.add.at(values["events"], head[absorbed], values["events"][absorbed])
    np.maximum.at(ends, head[absorbed], ends[absorbed])
    widened = np.unique(head[absorbed])
    bands = [Band(*edges) for edges in np.column_stack([starts, ends])[widened].tolist()]
    ages |= {f"{band} (widened)": band for band in bands}
    labels = np.array(records.age.texts(), dtype=object)
    labels[widened] = [f"{band} (widened)" for band in bands]
    context.note(
        f"In {counted(len(np.unique(series[widened])), 'group')}, bands with {sign} are included "
        f"in the band before, which was read as {listing(sorted(set(bands))[::-1], last='or')}."
    )
    return replace(records, age=Column.of(labels.tolist()), values=values)[~absorbed]


def _empty(records: Records, sign: str) -> Mask:
    values = records.values
    if sign == "zero population" and values.keys() >= {"events", "population"}:
        return values["population"] == 0
    if sign == "blank events" and "events" in values:
        is_suppressed = ~np.isnan(values.get("hidden", np.nan))
        return np.isnan(values["events"]) & ~is_suppressed
    return np.zeros(len(records), dtype=bool)
