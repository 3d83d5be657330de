"""Each kind of result in brief, for a terminal or a notebook."""

from collections.abc import Mapping
from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from agestd.analysis.claims import Claim, clear_gaps, clearest_gap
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
from agestd.narrative import ROUNDING_ERROR, Finding, ratio_evidence, sentences
from agestd.narrative.against import against_finding
from agestd.narrative.compare import pair_finding
from agestd.narrative.decompose import decomposition_finding
from agestd.narrative.direct import rates_finding, telling_pair
from agestd.narrative.indirect import overall_finding, smoothing_finding
from agestd.narrative.inequality import inequality_finding, slope_sentence
from agestd.narrative.measure import baseline_finding, measure_finding
from agestd.narrative.sensitivity import sensitivity_finding
from agestd.narrative.trend import each_trend_finding, yearly_change
from agestd.narrative.trend_gaps import baseline_trends_finding, gap_finding

_TOLD_ONE_BY_ONE = 3  # with more findings than this, they are counted instead


class Summary(NamedTuple):
    """A result's finding, and which of its columns to print."""

    finding: Finding
    needed: tuple[str, ...]  # columns that are shown however narrow the screen
    wanted: tuple[str, ...] = ()  # more, in the order in which they earn their room

    def needing(self, *columns: str) -> "Summary":
        """Return a copy that always shows these columns too."""
        return self._replace(needed=(*self.needed, *columns))


BY_AGE = Summary(
    Finding(""),
    ("rate", "weight", "contribution"),
    ("events", "population", "lower", "upper", "share"),
)
COHORTS = Summary(Finding(""), ("estimate", "lower", "upper"))


@singledispatch
def summarize(result: Result) -> Summary:
    """Summarize any result. Each type of result registers its own function below."""
    raise NotImplementedError(f"{type(result).__name__} has no summary")


def contents(table: Table) -> str:
    """Say what a table holds: its totals, age bands and group columns."""
    columns = [f"{name} ({len(levels):,})" for name, levels in table.levels.items()]
    split = f", by {listing(columns)}" if columns else ""
    if table.is_ready_made:
        return f"{counted(len(table.keys), 'ready-made rate')}{split}."
    events, population = table.sums()
    totals = []
    if "events" in table.holds:
        totals.append(table.subject.counted(events))
    if "population" in table.holds:
        totals.append(f"a population of {amount(population)}")
    held = listing(totals) if totals else "rates"
    return (
        f"{held} in {counted(len(table.bands), 'age band')} ({describe_ages(table.bands)}){split}."
    )


@summarize.register
def _table(table: Table) -> Summary:
    return Summary(
        Finding(f"A table of {contents(table)}", sentences(table.what_is_missing())),
        ("age_from", "age_to", "events", "population"),
        ("rate_per_100000", "standard", "events_at_most", "events_of_unknown_age"),
    )


@summarize.register
def _direct(rates: Rates) -> Summary:
    summary = Summary(
        rates_finding(rates, telling_pair(rates)),
        ("adjusted_rate", "lower", "upper"),
        ("crude_rate", "events", "population"),
    )
    return summary.needing("rank", "rank_lower", "rank_upper") if rates.with_ranks else summary


def _lone_pair(pairs: Comparison) -> Comparison | None:
    """Return the only comparison of a group with another, or None if there is not just one."""
    others = positions(pairs.groups != pairs.baselines)
    if len(others) != 1:
        return None
    return pairs.pick(others[0])


def _without_wholes(pairs: Comparison) -> Comparison:
    """Leave out the groups that include the others, unless nothing else is compared."""
    is_baseline = pairs.groups == pairs.baselines
    is_whole = pairs.rates.is_whole[pairs.groups] & ~is_baseline
    if not is_whole.any() or (is_whole | is_baseline).all():
        return pairs
    return replace(pairs, groups=pairs.groups[~is_whole], baselines=pairs.baselines[~is_whole])


def _wholes_left_out(pairs: Comparison, parts: Comparison) -> str | None:
    wholes = np.setdiff1d(pairs.groups, parts.groups)
    if len(wholes) > 1:
        return f"The {len(wholes):,} totals are only in the table."
    if len(wholes):
        return f"The whole, {pairs.rates.labels[wholes[0]]}, is only in the table."
    return None


