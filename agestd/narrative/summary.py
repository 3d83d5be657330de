"""Each kind of result in brief, for a terminal or a notebook."""

from functools import singledispatch
from typing import NamedTuple

import numpy as np

from agestd.analysis.claims import clear_gaps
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
from agestd.errors import amount, counted, listing
from agestd.model.ages import describe_ages
from agestd.model.arrays import positions
from agestd.model.result import Result
from agestd.model.table import Table
from agestd.narrative import Finding, sentences
from agestd.narrative.against import against_finding
from agestd.narrative.compare import pair_finding
from agestd.narrative.decompose import decomposition_finding
from agestd.narrative.direct import rates_finding, telling_pair
from agestd.narrative.indirect import funnel_finding, group_finding, smoothing_finding
from agestd.narrative.inequality import inequality_finding
from agestd.narrative.measure import life_gap_finding, measure_finding
from agestd.narrative.sensitivity import sensitivity_finding
from agestd.narrative.trend import average_finding, gap_finding

_TOLD_ONE_BY_ONE = 3


class Summary(NamedTuple):
    finding: Finding
    needed: tuple[str, ...]  # columns that are shown however narrow the screen
    wanted: tuple[str, ...] = ()  # more, in the order in which they earn their room

    def needing(self, *columns: str) -> "Summary":
        return self._replace(needed=(*self.needed, *columns))


BY_AGE = Summary(
    Finding(""),
    ("rate", "weight", "contribution"),
    ("events", "population", "lower", "upper", "share"),
)
COHORTS = Summary(Finding(""), ("estimate", "lower", "upper"))


@singledispatch
def summarize(result: Result) -> Summary:
    raise NotImplementedError(f"{type(result).__name__} has no summary")


def contents(table: Table) -> str:
    events, population = table.sums()
    held = [counted(events, "event")] if "events" in table.holds else []
    held += [f"a population of {amount(population)}"] if "population" in table.holds else []
    columns = [f"{name} ({len(levels):,})" for name, levels in table.levels.items()]
    split = f", by {listing(columns)}" if columns else ""
    if table.is_ready_made:
        return f"{counted(len(table.keys), 'ready-made rate')}{split}."
    return (
        f"{listing(held) or 'rates'} in {counted(len(table.bands), 'age band')} "
        f"({describe_ages(table.bands)}){split}."
    )


@summarize.register
def _table(table: Table) -> Summary:
    return Summary(
        Finding(f"A table of {contents(table)}", table.lack()),
        ("age_from", "age_to", "events", "population"),
        ("rate_per_100000", "standard", "events_at_most", "events_of_unknown_age"),
    )


@summarize.register
def _direct(rates: Rates) -> Summary:
    return Summary(
        rates_finding(rates, telling_pair(rates)),
        (
            "adjusted_rate",
            "lower",
            "upper",
            *("rank", "rank_lower", "rank_upper") * rates.with_ranks,
        ),
        ("crude_rate", "events", "population"),
    )


def _lone_pair(pairs: Comparison) -> Comparison | None:
    others = positions(pairs.groups != pairs.baselines)
    if len(others) != 1:
        return None
    return pairs.pick(others[0])


@summarize.register
def _compare(pairs: Comparison) -> Summary:
    others, ratios, clear = pairs.groups != pairs.baselines, pairs.ratio.estimate, clear_gaps(pairs)
    flips = pairs.findings.count("paradox") + pairs.findings.count("reversal")
    whole = (
        f"{counted((~np.isnan(ratios[others])).sum(), 'adjusted rate')} compared with the "
        "baseline's"
    )
    higher, lower = others & (ratios > 1 + 1e-9), others & (ratios < 1 - 1e-9)
    plain = f"{higher.sum():,} came out higher and {lower.sum():,} lower"
    tally = Finding(
        _tally(
            whole, (clear & higher).sum(), "clearly higher", (clear & lower).sum(), "clearly lower"
        ),
        f"As plain counts, {plain}, and adjusting reverses {flips or 'none'} of the crude "
        "comparisons.",
    )
    if not pairs.rates.are_counted:
        tally = Finding(f"Of {whole}, {plain}.")
    pair = _lone_pair(pairs)
    return Summary(
        pair_finding(pair) if pair else against_finding(pairs) if pairs.marked else tally,
        ("ratio", "lower", "upper", *["position"] * pairs.marked),
        ("crude_ratio", "finding", "p_value", "difference"),
    )


@summarize.register
def _decompose(split: Decomposition) -> Summary:
    pairs, parts = split.comparison, split.parts
    known = (pairs.groups != pairs.baselines) & ~np.isnan(parts["rates"])
    by_age = np.abs(parts["age_structure"]) > np.abs(parts["rates"])
    tally = Finding(
        f"The mix of ages counts for more than the rates themselves in {by_age[known].sum():,} of "
        f"{counted(known.sum(), 'gap')} from the baseline.",
        "The split is arithmetic, not cause.",
    )
    pair = _lone_pair(pairs)
    return Summary(
        decomposition_finding(Decomposition(pair), "rate") if pair else tally,
        ("crude_difference", "age_structure", "rates", *["other_structure"] * bool(split.factor)),
    )


