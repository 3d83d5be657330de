"""Findings about all pairs, the parts of a gap, effect modification and other confounders."""

import numpy as np

from agestd.analysis.compare import Comparison
from agestd.analysis.decompose import Decomposition
from agestd.analysis.modification import stratum_ratios
from agestd.analysis.pair_scan import PairScan
from agestd.errors import Caution, counted
from agestd.methods.confounding import MATERIAL_CHANGE
from agestd.model import formats
from agestd.narrative import Finding, adjusted_for, chance, relative, sentences
from agestd.narrative.compare import obstacle
from agestd.narrative.tables import Display, Format, framed, spans

MEANINGS = {
    "paradox": "The crude comparison opposes every age band.",
    "reversal": "It opposes the adjusted one, but not every band.",
    "masked": "Adjusting widens the ratio by more than 10%.",
    "exaggerated": "Adjusting narrows the ratio by more than 10%.",
    "unchanged": "Adjusting moves the ratio by 10% or less.",
}


def scan_finding(scan: PairScan) -> Finding:
    paradoxes = scan.tally["paradox"]
    headline = f"Adjusting for age changes the order of none of the {scan.pairs:,} pairs."
    if scan.flips:
        strict = "none is" if not paradoxes else "1 is" if paradoxes == 1 else f"{paradoxes:,} are"
        headline = (
            f"Adjusting for age reverses {scan.flips:,} of the {scan.pairs:,} pairs; {strict} "
            "Simpson's paradox in the strict sense."
        )
    left_out = (
        f"The scan leaves out {counted(scan.left_out, 'group')} with no rate or too few events."
        if scan.left_out
        else ""
    )
    return Finding(
        headline, sentences("Among many pairs, some will look striking by chance alone.", left_out)
    )


def tally_table(scan: PairScan) -> Display:
    columns = {
        "Finding": list(scan.tally),
        "Pairs": list(scan.tally.values()),
        "Meaning": [MEANINGS[name] for name in scan.tally],
    }
    return Display("Pairs by finding", framed(columns), {"Pairs": 0})


def striking_table(pairs: Comparison) -> Display:
    labels, ratio = pairs.rates.labels, pairs.ratio
    columns = {
        "Group": [labels[index] for index in pairs.groups],
        "Against": [labels[index] for index in pairs.baselines],
        "Crude ratio": pairs.crude_ratio,
        "Adjusted ratio": ratio.estimate,
        f"{pairs.rates.settings.level} interval": spans(ratio.lower, ratio.upper, None),
        "Finding": pairs.findings,
        "Could the adjusted gap be chance?": np.where(
            (ratio.lower > 1) | (ratio.upper < 1), "Hardly", "Yes"
        ),
    }
    return Display(
        "The most striking pairs",
        framed(columns),
        dict.fromkeys(["Crude ratio", "Adjusted ratio"], formats.ratio),
    )


def decomposition_finding(split: Decomposition, noun: str) -> Finding:
    pair, parts = split.comparison, {name: float(values[0]) for name, values in split.parts.items()}
    if np.isnan(parts["rates"]):
        return obstacle(pair) or Finding(
            "The gap cannot be split, because one group has nobody at some ages.",
            "Choose wider bands or a narrower age range in the sidebar.",
        )
    gap, (one, other) = float(split.crude_difference[0]), pair.names
    places = formats.common_decimals(np.array([parts["rates"], parts["age_structure"]]))
    signed = {name: formats.number(value, places, sign=True) for name, value in parts.items()}
    second = f", {signed['other_structure']} from the mix of {split.factor}" if split.factor else ""
    headline = (
        f"The crude {noun} for {one} minus that for {other} is "
        f"{formats.number(gap, places, sign=True)} "
        f"{pair.rates.settings.unit}: {signed['age_structure']} from the mix of ages{second} and "
        f"{signed['rates']} from the rates themselves."
    )
    opposed = (
        "Age and the rates pull in opposite directions."
        if parts["age_structure"] * parts["rates"] < 0
        else ""
    )
    method = "Das Gupta's" if split.factor else "Kitagawa's"
    return Finding(
        headline,
        sentences(
            opposed,
            f"This is {method} split. It is arithmetic, not cause, and it needs no standard "
            "population.",
        ),
    )


