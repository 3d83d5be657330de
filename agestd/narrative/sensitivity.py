"""Findings and tables about the choice of standard population."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.pair_scan import PairScan
from agestd.analysis.sensitivity import Sensitivity
from agestd.analysis.verdict import Verdict
from agestd.errors import listing
from agestd.methods.reweighting import Move
from agestd.model import formats
from agestd.model.arrays import Floats
from agestd.narrative import ROUNDING_ERROR, Finding, hedged, ratio_evidence, sentences
from agestd.narrative.compare import every_stratum, obstacle
from agestd.narrative.tables import Display, Format, framed
from agestd.standards import published

WELL_KNOWN = ("segi", "esp2013", "who2000", "us2000", "japan2015")
_MOST_GROUPS_ACROSS = 6
# The values of `Verdict.sides`: where the first group's rate lies, against the second's.
_ABOVE, _BELOW, _LEVEL = 1, -1, 0
_SIDE_WORDS = {_ABOVE: "above", _BELOW: "below", _LEVEL: "level with"}


class _VerdictWords(NamedTuple):
    """The sentences of a verdict on the standards, before they are joined into a finding."""

    conclusion: str
    detail: str | None = None
    what_would_reverse_it: str | None = None


def sensitivity_finding(
    result: Sensitivity, verdict: Verdict | None, pair: tuple[int, int]
) -> Finding:
    """Say whether the standard decides a pair's order, or how far it moves a single rate."""
    if verdict:
        return verdict_finding(verdict)
    one, other = pair
    rate_name = result.base.rate_name
    if all(len(rates.strata.weights) == 1 for rates in result.each):
        return Finding(
            f"There is only one age band, so no standard population changes the {rate_name}."
        )
    if one != other or not result.has_rate[one]:
        return obstacle(Comparison.of_pair(result.base, one, other)) or Finding(
            f"The small-number rule hides one group's {rate_name} under some standard populations."
        )
    rates = result.adjusted[:, one]
    lowest, highest = (
        f"{formats.number(rates[standard])} under {result.names[standard]}"
        for standard in (rates.argmin(), rates.argmax())
    )
    unit = result.base.settings.unit
    return Finding(
        f"The same data give an adjusted {rate_name} from {lowest} to {highest}, {unit}.",
        "So an adjusted rate means something only beside another under the same standard "
        "population. With two or more groups, this page tests whether their order depends on it.",
    )


def short_finding(result: Sensitivity, verdict: Verdict | None, pair: tuple[int, int]) -> Finding:
    """Give only the conclusion of `sensitivity_finding`, and the interval behind any doubt."""
    if verdict:
        return Finding(_verdict_words(verdict).conclusion, sentences(_reason_for_doubt(verdict)))
    return Finding(sensitivity_finding(result, None, pair).headline)


def verdict_finding(verdict: Verdict) -> Finding:
    """Say whether any standard population could change which of two groups is the higher."""
    words = _verdict_words(verdict)
    if verdict.kind == "level":
        return Finding(words.conclusion)
    detail = sentences(words.detail, _intervals_with_one(verdict))
    if doubt := _reason_for_doubt(verdict):  # a hedged headline is long enough already
        return Finding(words.conclusion, sentences(doubt, words.what_would_reverse_it, detail))
    return Finding(sentences(words.conclusion, words.what_would_reverse_it), detail)


def _verdict_words(verdict: Verdict) -> _VerdictWords:
    kind = verdict.kind
    if kind == "proved":
        return _no_standard_reverses(verdict)
    if kind == "agree":
        return _standards_agree(verdict)
    if kind == "disagree":
        return _standards_disagree(verdict)
    return _VerdictWords(
        f"{listing(verdict.names)} have the same {verdict.result.base.rate_name} at every age, so "
        "they tie under any standard population."
    )


def _reason_for_doubt(verdict: Verdict) -> str | None:
    """Show the interval that made a headline say that chance could explain it, if one did."""
    if verdict.kind == "level" or not verdict.claim.could_be_chance:
        return None
    standard = verdict.result.names[verdict.deciding_standard]
    return ratio_evidence(verdict.deciding_pair, f"Under {standard}")


def _intervals_with_one(verdict: Verdict) -> str | None:
    """Count the standards under which the ratio's confidence interval includes 1."""
    includes_one = (verdict.ratios.lower <= 1) & (verdict.ratios.upper >= 1)
    if not includes_one.any():
        return None
    how_many = "each" if includes_one.all() else str(includes_one.sum())
    level = verdict.result.base.settings.level
    return f"The ratio's {level} CI includes 1 under {how_many} of these standard populations."


