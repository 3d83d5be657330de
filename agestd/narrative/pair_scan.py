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
    paradoxes, tested = scan.tally["paradox"], scan.clear is not None
    headline = f"Adjusting for age changes the order of none of the {scan.pairs:,} pairs."
    if scan.flips:
        strict = "none is" if not paradoxes else "1 is" if paradoxes == 1 else f"{paradoxes:,} are"
        luck = (
            f"Chance could hardly explain {scan.clear:,} of the reversals."
            if scan.clear
            else "Chance could explain every one."
        )
        headline = (
            f"In these figures, adjusting for age reverses {scan.flips:,} of the {scan.pairs:,} "
            f"pairs; {strict} Simpson's paradox in the strict sense."
        ) + f" {luck}" * tested
    left_out = (
        f"The scan leaves out {counted(scan.left_out, 'group')} with no rate or too few events."
        if scan.left_out
        else ""
    )
    return Finding(
        headline,
        sentences(
            "Among many pairs, some look striking by chance alone, and the test allows for that."
            * tested,
            left_out,
        ),
    )


def paradoxes_finding(pairs: Comparison, name: str, noun: str) -> Finding:
    lower, higher = (int(side.sum()) for side in (pairs.crude_ratio < 1, pairs.crude_ratio > 1))
    counted_events = pairs.rates.are_counted
    lead = "In these figures, " * counted_events

    def places(count: int) -> str:
        return f"{count:,} places have" if count > 1 else f"{'one' if count else 'no'} place has"

    headline = (
        f"{lead}{places(lower)} a lower crude {noun} than {name} and yet a higher rate at every "
        "age."
    )
    converse = (
        f"The other way round, {places(higher)} a higher crude rate and a lower one at every age."
    )
    luck = ""
    if counted_events and len(pairs.groups):
        alpha = pairs.rates.settings.alpha / pairs.among
        clear = ((pairs.tested_p_values < alpha) & (pairs.crude_contrast.p_value < alpha)).sum()
        luck = (
            f"Chance could hardly explain {clear:,} of them."
            if clear
            else "Chance could explain each."
        )
    return Finding(
        headline[0].upper() + headline[1:],
        sentences(
            "That is Simpson's paradox." * bool(lower), converse * bool(higher or not lower), luck
        ),
    )


def tally_table(scan: PairScan) -> Display:
    columns = {
        "Finding": list(scan.tally),
        "Pairs": list(scan.tally.values()),
        "Meaning": [MEANINGS[name] for name in scan.tally],
    }
    return Display("Pairs by finding", framed(columns), {"Pairs": 0})


def striking_table(pairs: Comparison, title: str = "The most striking pairs") -> Display:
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
        clear = pairs.tested_p_values * pairs.among < pairs.rates.settings.alpha
        columns["Could the adjusted gap be chance?"] = np.where(clear, "Hardly", "Yes")
    return Display(
        title,
        framed(columns),
        dict.fromkeys(["Crude ratio", "Adjusted ratio"], formats.ratio),
    )