def crossing_warning(pair: Comparison) -> str:
    """Empty unless the first pair's rates cross and differ by age more than chance would give."""
    if not pair.crosses[0]:
        return ""
    strata, directions, ratios = pair.rates.strata, pair.directions[0], stratum_ratios(pair)
    minority = -1 if pair.ratio.estimate[0] > 1 else 1
    clear = ratios.upper < 1 if minority < 0 else ratios.lower > 1
    usual, exception = pair.names[::-minority]
    doubt = (
        "" if clear.any() else " That crossing could be chance, but the ratio does vary with age."
    )
    return Caution(
        f"One number hides rates that cross: the rate is higher for {usual} overall, but for "
        f"{exception} at {strata.describe(directions == minority)}.{doubt}"
    )


def modification_finding(pair: Comparison) -> Finding:
    if blocked := obstacle(pair):
        return blocked
    common, (one, other) = pair.common_ratio, pair.names
    ratio, p = common.ratio, float(common.p_value[0])
    figure = formats.ratio_and_span(ratio.estimate[0], ratio.lower[0], ratio.upper[0])
    summary = f"The Mantel–Haenszel ratio, a single ratio for all ages, is {figure}."
    if np.isnan(p):
        return Finding(
            "Too few age bands have events in both groups to tell whether one ratio fits them all.",
            summary * bool(0 < ratio.estimate[0] < np.inf),
        )
    test = (
        f"Test that all ages share it: χ² = {common.statistic[0]:,.2f} on "
        f"{counted(common.degrees[0], 'degree')} of freedom, {formats.p_phrase(p)}."
    )
    rough = (
        "Many bands have few events, so this test is rough." if common.thin_share[0] > 0.2 else ""
    )
    rough = sentences(
        rough,
        "For risks that are not rare it errs towards finding no difference."
        if pair.rates.settings.is_proportion
        else "",
    )
    if p < pair.rates.settings.alpha:
        headline = (
            f"The ratio of {one} to {other} changes with age, so no single ratio tells the whole "
            "story."
        )
    else:
        headline = (
            f"One ratio of {one} to {other} could fit every age: the differences may be chance."
        )
    return Finding(headline, sentences(summary, test, rough))


def beyond_age_finding(by_age: Comparison, fully: Comparison, noun: str) -> Finding:
    if blocked := obstacle(by_age) or obstacle(fully):
        return blocked
    (one, other), before, after = by_age.names, by_age.ratio.estimate[0], fully.ratio.estimate[0]
    phrase, link = relative(before)
    factor = ", ".join(fully.rates.strata.counts.layers.columns)
    changed = (
        0 < before < np.inf and 0 < after < np.inf and abs(np.log(after / before)) > MATERIAL_CHANGE
    )
    lesson = (
        f"The groups differ in {factor} as well as age, and adjusting for age alone left that in."
        if changed
        else f"Allowing for {factor} changes little."
    )
    return Finding(
        f"Adjusted for age, the {noun} is {phrase} for {one} {link} for {other}. Adjusted for "
        f"{adjusted_for(fully.rates)}, it is {relative(after)[0]}.",
        sentences(
            lesson,
            chance(fully.ratio.lower[0], fully.ratio.upper[0], "any gap that remains"),
            "Things that were not measured may still differ.",
        ),
    )


def beyond_age_table(by_age: Comparison, fully: Comparison) -> Display:
    partly, wholly = by_age.rates, fully.rates
    places, full = (
        formats.common_decimals(partly.crude, partly.adjusted),
        f"Adjusted for {adjusted_for(wholly)}",
    )
    columns = {
        "Group": partly.labels,
        "Crude": partly.crude,
        "Adjusted for age": partly.adjusted,
        "Its interval": spans(*partly.limits, places),
        full: wholly.adjusted,
        "Full interval": spans(*wholly.limits, places),
        "Note": wholly.remarks,
    }
    styles: dict[str, Format] = dict.fromkeys(["Crude", "Adjusted for age", full], places)
    return Display("Crude, age-adjusted and fully adjusted rates", framed(columns), styles)
