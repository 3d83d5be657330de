"""Rows whose age is not simply one band: parts of a year, all ages, and an open-ended class."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from agestd.errors import listing, quoted
from agestd.model.ages import Band
from agestd.model.arrays import Floats, Ints, Mask, combine_codes
from agestd.reading.building.records import Grouping, Records
from agestd.reading.context import Context
from agestd.reading.labels.age_columns import Age, Part

# Each record has the index of its band, or else one of these codes.
ALL_AGES, UNKNOWN_AGE, IGNORED_AGE, OPEN_CLASS = -1, -2, -3, -4


def add_parts_of_years(records: Records, ages: Mapping[str, Age], context: Context) -> Records:
    """Add ages in days or months into their band, on the first of its rows."""
    parts = {text: age for text, age in ages.items() if isinstance(age, Part)}
    if not parts:
        return records
    first_label = {part.band: text for text, part in reversed(parts.items())}
    band_label = records.age.relabel(
        lambda text: first_label[parts[text].band] if text in parts else text
    )
    # Every other record gets a number of its own, so that it is merged with none.
    own_number = np.where(records.age.among(parts), 0, np.arange(1, len(records) + 1))
    merged = Grouping(
        *combine_codes([records.series().codes, band_label.codes, own_number], len(records))
    )
    given = _additive_values(records, parts, context)
    values = {measure: merged.sum(numbers) for measure, numbers in given.items()}
    if "hidden" in values:
        values["hidden"][~np.isnan(values["events"])] = np.nan
    if "population" in values:
        values["population"] = _population_of_parts(records, parts, merged, context)
    first_rows = replace(records, age=band_label)[merged.first]
    return replace(first_rows, values=values)


def _additive_values(
    records: Records, parts: Mapping[str, Part], context: Context
) -> dict[str, Floats]:
    """The values in a form that can be added: rates as events, and a bound for every count."""
    given = dict(records.values)
    if given.keys() & {"rate", "reference"}:
        if "population" not in given or "reference" in given:
            raise context.error(
                f"the rates at {listing(map(quoted, parts))} cannot be put into whole years "
                "without their populations. Give rates by year of age."
            )
        given["events"] = given.pop("rate") * given["population"]
    if "hidden" in given:
        given["hidden"] = np.where(np.isnan(given["events"]), given["hidden"], given["events"])
    return given


def _population_of_parts(
    records: Records, parts: Mapping[str, Part], merged: Grouping, context: Context
) -> Floats:
    """The sum of the parts' populations, unless they all repeat the number of births."""
    people = records.values["population"]
    years = records.age.per_level(
        parts[text].years if text in parts else 1 for text in records.age.levels
    )
    first = merged.first[merged.codes]
    # One number against spans of very different length is the births that all of them share.
    uneven_spans = merged.sum(np.abs(np.log(years / years[first])) > 0.7) > 0
    one_number = merged.sum(people != people[first]) == 0
    repeated = uneven_spans & one_number
    if repeated.any():
        context.note("The population repeated for each part of a year of age was counted once.")
    return np.where(repeated, people[merged.first], merged.sum(people))


def zeros_from_totals(records: Records, all_ages: Mask, context: Context) -> Records:
    """Read a blank count as zero where the other ages already add up to the all-ages total."""
    events = records.values.get("events")
    if events is None or not all_ages.any():
        return records
    blank = np.isnan(events) & ~all_ages
    if not blank.any():
        return records
    series, known = records.series(), np.nan_to_num(events)
    total = series.sum(np.where(all_ages, known, 0))
    by_age = series.sum(np.where(all_ages, 0, known))
    adds_up = (total == by_age) & (total > 0)
    zero = blank & adds_up[series.codes]
    if "hidden" in records.values:
        zero &= np.isnan(records.values["hidden"])  # a suppressed count is never zero
    if zero.any():
        context.note("Blank counts were read as zero where the total leaves no room for more.")
    return replace(records, values={**records.values, "events": np.where(zero, 0, events)})


def start_open_class(
    records: Records, series: Ints, band: Ints, bands: Sequence[Band]
) -> tuple[Mask, Ints, list[Band]]:
    """Start Eurostat's open-ended class wherever each country's single ages stop.

    Returns which records to keep, each record's new band, and the bands with the open ones added.
    """
    is_open_class = band == OPEN_CLASS
    band_ends = np.array([each.end for each in bands])
    ends = np.where(band >= 0, band_ends[band.clip(0)], 0)
    ends[np.isinf(ends)] = 0
    oldest = np.zeros(series.max() + 1)  # the age up to which each series has numbers
    np.maximum.at(oldest, series, np.where(np.isnan(records.first_measure), 0, ends))
    oldest[oldest == 0] = ends.max()
    starts = oldest[series]
    open_bands = [Band(start) for start in np.unique(starts[is_open_class]).tolist()]
    extended = sorted({*bands, *open_bands})
    renumbered = np.array([extended.index(each) for each in bands])[band.clip(0)]
    for top in open_bands:
        renumbered[is_open_class & (starts == top.start)] = extended.index(top)
    return (ends <= starts) | is_open_class, renumbered, extended