def _higher_group(verdict: Verdict, side: float) -> str:
    one, other = verdict.names
    return other if side == _BELOW else one


def _no_standard_reverses(verdict: Verdict) -> _VerdictWords:
    """Word the case in which one group's rate is at least as high in every age band."""
    low, high = verdict.bounds
    one, other = verdict.names
    higher, lower = (one, other) if high > 1 + ROUNDING_ERROR else (other, one)
    base, claim = verdict.result.base, verdict.claim
    bands_were_merged = len(base.strata.counts.bands) < len(base.unmerged.bands)
    where = "every age band of the data" if bands_were_merged else every_stratum(base.strata)
    lead = "No standard population can reverse this"
    if claim.could_be_chance:
        lead += " in these figures"
    if verdict.ties_somewhere:
        comparison = f"at least as high for {higher} as for {lower}"
    else:
        comparison = f"higher for {higher} than for {lower}"
    conclusion = f"{lead}: the {base.rate_name} is {comparison} in {where}."

    if verdict.rests_on_suppressed_counts:
        detail = "The bounds of their ratio are left out, as they could reveal a suppressed count."
    elif high > 0 and np.isfinite(low):
        if np.isinf(high):
            bounds = f"at least {formats.ratio(low)}"
        elif formats.ratio(low) == formats.ratio(high):
            bounds = f"at {formats.ratio(low)}"
        else:
            bounds = f"between {formats.ratio(low)} and {formats.ratio(high)}"
        detail = (
            f"Whatever weights these bands are given, the ratio of {one} to {other} stays {bounds}."
        )
    else:
        detail = f"There are no {base.subject.events} for {lower}."
    return _VerdictWords(hedged(conclusion, claim, "the gap"), detail)


def _standards_agree(verdict: Verdict) -> _VerdictWords:
    """Word the case in which the age-specific rates cross, yet the standards give one order."""
    standards = verdict.published or [verdict.start]
    side = verdict.sides[standards[0]]
    # For each standard that agrees, the smallest shift of weight that would reverse the order.
    moves = {}
    for standard in {*standards, verdict.start}:
        move = verdict.move(standard)
        if move and verdict.sides[standard] == side:
            moves[standard] = move

    if not moves:
        which = "These standard populations"
    elif len(verdict.published) == len(published()):
        which = "All published standard populations"
    else:
        which = "The chosen standard populations"
    rate_name, higher = verdict.result.base.rate_name, _higher_group(verdict, side)
    conclusion = f"{which} agree that the {rate_name} is higher for {higher}."
    conclusion = hedged(conclusion, verdict.claim, "the gap")
    if verdict.rests_on_suppressed_counts:
        return _VerdictWords(
            conclusion,
            "Their rates cross, so some other standard could reverse it. What that would take is "
            "left out, as it could reveal a suppressed count.",
        )
    if not moves:
        return _VerdictWords(
            conclusion,
            "The rates cross only in the finest age bands, so a standard with much weight there "
            "could reverse it.",
        )

    nearest = min(moves, key=lambda standard: moves[standard].share)
    start = verdict.start if verdict.start in moves else nearest
    return _VerdictWords(
        conclusion,
        _describe_move(verdict, moves, start, nearest),
        f"Starting from {verdict.result.names[start]}, it would take moving "
        f"{_percent(moves[start].share)} of the standard's people to reverse it.",
    )


def _describe_move(verdict: Verdict, moves: Mapping[int, Move], start: int, nearest: int) -> str:
    """Say between which ages the weights of the standard `start` would have to move."""
    names, strata, move = verdict.result.names, verdict.result.each[start].strata, moves[start]
    sources = strata.describe(move.taken > 0)
    target = strata.describe(np.arange(len(move.taken)) == move.target)
    parts = []
    if start != verdict.start:
        parts.append(f"{names[verdict.start]}, which you chose, does not agree.")
    parts.append(f"That move takes people from {sources} to {target}; no smaller one would do.")
    if nearest != start:
        parts.append(
            f"Of the published standards, {names[nearest]} is the nearest to reversing it, at "
            f"{_percent(moves[nearest].share)}."
        )
    return sentences(*parts)


def _percent(share: float) -> str:
    """Write a share as a percentage with at least one decimal."""
    decimals = max(1, formats.decimals_for(100 * share) - 1)
    return f"{formats.number(100 * share, decimals)}%"


