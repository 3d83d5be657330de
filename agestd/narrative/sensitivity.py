"""Findings about the choice of standard."""

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.pair_scan import PairScan
from agestd.analysis.sensitivity import Sensitivity
from agestd.analysis.verdict import Verdict
from agestd.errors import listing
from agestd.model import formats
from agestd.narrative import Finding, hedged, sentences
from agestd.narrative.compare import every_stratum, obstacle
from agestd.narrative.tables import Display, Format, framed
from agestd.standards import published

WELL_KNOWN = ("segi", "esp2013", "who2000", "us2000", "japan2015")


def sensitivity_finding(
    result: Sensitivity, verdict: Verdict | None, pair: tuple[int, int]
) -> Finding:
    if verdict:
        return verdict_finding(verdict)
    base = result.base
    if all(len(rates.strata.weights) == 1 for rates in result.each):
        return Finding("There is only one age band, so no standard adjusts anything.")
    if pair[0] != pair[1] or not result.shown[pair[0]]:
        return obstacle(Comparison.of_pair(base, *pair)) or Finding(
            "The small-number rule hides one of these rates under some standards."
        )
    rates = result.adjusted[:, pair[0]]
    low, high = (
        f"{formats.number(rates[i])} under {result.names[i]}"
        for i in (rates.argmin(), rates.argmax())
    )
    return Finding(
        f"The same data give an adjusted rate from {low} to {high}, {base.settings.unit}.",
        "So an adjusted rate means something only beside another under the same standard. With "
        "two or more groups, this page tests whether their order depends on it.",
    )


def verdict_finding(verdict: Verdict) -> Finding:
    kind, ratios = verdict.kind, verdict.ratios
    if kind == "level":
        return Finding(
            f"{listing(verdict.names)} have the same rate at every age, so they tie under any "
            "standard."
        )
    unsure = int(((ratios.lower <= 1) & (ratios.upper >= 1)).sum())
    under = "each" if unsure == len(ratios.lower) else str(unsure)
    luck = (
        f"Under {under} of these standards, chance alone could explain the gap." if unsure else ""
    )
    headline, detail = {"proved": _proved, "agree": _agree, "disagree": _disagree}[kind](verdict)
    subject = "which is the higher" if kind == "disagree" else "the gap"
    first, stop, rest = headline.partition(". Starting from")
    if (claim := verdict.claim).could_be_chance:
        return Finding(
            hedged(first, claim, subject).replace(
                "reverse this:", "reverse this in these figures:"
            ),
            sentences(stop[2:] + rest, detail, luck),
        )
    return Finding(headline, sentences(detail, luck))


def _proved(verdict: Verdict) -> Finding:
    (low, high), (one, other) = verdict.bounds, verdict.names
    leader, trailer = (one, other) if high > 1 + 1e-9 else (other, one)
    strata = verdict.result.base.strata
    strict = not verdict.ties_somewhere
    reach = (
        f"at least {formats.ratio(low)}"
        if np.isinf(high)
        else f"between {formats.ratio(low)} and {formats.ratio(high)}"
    )
    bounds = f"Whatever weights these bands are given, the ratio of {one} to {other} stays {reach}."
    merged = len(strata.counts.bands) < len(verdict.result.base.unmerged.bands)
    every = "every age band of the data" if merged else every_stratum(strata)
    return Finding(
        f"No standard can reverse this: the rate for {leader} is "
        f"{'above' if strict else 'at or above'} that for {trailer} in {every}.",
        bounds if high > 0 and np.isfinite(low) else f"There are no events for {trailer}.",
    )


