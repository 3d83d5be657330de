"""Findings about all pairs of groups."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.analysis.pair_scan import PairScan
from agestd.errors import counted
from agestd.model import formats
from agestd.narrative import Finding, evidence, sentences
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
    if scan.clear is not None and scan.flips:
        detail.append(_reversal_evidence(scan.striking))
    if scan.left_out:
        detail.append(
            f"The scan leaves out {counted(scan.left_out, 'group')} with no rate or too few "
            f"{scan.striking.rates.subject.events}."
        )
    return Finding(_reversals(scan), sentences(*detail))


def _reversals(scan: PairScan) -> str:
    adjusting = f"the {scan.striking.rates.rate_name} for age"
    if not scan.flips:
        return f"Adjusting {adjusting} changes the order of none of the {scan.pairs:,} pairs."
    paradoxes = scan.tally["paradox"]
    if paradoxes == 0:
        how_many = "none is"
    elif paradoxes == 1:
        how_many = "1 is"
    else:
        how_many = f"{paradoxes:,} are"
    text = (
        f"In these figures, adjusting {adjusting} reverses {scan.flips:,} of the "
        f"{scan.pairs:,} pairs; {how_many} Simpson's paradox in the strict sense."
    )
    if scan.clear is None:  # there are no counts to test
        return text
    if scan.clear == 0:
        return f"{text} Chance could explain every one."
    return f"{text} {_too_large(scan.clear, 'the reversals')}"


def _too_large(number: int, whole: str) -> str:
    return f"Of {whole}, {number:,} {'is' if number == 1 else 'are'} too large to be chance."


def _reversal_evidence(pairs: Comparison) -> str:
    """Show the two intervals that decide a reversal, for the first clear one or else the first."""
    is_reversed = (pairs.crude_ratio > 1) != (pairs.ratio.estimate > 1)
    first = int(np.argmax(is_reversed & claims.clear_both_ways(pairs)))
    pair = pairs.pick(first, pairs.among)
    one, other = pair.names
    return (
        f"For example, the crude ratio of {one} to {other} is {evidence(claims.crude_gap(pair))}, "
        f"and the adjusted ratio {evidence(claims.gap(pair))}. A reversal is clear only if both "
        "intervals leave out 1."
    )


def paradoxes_finding(pairs: Comparison, name: str) -> Finding:
    """Count the places that form Simpson's paradox with the place called `name`."""
    lower, higher = int((pairs.crude_ratio < 1).sum()), int((pairs.crude_ratio > 1).sum())
    headline = (
        f"{_places_have(lower)} a lower crude {pairs.rates.rate_name} than {name} and yet a higher "
        "rate at every age."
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
    clear = int(claims.clear_both_ways(pairs).sum())
    verdict = _too_large(clear, "these paradoxes") if clear else "Chance could explain each."
    return sentences(verdict, _reversal_evidence(pairs))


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
    labels, ratio, level = pairs.rates.labels, pairs.ratio, pairs.rates.settings.level
    columns = {
        "Group": [labels[index] for index in pairs.groups],
        "Against": [labels[index] for index in pairs.baselines],
        "Crude ratio": pairs.crude_ratio,
        "Adjusted ratio": ratio.estimate,
        f"{level} CI": spans(ratio.lower, ratio.upper, None),
        "Finding": pairs.findings,
    }
    if pairs.rates.are_counted:
        tested = pairs.tested_ratio
        significant = (tested.lower > 1) | (tested.upper < 1)
        heading = f"{level} CI, widened for {counted(pairs.among, 'pair')}"
        columns[heading] = spans(tested.lower, tested.upper, None)
        columns["Adjusted gap"] = np.where(significant, "Too large to be chance", "Could be chance")
    return Display(
        title,
        framed(columns),
        dict.fromkeys(["Crude ratio", "Adjusted ratio"], formats.ratio),
    )