@summarize.register
def _compare(pairs: Comparison) -> Summary:
    if pairs.marked and not _lone_pair(pairs):
        finding = against_finding(pairs)
    else:
        parts = _without_wholes(pairs)
        pair = _lone_pair(parts)
        headline, detail = pair_finding(pair) if pair else _count_comparisons(parts)
        finding = Finding(headline, sentences(detail, _wholes_left_out(pairs, parts)))
    summary = Summary(
        finding, ("ratio", "lower", "upper"), ("crude_ratio", "finding", "p_value", "difference")
    )
    return summary.needing("position") if pairs.marked else summary


def _count_comparisons(pairs: Comparison) -> Finding:
    others, ratios = pairs.groups != pairs.baselines, pairs.ratio.estimate
    compared = int((~np.isnan(ratios[others])).sum())
    subject = (
        f"{counted(compared, 'group')} compared with the baseline on the adjusted "
        f"{pairs.rates.rate_name}"
    )
    higher = others & (ratios > 1 + ROUNDING_ERROR)
    lower = others & (ratios < 1 - ROUNDING_ERROR)
    plain_counts = f"{higher.sum():,} came out higher and {lower.sum():,} lower"
    if not pairs.rates.are_counted:
        return Finding(f"Of {subject}, {plain_counts}.")
    significant = clear_gaps(pairs)
    clear = {
        "clearly higher": int((significant & higher).sum()),
        "clearly lower": int((significant & lower).sum()),
    }
    reversals = pairs.findings.count("paradox") + pairs.findings.count("reversal")
    clearest = clearest_gap(pairs)
    return Finding(
        _tally(compared, subject, clear),
        sentences(
            ratio_evidence(clearest, "In the clearest case") if clearest else None,
            f"As plain counts, {plain_counts}, and adjusting reverses {reversals or 'none'} of the "
            "crude comparisons.",
        ),
    )


@summarize.register
def _decompose(split: Decomposition) -> Summary:
    pairs, parts = split.comparison, split.parts
    told = _without_wholes(pairs)
    if pair := _lone_pair(told):
        finding = decomposition_finding(Decomposition(pair))
    else:
        known = (pairs.groups != pairs.baselines) & ~np.isnan(parts["rates"])
        known &= np.isin(pairs.groups, told.groups)
        mostly_age = np.abs(parts["age_structure"]) > np.abs(parts["rates"])
        finding = Finding(
            "The mix of ages counts for more than the rates themselves in "
            f"{mostly_age[known].sum():,} of {counted(known.sum(), 'gap')} from the baseline's "
            f"crude {pairs.rates.rate_name}.",
            "The split is arithmetic, not cause.",
        )
    summary = Summary(finding, ("crude_difference", "age_structure", "rates"))
    return summary.needing("other_structure") if split.factor else summary


@summarize.register
def _sensitivity(result: Sensitivity) -> Summary:
    if len(result.has_rate) <= 2:
        pair = telling_pair(result.base)
        finding = sensitivity_finding(result, Verdict.of(result, *pair), pair)
    else:
        ranks = result.ranks[:, result.has_rate & ~result.base.is_whole]
        rank_changes = (ranks != ranks[0]).any(axis=0)
        finding = Finding(
            f"In these figures, across {counted(len(result.standards), 'standard population')}, "
            f"the rank by {result.base.rate_name} changes for {rank_changes.sum():,} of "
            f"{counted(len(rank_changes), 'group')}."
        )
    return Summary(finding, ("standard", "adjusted_rate"), ("rank", "lower", "upper"))


@summarize.register
def _indirect(ratios: Ratios) -> Summary:
    if ratios.smooths and not np.isnan(ratios.smoothed.variance):
        return Summary(
            smoothing_finding(ratios),
            ("ratio", "smoothed_ratio"),
            ("smoothed_lower", "smoothed_upper", "observed", "expected"),
        )
    return Summary(
        overall_finding(ratios),
        ("ratio", "lower", "upper"),
        ("observed", "expected", "p_value", "funnel"),
    )


@summarize.register
def _trend(trend: Trend) -> Summary:
    against_baseline = baseline_trends_finding(trend) if trend.baselines else None
    return Summary(
        against_baseline or _trends_finding(trend),
        ("start", "end", "apc", "lower", "upper"),
        ("aapc_difference", "p_value", "aapc"),
    )