def _agree(verdict: Verdict) -> Finding:
    result, considered = verdict.result, verdict.published or [verdict.start]
    side = verdict.sides[considered[0]]
    moves = {
        index: move
        for index in {*considered, verdict.start}
        if (move := verdict.move(index)) and verdict.sides[index] == side
    }
    if not moves:
        return Finding(
            f"These standards agree that the rate is higher for {verdict.names[bool(side < 0)]}.",
            "The rates cross only in the finest age bands, so a standard with much weight there "
            "could reverse it.",
        )
    closest = min(moves, key=lambda index: moves[index].share)
    start = verdict.start if verdict.start in moves else closest
    leader, move = verdict.names[bool(side < 0)], moves[start]
    which = (
        "All published standards"
        if len(verdict.published) == len(published())
        else "The chosen standards"
    )
    strata = result.each[start].strata
    sources, target = (
        strata.describe(move.taken > 0),
        strata.describe(np.arange(len(move.taken)) == move.target),
    )
    dissent = (
        ""
        if start == verdict.start
        else f"{result.names[verdict.start]}, which you chose, does not agree."
    )
    nearest = (
        f"Of the published standards, {result.names[closest]} is the nearest to reversing it, at "
        f"{_share(moves[closest].share)}."
    )
    return Finding(
        f"{which} agree that the rate is higher for {leader}. Starting from "
        f"{result.names[start]}, it would take moving {_share(move.share)} of the standard's "
        "people to reverse it.",
        sentences(
            dissent,
            f"That move takes people from {sources} to {target}; no smaller one would do.",
            nearest * (closest != start),
        ),
    )


def _share(share: float) -> str:
    return f"{formats.number(100 * share, max(1, formats.decimals_for(100 * share) - 1))}%"


def _disagree(verdict: Verdict) -> Finding:
    result, (one, other) = verdict.result, verdict.names
    camps = {
        side: [i for i in verdict.published or range(len(result.ids)) if verdict.sides[i] == side]
        for side in (1, -1, 0)
    }
    known = [result.ids.index(name) for name in WELL_KNOWN if name in result.ids]
    examples: list[str] = []
    for side, word in ((1, "above"), (-1, "below"), (0, "level with")):
        if camps[side]:
            index = next((i for i in known if i in camps[side]), camps[side][0])
            rates = result.adjusted[index, [verdict.one, verdict.other]]
            places = next(
                (
                    n
                    for n in range(formats.decimals_for(rates[0]), 5)
                    if len({*np.round(rates, n)}) > 1
                ),
                1,
            )
            figures = " against ".join(formats.number(rate, places) for rate in rates)
            examples.append(
                f"{word} {'it' if examples else other} under {result.names[index]} ({figures})"
            )
    smaller = min((side for side in (1, -1) if camps[side]), key=lambda side: len(camps[side]))
    named = listing((result.names[i] for i in camps[smaller]), 10)
    return Finding(
        f"Published standards disagree: {one} is {listing(examples)}.",
        f"The rate is higher for {verdict.names[smaller < 0]} under {named}, and under none of "
        "the others.",
    )


def order_sentence(result: Sensitivity, changes: PairScan, first: int, second: int) -> str:
    return (
        f"In these figures, {changes.flips:,} of the {changes.pairs:,} pairs change order between "
        f"{result.names[first]} and {result.names[second]}."
    )


def flips_table(result: Sensitivity, changes: PairScan, first: int, second: int) -> Display:
    pairs, labels = changes.striking, result.base.labels
    columns = {
        "Group": [labels[i] for i in pairs.groups],
        "Against": [labels[i] for i in pairs.baselines],
    }
    ratios = {
        f"Ratio under {result.names[s]}": result.adjusted[s, pairs.groups]
        / result.adjusted[s, pairs.baselines]
        for s in (first, second)
    }
    return Display(
        "The largest changes of order",
        framed({**columns, **ratios}),
        dict.fromkeys(ratios, formats.ratio),
    )


def matrix_table(result: Sensitivity, chosen: list[int]) -> Display:
    """A few groups run across; many run down."""
    labels, rates = result.base.labels, result.adjusted[chosen]
    names = [result.names[index] for index in chosen]
    places = formats.common_decimals(rates.ravel())
    if len(labels) > 6:
        across, first = dict(zip(names, rates, strict=True)), {"Group": labels}
    else:
        across, first = (
            {f"Rate: {label}": rates[:, i] for i, label in enumerate(labels)},
            {"Standard": names},
        )
    styles: dict[str, Format] = dict.fromkeys(across, places)
    return Display("Adjusted rates under each standard", framed({**first, **across}), styles)


def sources_table(result: Sensitivity, chosen: list[int]) -> Display:
    standards = [result.standards[index] for index in chosen]
    columns = {
        "Standard": [standard.name for standard in standards],
        "Mean age": result.mean_ages[chosen],
        "Source": [sentences(f"{s.citation}.", s.note) for s in standards],
    }
    return Display("The standards and their sources", framed(columns), {"Mean age": 1})
