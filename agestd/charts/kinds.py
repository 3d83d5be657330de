"""The charts of each kind of result, by name. The first is the usual one."""

from collections.abc import Callable, Mapping
from functools import partial, singledispatch

import numpy as np
import pandas as pd

from agestd.analysis.cohorts import lexis_table
from agestd.analysis.comparison import Comparison
from agestd.analysis.decompose import Decomposition
from agestd.analysis.direct import Rates
from agestd.analysis.indirect_ratios import Ratios
from agestd.analysis.inequality import Inequality
from agestd.analysis.life import LifeExpectancy
from agestd.analysis.measure import Measure
from agestd.analysis.sensitivity import Sensitivity
from agestd.analysis.trend_lines import Trend
from agestd.analysis.verdict import Verdict
from agestd.analysis.years_lost import YearsLost
from agestd.charts import PALETTE, by_age, cohorts, colours_for, forest, sensitivity
from agestd.charts.decompose import gap_by_band, gap_waterfall
from agestd.charts.direct import crude_and_adjusted
from agestd.charts.indirect import funnel_plot, ratio_forest
from agestd.charts.inequality import inequality_line
from agestd.charts.maps import place_map
from agestd.charts.measure import life_gap, ranked, reordering
from agestd.charts.picture import Picture
from agestd.charts.ranking import rankings
from agestd.charts.shading import Shading
from agestd.charts.stacks import pyramids_and_stacks
from agestd.charts.trend import course, groups_over_time
from agestd.errors import InputError
from agestd.narrative.direct import telling_pair
from agestd.places.matching import placing_of

Kinds = Mapping[str, Callable[[], Picture]]


@singledispatch
def kinds_of(result: object) -> Kinds:
    raise InputError(
        "A chart needs the result of an analysis, such as agestd.direct(table), not "
        f"a {type(result).__name__}."
    )


def _in_focus(rates: Rates) -> tuple[list[int], dict[str, str]]:
    few = len(rates.labels) <= len(PALETTE)
    groups = [*(range(len(rates.labels)) if few else telling_pair(rates))]
    return groups, colours_for([rates.labels[index] for index in groups])


def _first_pair(pairs: Comparison, usable: np.ndarray) -> Comparison:
    if not (usable := usable & (pairs.groups != pairs.baselines)).any():
        raise InputError("No group can be compared with the baseline; the result's notes say why.")
    return pairs.pick(int(usable.argmax()))


@kinds_of.register
def _direct(rates: Rates) -> Kinds:
    groups, colours = _in_focus(rates)
    kinds: dict[str, Callable[[], Picture]] = {
        "rates": partial(crude_and_adjusted, rates, colours),
        "ranking": lambda: rankings([(rates, True)], colours)[0],
        "by_age": partial(by_age.rates_by_age, rates, groups, colours),
        "stacks": lambda: pyramids_and_stacks([(rates, True)], groups, colours)[0][1],
    }
    if not rates.strata.counts.rates_only:
        kinds["ages"] = partial(by_age.age_structures, rates, groups, colours)
        kinds["pyramids"] = lambda: pyramids_and_stacks([(rates, False)], groups, colours)[0][0]
    return kinds | _map_of(rates.strata.counts.keys, partial(Shading.of_rates, rates))


def _map_of(keys: pd.DataFrame, shading: Callable[[], Shading]) -> dict[str, Callable[[], Picture]]:
    placing = placing_of(keys)
    return {"map": lambda: place_map(placing, shading())} if placing else {}


@kinds_of.register
def _compare(pairs: Comparison) -> Kinds:
    return {
        "ratios": partial(forest.ratios_to_baseline, pairs, _in_focus(pairs.rates)[1]),
        "by_age": lambda: forest.ratios_by_age(_first_pair(pairs, ~np.isnan(pairs.ratio.estimate))),
    }


@kinds_of.register
def _decompose(split: Decomposition) -> Kinds:
    first = Decomposition(_first_pair(split.comparison, ~np.isnan(split.parts["rates"])))
    return {
        "waterfall": partial(gap_waterfall, first, _in_focus(split.comparison.rates)[1]),
        "by_age": partial(gap_by_band, first),
    }


@kinds_of.register
def _sensitivity(result: Sensitivity) -> Kinds:
    (groups, colours), every = _in_focus(result.base), range(len(result.ids))
    kinds = {
        "rates": partial(sensitivity.rates_by_standard, result, every, groups, colours),
        "ranks": partial(sensitivity.rank_chart, result, every, groups, colours),
        "standards": partial(sensitivity.standard_shapes, result, every),
    }
    if verdict := Verdict.of(result, *telling_pair(result.base)):
        kinds["ratios"] = partial(sensitivity.ratio_by_standard, verdict, every, colours)
    return kinds


@kinds_of.register
def _indirect(ratios: Ratios) -> Kinds:
    many = ratios.tested.sum() > len(PALETTE)
    colours = {} if len(ratios.labels) > len(PALETTE) else colours_for(ratios.labels)
    listed = {"forest": partial(ratio_forest, ratios, colours)}
    funnel = (
        {"funnel": partial(funnel_plot, ratios, colours, ratios.smooths)}
        if ratios.tested.any()
        else {}
    )
    mapped = _map_of(ratios.keys, partial(Shading.of_ratios, ratios, ratios.smooths))
    return (funnel | listed if many else listed | funnel) | mapped


@kinds_of.register
def _trend(trend: Trend) -> Kinds:
    groups, colours = range(min(len(trend.keys), len(PALETTE))), colours_for(trend.labels)
    one = {"trend": partial(course, trend, 0, PALETTE[0])}
    each = {"groups": partial(groups_over_time, trend, groups, colours)}
    kinds: dict[str, Callable[[], Picture]] = {**(each | one if len(groups) > 1 else one | each)}
    if trend.rates:
        kinds["heat_map"] = partial(cohorts.heat_map, trend, 0)
        kinds["periods"] = lambda: cohorts.effect_chart(lexis_table(trend, 0), by_birth=False)
        kinds["cohorts"] = lambda: cohorts.effect_chart(lexis_table(trend, 0), by_birth=True)
    return kinds


@kinds_of.register
def _measure(found: Measure) -> Kinds:
    colours = colours_for(found.labels) if len(found.labels) <= len(PALETTE) else {}
    kinds: dict[str, Callable[[], Picture]] = {"ranking": partial(ranked, found, colours)}
    if isinstance(found, YearsLost):
        kinds["reordering"] = partial(reordering, found, colours)
    if isinstance(found, LifeExpectancy) and found.pairs:
        pairs = (pair for pair in zip(*found.pairs, strict=True) if pair[0] != pair[1])
        if first := next((pair for pair in pairs if found.shown[[*pair]].all()), None):
            shades = colours or colours_for([found.labels[index] for index in first])
            kinds["by_age"] = partial(life_gap, found, *first, shades)
    return kinds | _map_of(found.counts.keys, partial(Shading.of_measure, found))


@kinds_of.register
def _inequality(found: Inequality) -> Kinds:
    if not found.known.any():
        raise InputError(found.remarks[0])
    return {"line": partial(inequality_line, found, int(found.known.argmax()))}
