"""Rows whose ages are not simply one band each: parts of a year, and bands of a second scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from agestd.errors import listing, quoted
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import Floats, Ints, Mask, combine_codes, sum_by
from agestd.reading.building.records import Records
from agestd.reading.context import Context
from agestd.reading.labels.age_columns import Age, Part


def add_parts(records: Records, ages: Mapping[str, Age], context: Context) -> Records:
    """Add ages in days or months into their band, on the first of its rows."""
    parts = {text: age for text, age in ages.items() if isinstance(age, Part)}
    if not parts:
        return records
    first_label = {age.band: text for text, age in reversed(parts.items())}
    whole = records.age.relabel(
        lambda text: first_label[parts[text].band] if text in parts else text
    )
    is_part = records.age.where(parts.__contains__)
    apart = np.where(is_part, 0, np.arange(1, len(records) + 1))
    series = records.number(list(records.labels))[0]
    key, first = combine_codes([series, whole.codes, apart], len(records))
    size, given = len(first), dict(records.values)
    if given.keys() & {"rate", "reference"}:
        if "population" not in given or "reference" in given:
            raise context.error(
                f"the rates at {listing(map(quoted, parts))} cannot be put into whole years "
                "without their populations. Give rates by year of age."
            )
        given["events"] = given.pop("rate") * given["population"]
    if "hidden" in given:
        given["hidden"] = np.where(np.isnan(given["events"]), given["hidden"], given["events"])
    values = {name: sum_by(key, numbers, size) for name, numbers in given.items()}
    if "hidden" in values:
        values["hidden"][~np.isnan(values["events"])] = np.nan
    if "population" in values:
        people = given["population"]
        years = records.age.per_level(
            parts[t].years if t in parts else 1 for t in records.age.levels
        )
        # One number against spans of very different length is the births that all of them share.
        uneven = sum_by(key, np.abs(np.log(years / years[first][key])) > 0.7, size) > 0
        shared = uneven & (sum_by(key, people != people[first][key], size) == 0)
        values["population"] = np.where(shared, people[first], values["population"])
        if shared.any():
            context.note("The population repeated for each part of a year of age was counted once.")
    return replace(replace(records, age=whole)[first], values=values)


def zeros_from_totals(records: Records, is_total: Mask, context: Context) -> Records:
    """A blank is zero where the other ages already add up to the total."""
    events = records.values.get("events")
    if events is None or not is_total.any() or not (blank := np.isnan(events) & ~is_total).any():
        return records
    series = records.number(list(records.labels))[0]
    size, known = series.max() + 1, np.nan_to_num(events)
    total, rest = (sum_by(series, known * rows, size) for rows in (is_total, ~is_total))
    blank &= ((total == rest) & (total > 0))[series] & np.isnan(
        records.values.get("hidden", events)
    )
    if blank.any():
        context.note("Blank counts were read as zero where the total leaves no room for more.")
    return replace(records, values={**records.values, "events": np.where(blank, 0, events)})


def _tiling(bands: Sequence[Band]) -> list[Band]:
    """The bands that cover the most ages without overlapping; of such sets, the finest."""
    best: list[tuple[float, int, list[Band]]] = [(0, 0, [])]
    for band in sorted(bands, key=lambda band: band.end):
        years, count, chosen = max(s for s in best if not s[2] or s[2][-1].end <= band.start)
        best.append((years + band.years, count + 1, [*chosen, band]))
    return max(best)[2]


def second_scheme(
    records: Records, band: Ints, bands: Sequence[Band], is_total: Mask, context: Context
) -> tuple[Mask, Mask]:
    """Rows that repeat ages of other rows: all of them, and those that are no sum of others.

    The latter, such as 18–29 beside 15–24 and 25–34, are left out if something shows that they are
    meant to be there, and are otherwise asked about.
    """
    repeats, extra = np.zeros((2, len(records)), dtype=bool)
    if len(merge_overlaps(bands)) == len(bands):
        return repeats, extra
    series = records.number(list(records.labels))[0]
    given = (band >= 0) & ~np.logical_and.reduce([np.isnan(v) for v in records.values.values()])
    present = np.zeros((series.max() + 1, len(bands)), dtype=bool)
    present[series[given], band[given]] = True
    patterns, which = np.unique(present, axis=0, return_inverse=True)
    listed = [list(compress(bands, pattern)) for pattern in patterns]
    overlapping = np.array([len(merge_overlaps(own)) < len(own) for own in listed])
    # Where most groups have both schemes, one that omits rows must keep the same as the rest.
    fullest = listed[int(patterns.sum(axis=1).argmax())]
    common = overlapping[which.ravel()].mean() > 0.5 and len(fullest) == np.count_nonzero(
        patterns.any(axis=0)
    )
    for number, own in enumerate(listed):
        tiles = _tiling(fullest if common else own)
        spans = merge_overlaps(tiles, touching=True)
        if not (common or overlapping[number]) or not all(
            any(s.holds(b) for s in spans) for b in own
        ):
            continue
        rows = (which.ravel() == number)[series] & (band >= 0)
        spare = {
            b: merge_overlaps(filter(b.holds, tiles), touching=True) != [b]
            for b in own
            if b not in tiles
        }
        repeats |= rows & np.isin(band, [bands.index(b) for b in spare])
        extra |= rows & np.isin(band, [bands.index(b) for b, odd in spare.items() if odd])
    if extra.any():
        _justify(records, series, band, bands, repeats, extra, is_total, context)
    return repeats, extra


def _justify(
    records: Records,
    series: Ints,
    band: Ints,
    bands: Sequence[Band],
    repeats: Mask,
    extra: Mask,
    is_total: Mask,
    context: Context,
) -> None:
    labels = records.age[extra].levels
    values: Floats = np.nan_to_num(next(iter(records.values.values())))
    tiles = [bands[index] for index in np.unique(band[(band >= 0) & ~repeats])]
    nested = all(
        any(tile.holds(bands[index]) and tile.start == bands[index].start for tile in tiles)
        for index in np.unique(band[extra])
    )
    adds_up = is_total.any() and np.isclose(
        values[is_total].sum(), values[~is_total & ~repeats].sum(), rtol=2e-3
    )
    systematic = len(np.unique(series[extra])) > max(2, 0.5 * series.max())
    text = f"Left out ages {listing(map(quoted, labels))}, which the other bands already cover."
    if adds_up:
        context.note(text)
    elif nested or systematic:
        context.caution(text)
    else:
        row = int(extra.argmax())
        other = next(
            i
            for i in np.flatnonzero((series == series[row]) & (band >= 0) & ~repeats)
            if bands[band[i]].overlaps(bands[band[row]])
        )
        context.ask(
            f"the age bands {bands[band[row]]} and {bands[band[other]]} overlap. Correct one "
            "so that "
            "each age is counted once, or leave the extra ones out.",
            "age_labels",
            {f"Leave out {listing(labels)}": dict.fromkeys(labels, "ignore")},
            int(records.rows[row]),
            int(records.rows[other]),
        )


def listed_twice(records: Records, band: Ints) -> Mask:
    """A band that belongs to two schemes is listed again, with the same numbers."""
    series = records.number(list(records.labels))[0]
    return pd.DataFrame(
        {"series": series, "band": band, **records.values}
    ).duplicated().to_numpy() & (band >= 0)
