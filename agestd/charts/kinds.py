"""The charts of each kind of result, by name. The first is the usual one."""

from collections.abc import Callable, Sequence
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
from agestd.charts.stacks import PyramidsAndStacks, pyramids_and_stacks
from agestd.charts.trend import groups_over_time, trend_chart
from agestd.errors import InputError
from agestd.model.arrays import Mask
from agestd.model.subject import Subject
from agestd.narrative.direct import telling_pair
from agestd.places.matching import placing_of

Kinds = dict[str, Callable[[], Picture]]


@singledispatch
def kinds_of(result: object) -> Kinds:
    """Name the charts of a result, each with a function that draws it."""
    raise InputError(
        "A chart needs the result of an analysis, such as agestd.direct(table), not "
        f"a {type(result).__name__}."
    )


def subject_of(result: object) -> Subject:
    """What any result that has charts is about."""
    if isinstance(result, Decomposition):
        result = result.comparison
    if isinstance(result, Comparison):
        return result.rates.subject
    if isinstance(result, Sensitivity):
        return result.base.subject
    assert isinstance(result, Rates | Ratios | Trend | Measure | Inequality)
    return result.subject


def _groups_in_focus(rates: Rates) -> list[int]:
    """Choose all groups if each can have a colour, or else the two that are most telling."""
    if len(rates.labels) <= len(PALETTE):
        return list(range(len(rates.labels)))
    return list(telling_pair(rates))


def _colours_in_focus(rates: Rates) -> dict[str, str]:
    return colours_for([rates.labels[group] for group in _groups_in_focus(rates)])


def _colours_if_few(labels: Sequence[str]) -> dict[str, str]:
    return colours_for(labels) if len(labels) <= len(PALETTE) else {}


def _first_pair(pairs: Comparison, usable: Mask) -> Comparison:
    """Pick the first usable comparison that is not of a baseline with itself."""
    usable = usable & (pairs.groups != pairs.baselines)
    if not usable.any():
        raise InputError("No group can be compared with the baseline; the result's notes say why.")
    return pairs.pick(int(usable.argmax()))


def _map_of(keys: pd.DataFrame, shading: Callable[[], Shading]) -> Kinds:
    """Offer a map if the groups are places on one of the built-in maps."""
    placing = placing_of(keys)
    return {"map": lambda: place_map(placing, shading())} if placing else {}


@kinds_of.register
def _direct(rates: Rates) -> Kinds:
    groups, colours = _groups_in_focus(rates), _colours_in_focus(rates)

    def pair(adjusted: bool) -> PyramidsAndStacks:
        return pyramids_and_stacks([(rates, adjusted)], groups, colours)[0]

    kinds: Kinds = {
        "rates": partial(crude_and_adjusted, rates, colours),
        "ranking": lambda: rankings([(rates, True)], colours)[0],
        "by_age": partial(by_age.rates_by_age, rates, groups, colours),
        "stacks": lambda: pair(adjusted=True).stacks,
    }
    if not rates.strata.counts.rates_only:
        kinds["ages"] = partial(by_age.age_structures, rates, groups, colours)
        kinds["pyramids"] = lambda: pair(adjusted=False).pyramids
    return kinds | _map_of(rates.strata.counts.keys, partial(Shading.of_rates, rates))


@kinds_of.register
def _compare(pairs: Comparison) -> Kinds:
    return {
        "ratios": partial(forest.ratios_to_baseline, pairs, _colours_in_focus(pairs.rates)),
        "by_age": lambda: forest.ratios_by_age(_first_pair(pairs, ~np.isnan(pairs.ratio.estimate))),
    }


@kinds_of.register
def _decompose(split: Decomposition) -> Kinds:
    first = Decomposition(_first_pair(split.comparison, ~np.isnan(split.parts["rates"])))
    return {
        "waterfall": partial(gap_waterfall, first, _colours_in_focus(split.comparison.rates)),
        "by_age": partial(gap_by_band, first),
    }


@kinds_of.register
def _sensitivity(result: Sensitivity) -> Kinds:
    groups, colours = _groups_in_focus(result.base), _colours_in_focus(result.base)
    standards = range(len(result.ids))
    kinds: Kinds = {
        "rates": partial(sensitivity.rates_by_standard, result, standards, groups, colours),
        "ranks": partial(sensitivity.rank_chart, result, standards, groups, colours),
        "standards": partial(sensitivity.standard_shapes, result, standards),
    }
    if verdict := Verdict.of(result, *telling_pair(result.base)):
        kinds["ratios"] = partial(sensitivity.ratio_by_standard, verdict, standards, colours)
    return kinds


@kinds_of.register
def _indirect(ratios: Ratios) -> Kinds:
    colours = _colours_if_few(ratios.labels)
    forest_plot = partial(ratio_forest, ratios, colours)
    funnel = partial(funnel_plot, ratios, colours, ratios.smooths)
    kinds: Kinds
    if ratios.in_funnel.sum() > len(PALETTE):
        kinds = {"funnel": funnel, "forest": forest_plot}
    elif ratios.in_funnel.any():
        kinds = {"forest": forest_plot, "funnel": funnel}
    else:
        kinds = {"forest": forest_plot}
    return kinds | _map_of(ratios.keys, partial(Shading.of_ratios, ratios, ratios.smooths))


@kinds_of.register
def _trend(trend: Trend) -> Kinds:
    groups = range(min(len(trend.keys), len(PALETTE)))
    first_group = partial(trend_chart, trend, 0, PALETTE[0])
    each_group = partial(groups_over_time, trend, groups, colours_for(trend.labels))
    kinds: Kinds
    if len(groups) > 1:
        kinds = {"groups": each_group, "trend": first_group}
    else:
        kinds = {"trend": first_group, "groups": each_group}
    if trend.rates:
        kinds["heat_map"] = partial(cohorts.heat_map, trend, 0)
        kinds["periods"] = lambda: cohorts.effect_chart(lexis_table(trend, 0), by_birth=False)
        kinds["cohorts"] = lambda: cohorts.effect_chart(lexis_table(trend, 0), by_birth=True)
    return kinds


@kinds_of.register
def _measure(found: Measure) -> Kinds:
    colours = _colours_if_few(found.labels)
    kinds: Kinds = {"ranking": partial(ranked, found, colours)}
    if isinstance(found, YearsLost):
        kinds["reordering"] = partial(reordering, found, colours)
    if isinstance(found, LifeExpectancy) and found.pairs:
        for group, baseline in zip(*found.pairs, strict=True):
            if group != baseline and found.has_rate[group] and found.has_rate[baseline]:
                pair_colours = colours or colours_for([found.labels[group], found.labels[baseline]])
                kinds["by_age"] = partial(life_gap, found, group, baseline, pair_colours)
                break
    return kinds | _map_of(found.counts.keys, partial(Shading.of_measure, found))


@kinds_of.register
def _inequality(found: Inequality) -> Kinds:
    if not found.known.any():
        raise InputError(found.remarks[0])
    return {"line": partial(inequality_line, found, int(found.known.argmax()))}
