"""Findings about all pairs of groups."""

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.pair_scan import PairScan
from agestd.errors import counted
from agestd.model import formats
from agestd.narrative import Finding, sentences
from agestd.narrative.tables import Display, framed, spans

MEANINGS = {
    "paradox": "The crude comparison opposes every age band.",
    "reversal": "It opposes the adjusted one, but not every band.",
    "masked": "Adjusting widens the ratio by more than 10%.",
    "exaggerated": "Adjusting narrows the ratio by more than 10%.",
    "unchanged": "Adjusting moves the ratio by 10% or less.",
}


def scan_finding(scan: PairScan) -> Finding:
    """Say how many pairs of groups change order when adjusted for age."""
    detail = []
    if scan.clear is not None:
        detail.append(
            "Among many pairs, some look striking by chance alone, and the test allows for that."
        )
    if scan.left_out:
        detail.append(
            f"The scan leaves out {counted(scan.left_out, 'group')} with no rate or too few events."
        )
    return Finding(_reversals(scan), sentences(*detail))


def _reversals(scan: PairScan) -> str:
    if not scan.flips:
        return f"Adjusting for age changes the order of none of the {scan.pairs:,} pairs."
    paradoxes = scan.tally["paradox"]
    if paradoxes == 0:
        how_many = "none is"
    elif paradoxes == 1:
        how_many = "1 is"
    else:
        how_many = f"{paradoxes:,} are"
    text = (
        f"In these figures, adjusting for age reverses {scan.flips:,} of the {scan.pairs:,} "
        f"pairs; {how_many} Simpson's paradox in the strict sense."
    )
    if scan.clear is None:  # there are no counts to test
        return text
    if scan.clear == 0:
        return f"{text} Chance could explain every one."
    return f"{text} Chance could hardly explain {scan.clear:,} of the reversals."


def paradoxes_finding(pairs: Comparison, name: str) -> Finding:
    """Count the places that form Simpson's paradox with the place called `name`."""
    lower, higher = int((pairs.crude_ratio < 1).sum()), int((pairs.crude_ratio > 1).sum())
    headline = (
        f"{_places_have(lower)} a lower crude {pairs.rates.rate_name} than {name} "
        f"and yet a higher rate at every "
        "age."
    )
    if pairs.rates.are_counted:
        headline = f"In these figures, {headline}"

    detail = []
    if lower:
        detail.append("That is Simpson's paradox.")
    if higher or not lower:
        detail.append(
            f"The other way round, {_places_have(higher)} a higher crude rate and a lower one at "
            "every age."
        )
    if pairs.rates.are_counted and len(pairs.groups):
        detail.append(_chance_of_paradoxes(pairs))
    return Finding(headline[0].upper() + headline[1:], sentences(*detail))


def _places_have(number: int) -> str:
    if number == 0:
        return "no place has"
    if number == 1:
        return "one place has"
    return f"{number:,} places have"


def _chance_of_paradoxes(pairs: Comparison) -> str:
    """Count the pairs whose crude and adjusted gaps both survive a Bonferroni correction."""
    alpha = pairs.rates.settings.alpha / pairs.among
    significant = (pairs.tested_p_values < alpha) & (pairs.crude_contrast.p_value < alpha)
    if significant.any():
        return f"Chance could hardly explain {significant.sum():,} of them."
    return "Chance could explain each."


def tally_table(scan: PairScan) -> Display:
    """Tabulate how many pairs have each kind of finding."""
    columns = {
        "Finding": list(scan.tally),
        "Pairs": list(scan.tally.values()),
        "Meaning": [MEANINGS[name] for name in scan.tally],
    }
    return Display("Pairs by finding", framed(columns), {"Pairs": 0})


def striking_table(pairs: Comparison, title: str = "The most striking pairs") -> Display:
    """Tabulate chosen pairs' crude and adjusted ratios, tested for multiple comparisons."""
    labels, ratio = pairs.rates.labels, pairs.ratio
    columns = {
        "Group": [labels[index] for index in pairs.groups],
        "Against": [labels[index] for index in pairs.baselines],
        "Crude ratio": pairs.crude_ratio,
        "Adjusted ratio": ratio.estimate,
        f"{pairs.rates.settings.level} interval": spans(ratio.lower, ratio.upper, None),
        "Finding": pairs.findings,
    }
    if pairs.rates.are_counted:
        significant = pairs.tested_p_values * pairs.among < pairs.rates.settings.alpha
        columns["Could the adjusted gap be chance?"] = np.where(significant, "Hardly", "Yes")
    return Display(
        title,
        framed(columns),
        dict.fromkeys(["Crude ratio", "Adjusted ratio"], formats.ratio),
    )