@summarize.register
def _sensitivity(result: Sensitivity) -> Summary:
    pair, ranks = telling_pair(result.base), result.ranks[:, result.shown]
    finding = Finding(
        f"In these figures, across {counted(len(result.standards), 'standard')}, the rank "
        "changes for "
        f"{(ranks != ranks[0]).any(axis=0).sum():,} of {counted(ranks.shape[1], 'group')}."
    )
    if len(result.shown) <= 2:
        finding = sensitivity_finding(result, Verdict.of(result, *pair), pair)
    return Summary(finding, ("standard", "adjusted_rate"), ("rank", "lower", "upper"))


@summarize.register
def _indirect(ratios: Ratios) -> Summary:
    judged = positions(ratios.judged) or [0]
    if len(judged) > _TOLD_ONE_BY_ONE:
        finding = funnel_finding(ratios)
    else:
        finding = _together([group_finding(ratios, group, len(judged)) for group in judged])
    if ratios.smooths:
        return Summary(
            smoothing_finding(ratios),
            ("ratio", "smoothed_ratio"),
            ("smoothed_lower", "smoothed_upper", "observed", "expected"),
        )
    return Summary(
        finding, ("ratio", "lower", "upper"), ("observed", "expected", "p_value", "funnel")
    )


@summarize.register
def _trend(trend: Trend) -> Summary:
    groups, noun = range(len(trend.keys)), "adjusted rate" if trend.rates else "rate"
    pairs = [pair for pair in trend.baselines.items() if pair[0] != pair[1]]
    if len(groups) <= _TOLD_ONE_BY_ONE:
        told = (average_finding(trend, group, noun, len(groups)) for group in groups)
        finding = Finding(" ".join(sentences(*found) for found in told))
    else:
        fitted = [group for group in groups if trend.line(group).fit]
        kinds = [trend.claim(group, len(fitted)).kind for group in fitted]
        rising, falling = kinds.count("rising"), kinds.count("falling")
        whole = counted(len(fitted), "fitted trend")
        up = sum(fit.slope.estimate > 0 for group in fitted if (fit := trend.line(group).fit))
        finding = Finding(
            _tally(whole, rising, "clearly rising", falling, "clearly falling"),
            f"As plain counts, {up:,} rise on average and {len(fitted) - up:,} do not."
            * bool(fitted),
        )
        if trend.is_of_estimates:
            finding = Finding(
                f"Of {whole}, {up:,} rise on average and {len(fitted) - up:,} do not."
            )
    pairs = pairs or [(0, 1)] * (len(groups) == 2)
    if len(pairs) <= _TOLD_ONE_BY_ONE:
        gaps = (gap_finding(trend, *pair, len(pairs)).headline for pair in pairs)
        finding = finding._replace(detail=sentences(finding.detail, *gaps))
    return Summary(
        finding, ("start", "end", "apc", "lower", "upper"), ("aapc_difference", "p_value", "aapc")
    )


@summarize.register
def _measure(found: Measure) -> Summary:
    finding, wanted = (
        measure_finding(found),
        ("years_lost", "rank", "death_rate_rank", "crude_rate", "difference"),
    )
    if isinstance(found, LifeExpectancy) and found.pairs:
        pairs = [(int(a), int(b)) for a, b in zip(*found.pairs, strict=True) if a != b]
        if 0 < len(pairs) <= _TOLD_ONE_BY_ONE:
            finding = _together([life_gap_finding(found, *pair, len(pairs)) for pair in pairs])
    return Summary(finding, (found.column, "lower", "upper"), wanted)


@summarize.register
def _inequality(found: Inequality) -> Summary:
    sets = range(len(found.keys))
    if len(sets) <= _TOLD_ONE_BY_ONE:
        finding = _together([inequality_finding(found, index) for index in sets])
    elif found.rates.are_counted:
        kinds, whole = (
            [found.claim(index).kind for index in sets],
            counted(found.known.sum(), "line"),
        )
        finding = Finding(
            _tally(
                whole,
                kinds.count("falling"),
                "clearly higher for the deprived",
                kinds.count("rising"),
                "clearly lower",
            )
        )
    else:
        finding = Finding(
            f"Of {found.known.sum():,} lines, {(found.line.slope < 0).sum():,} are higher at the "
            "deprived end."
        )
    return Summary(finding, ("slope_index", "lower", "upper"), ("relative_index", "excess_events"))


def _together(findings: list[Finding]) -> Finding:
    return (
        findings[0]
        if len(findings) == 1
        else Finding(" ".join(dict.fromkeys(f.headline for f in findings)))
    )


def _tally(whole: str, some: int, kind: str, others: int, other_kind: str) -> str:
    if whole.startswith("0 "):
        return "There is nothing to tell; the notes say why."
    if not some + others:
        return f"Of {whole}, none is {kind} or {other_kind}: chance could explain each."
    return (
        f"Of {whole}, {some:,} {'is' if some == 1 else 'are'} {kind} and {others:,} {other_kind}, "
        "allowing for their number."
    )
