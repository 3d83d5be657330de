"""Work out the population from a count and its rate.

Where both are zero they say nothing of the population, which must then be found elsewhere.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from agestd.errors import counted
from agestd.model.ages import Band
from agestd.model.arrays import Floats, Mask
from agestd.reading.agencies.bands import edges_of
from agestd.reading.building.records import Records
from agestd.reading.context import Context
from agestd.reading.labels.age_columns import Age

_OLDEST_USUAL_AGE = 100
_FEW_GROUPS = 0.25  # the share that may be left without a rate, so that the rest have intervals


def with_population(
    records: Records,
    ages: Mapping[str, Age],
    causes: Collection[str],
    estimates: bool,
    context: Context,
) -> Records:
    """Replace the rates by the population that they imply or, failing that, keep only them."""
    events, rates = records.values["events"], records.values["rate"]
    population = np.full(len(records), np.nan)
    np.divide(events, rates, out=population, where=(events > 0) & (rates > 0))
    _from_other_causes(population, records, causes)
    starts, _ = edges_of(records, ages)
    is_zero = ((events == 0) | (rates == 0)) & ~np.isnan(events + rates + starts)
    estimated = _from_all_ages(population, records, ages, is_zero & np.isnan(population))

    series = records.series()
    lacking = int(np.count_nonzero(series.sum(is_zero & np.isnan(population))))
    if lacking > (0 if estimates else _FEW_GROUPS * series.size):
        context.caution(
            "A count of zero with a rate of zero does not give the population, so only the rates "
            "were read. For counts and crude rates, export all ages or all causes too."
        )
        return replace(records, values={"rate": rates})
    context.note("The population was worked out as the count divided by the rate.")
    if lacking:
        context.note(
            f"In {counted(lacking, 'group')}, a count of zero leaves the population unknown."
        )
    if estimated.any():
        context.caution(
            f"In {counted(estimated.sum(), 'age band')} with no events, the population was "
            "estimated from that of all ages. Each group's own crude and adjusted rates do not "
            "depend on this, but pooled rates and expected events do."
        )
    values = {name: given for name, given in records.values.items() if name != "rate"}
    return replace(records, values=values | {"population": population})


def _from_other_causes(population: Floats, records: Records, causes: Collection[str]) -> None:
    """Fill the gaps from the rows of the same people under another cause or measure."""
    people = records.group_without(causes, with_age=True)
    known = np.full(people.size, np.nan)
    np.fmax.at(known, people.codes, population)
    gaps = np.isnan(population)
    population[gaps] = known[people.codes[gaps]]


def _from_all_ages(
    population: Floats, records: Records, ages: Mapping[str, Age], gaps: Mask
) -> Mask:
    """Give the gaps what is left of the all-ages population, in groups whose bands cover all ages.

    Several gaps share it as the neighbouring ages suggest. Returns the gaps that had to share.
    """
    series = records.series()
    starts, ends = edges_of(records, ages)
    has_band = ~np.isnan(starts)
    all_ages = records.age.among([text for text, age in ages.items() if age == "total"])
    whole_life = Band(0).years
    years = np.where(has_band, np.minimum(ends, whole_life) - starts, 0)
    known = has_band & ~np.isnan(population)
    left = series.sum(np.where(all_ages, population, 0)) - series.sum(
        np.where(known, population, 0)
    )
    complete = (series.sum(years) == whole_life) & (series.sum(has_band & ~known & ~gaps) == 0)
    usable = complete & (left > 0) & (series.sum(known) > 0)
    gaps = gaps & usable[series.codes]
    if not gaps.any():
        return gaps

    # People per year of age, interpolated within each series. With the series laid end to end,
    # one call does them all.
    widths = np.maximum(np.minimum(ends, _OLDEST_USUAL_AGE) - starts, 1)
    place = series.codes * whole_life + starts + widths / 2
    first, last = np.full(series.size, np.inf), np.full(series.size, -np.inf)
    np.minimum.at(first, series.codes[known], place[known])
    np.maximum.at(last, series.codes[known], place[known])
    own = series.codes[gaps]
    order = np.argsort(place[known])
    density = np.interp(
        np.clip(place[gaps], first[own], last[own]),
        place[known][order],
        (population / widths)[known][order],
    )
    shares = np.zeros(len(records))
    shares[gaps] = density * widths[gaps]
    population[gaps] = left[own] * shares[gaps] / series.sum(shares)[own]
    return gaps & (series.sum(gaps) > 1)[series.codes]