def _trends_finding(trend: Trend) -> Finding:
    """Tell the groups' own trends, and then any few gaps between them."""
    are_few = len(trend.keys) <= _TOLD_ONE_BY_ONE
    finding = each_trend_finding(trend) if are_few else _count_trends(trend)
    pairs = trend.pairs_to_compare
    if len(pairs) > _TOLD_ONE_BY_ONE:
        return finding
    gaps = [sentences(*gap_finding(trend, group, base, len(pairs))) for group, base in pairs]
    return Finding(finding.headline, sentences(finding.detail, *gaps))


def _count_trends(trend: Trend) -> Finding:
    slopes = {}
    for group in range(len(trend.keys)):
        if fit := trend.line(group).fit:
            slopes[group] = fit.slope.estimate
    fitted = len(slopes)
    subject = f"{counted(fitted, 'fitted trend')} in the {trend.rate_name}"
    rising = sum(slope > 0 for slope in slopes.values())
    plain_counts = f"{rising:,} rise on average and {fitted - rising:,} do not"
    if trend.is_of_estimates:
        return Finding(f"Of {subject}, {plain_counts}.")
    tested = {group: trend.claim(group, fitted) for group in slopes}
    kinds = [claim.kind for claim in tested.values()]
    clear = {"clearly rising": kinds.count("rising"), "clearly falling": kinds.count("falling")}
    headline = _tally(fitted, subject, clear)
    if not fitted:
        return Finding(headline)
    clearest = _clearest(tested)
    change, example = tested[clearest].interval, None
    if change is not None and change.has_limits:
        figures = yearly_change(change, trend.settings.level, among=fitted)
        example = f"The clearest change is for {trend.labels[clearest]}: {figures}."
    return Finding(headline, sentences(example, f"As plain counts, {plain_counts}."))


def _clearest(tested: Mapping[int, Claim]) -> int:
    """Pick the position whose claim has the strongest evidence, to show as an example."""

    def weakness(position: int) -> tuple[bool, bool, float]:
        claim = tested[position]
        return not claim.is_significant, not claim.was_tested, np.nan_to_num(claim.p_value, nan=1)

    return min(tested, key=weakness)


@summarize.register
def _measure(found: Measure) -> Summary:
    finding = measure_finding(found)
    if isinstance(found, LifeExpectancy) and found.pairs:
        pairs = [
            (int(group), int(base))
            for group, base in zip(*found.pairs, strict=True)
            if group != base
        ]
        if 0 < len(pairs) <= _TOLD_ONE_BY_ONE:
            finding = baseline_finding(found, pairs)
    return Summary(
        finding,
        (found.column, "lower", "upper"),
        ("years_lost", "rank", "death_rate_rank", "crude_rate", "difference"),
    )


@summarize.register
def _inequality(found: Inequality) -> Summary:
    sets, lines = range(len(found.keys)), int(found.known.sum())
    subject = f"{counted(lines, 'line')} of inequality in the {found.rates.rate_name}"
    if len(sets) == 1:
        finding = inequality_finding(found)
    elif len(sets) <= _TOLD_ONE_BY_ONE:
        headlines = [inequality_finding(found, index).headline for index in sets]
        slopes = [slope_sentence(found, index) for index in positions(found.known)]
        finding = Finding(sentences(*headlines), sentences(*slopes))
    elif found.rates.are_counted:
        tested = {index: found.claim(index) for index in positions(found.known)}
        kinds = [claim.kind for claim in tested.values()]
        clear = {
            "clearly higher for the deprived": kinds.count("falling"),
            "clearly lower": kinds.count("rising"),
        }
        example = slope_sentence(found, _clearest(tested)) if tested else ""
        finding = Finding(_tally(lines, subject, clear), example)
    else:
        falling = (found.line.slope < 0).sum()
        finding = Finding(f"Of {subject}, {falling:,} are higher at the deprived end.")
    return Summary(finding, ("slope_index", "lower", "upper"), ("relative_index", "excess_events"))


def _tally(total: int, subject: str, clear: dict[str, int]) -> str:
    """Say how many of `total` results are clear after allowing for multiple comparisons.

    `subject` names them all, as in "12 lines". `clear` has the count for each of two directions.
    """
    if total == 0:
        return "There is nothing to tell; the notes say why."
    (direction, number), (opposite, opposite_number) = clear.items()
    if number + opposite_number == 0:
        return f"Of {subject}, none is {direction} or {opposite}: chance could explain each."
    return (
        f"Of {subject}, {number:,} {'is' if number == 1 else 'are'} {direction} and "
        f"{opposite_number:,} {opposite}, allowing for their number."
    )