def _standards_disagree(verdict: Verdict) -> _VerdictWords:
    """Word the case in which the order depends on the standard, with an example of each order."""
    result = verdict.result
    one, other = verdict.names
    standards = verdict.published or range(len(result.ids))
    by_side: dict[int, list[int]] = {}
    for side in (_ABOVE, _BELOW, _LEVEL):
        if on_this_side := [index for index in standards if verdict.sides[index] == side]:
            by_side[side] = on_this_side

    examples: list[str] = []
    for side, on_this_side in by_side.items():
        standard = _best_known(result, on_this_side)
        rates = result.adjusted[standard, [verdict.one, verdict.other]]
        decimals = _decimals_to_tell_apart(rates)
        figures = " against ".join(formats.number(rate, decimals) for rate in rates)
        whom = "it" if examples else other
        example = f"{_SIDE_WORDS[side]} {whom} under {result.names[standard]}"
        examples.append(example if verdict.rests_on_suppressed_counts else f"{example} ({figures})")
    conclusion = (
        f"Published standard populations disagree on the {result.base.rate_name}: {one} is "
        f"{listing(examples)}."
    )

    unequal_sides = [side for side in by_side if side != _LEVEL]
    minority = min(unequal_sides, key=lambda side: len(by_side[side]))
    names = listing((result.names[standard] for standard in by_side[minority]), 10)
    return _VerdictWords(
        hedged(conclusion, verdict.claim, "which is the higher"),
        f"The rate is higher for {_higher_group(verdict, minority)} under {names}, and under none "
        "of the others.",
    )


def _best_known(result: Sensitivity, standards: list[int]) -> int:
    """Pick a well-known standard from a list if it has one, and otherwise the first."""
    for name in WELL_KNOWN:
        if name in result.ids and result.ids.index(name) in standards:
            return result.ids.index(name)
    return standards[0]


def _decimals_to_tell_apart(rates: Floats) -> int:
    """Find the decimals at which two rates differ. Rates that are all but equal get one."""
    for decimals in range(formats.decimals_for(rates[0]), 5):
        one, other = np.round(rates, decimals)
        if one != other:
            return decimals
    return 1


def order_sentence(result: Sensitivity, changes: PairScan, first: int, second: int) -> str:
    """Say how many pairs of groups change order between two standards."""
    return (
        f"In these figures, {changes.flips:,} of the {changes.pairs:,} pairs change order by "
        f"{result.base.rate_name} between {result.names[first]} and {result.names[second]}."
    )


def flips_table(result: Sensitivity, changes: PairScan, first: int, second: int) -> Display:
    """Tabulate the pairs whose order changes most between two standards."""
    pairs, labels = changes.striking, result.base.labels
    names = {
        "Group": [labels[group] for group in pairs.groups],
        "Against": [labels[group] for group in pairs.baselines],
    }
    ratios = {}
    for standard in (first, second):
        rates = result.adjusted[standard]
        heading = f"Ratio under {result.names[standard]}"
        ratios[heading] = rates[pairs.groups] / rates[pairs.baselines]
    styles = dict.fromkeys(ratios, formats.ratio)
    return Display("The largest changes of order", framed({**names, **ratios}), styles)


def matrix_table(result: Sensitivity, chosen: list[int]) -> Display:
    """Tabulate every group's rate under each chosen standard. Few groups run across, many down."""
    labels, rates = result.base.labels, result.adjusted[chosen]
    standards = [result.names[index] for index in chosen]
    if len(labels) > _MOST_GROUPS_ACROSS:
        row_names = {"Group": labels}
        columns = dict(zip(standards, rates, strict=True))
    else:
        row_names = {"Standard population": standards}
        columns = {f"Rate: {label}": rates[:, group] for group, label in enumerate(labels)}
    styles: dict[str, Format] = dict.fromkeys(columns, formats.common_decimals(rates.ravel()))
    title = f"Adjusted {result.base.rate_name} under each standard population"
    return Display(title, framed({**row_names, **columns}), styles)


def sources_table(result: Sensitivity, chosen: list[int]) -> Display:
    """Tabulate the chosen standards with their mean ages and citations."""
    standards = [result.standards[index] for index in chosen]
    columns = {
        "Standard population": [standard.name for standard in standards],
        "Mean age": result.mean_ages[chosen],
        "Source": [sentences(f"{standard.citation}.", standard.note) for standard in standards],
    }
    return Display("The standard populations and their sources", framed(columns), {"Mean age": 1})
