"""Findings and tables for indirect standardization: observed against expected events."""

import numpy as np
import pandas as pd

from agestd.analysis.claims import Claim, Interval
from agestd.analysis.direct import Rates
from agestd.analysis.indirect_claims import Outliers, departure, outliers
from agestd.analysis.indirect_ratios import FEWEST_IN_A_FUNNEL, Ratios, fewest_shown
from agestd.errors import amount, counted, listing
from agestd.methods.poisson import METHODS
from agestd.model import formats
from agestd.model.arrays import Floats, Mask, positions
from agestd.model.cells import ABSENT, NO_EVENTS, SUPPRESSED
from agestd.model.counts import labels_of
from agestd.model.small_numbers import FEW_EVENTS
from agestd.model.subject import Subject
from agestd.narrative import (
    Finding,
    evidence,
    filter_phrases,
    hedged,
    interval_text,
    is_about_one,
    p_text,
    sentences,
)
from agestd.narrative.tables import Display, Format, count, framed, spans

_MOST_WITHOUT_FUNNEL = 6  # groups


def not_comparable(subject: Subject) -> str:
    """Warn against comparing one group's SMR with another's."""
    return (
        f"Two indirect {subject.ratio_name}s are not strictly comparable with each other, because "
        "each is weighted by its own group's ages. Compare each with 1."
    )


def ratio_heading(subject: Subject) -> str:
    """What an axis or a column of observed ÷ expected is called."""
    return "Observed ÷ expected" if subject.ratio_name == "ratio" else subject.ratio_name


def ratio_title(subject: Subject) -> str:
    """The title of a picture or table of SMRs, such as "Observed and expected deaths (SMR)"."""
    title = f"Observed and expected {subject.full_events}"
    return title if subject.ratio_name == "ratio" else f"{title} ({subject.ratio_name})"


def basis(ratios: Ratios, with_interval: bool = True) -> str:
    """Write the subtitle of an SMR: its reference rates, ages and confidence interval."""
    settings = ratios.settings
    parts = [f"Reference: {ratios.reference_name}", ratios.ages, *filter_phrases(settings)]
    if ratios.rows.estimates:
        parts.append(ratios.rows.estimates_name)
    elif with_interval:
        parts.append(f"{settings.level} CI ({METHODS[ratios.method]})")
    return " · ".join(parts)


def ratio_finding(observed: float, expected: float, claim: Claim, subject: Subject) -> Finding:
    """Compare observed with expected events, and give the SMR with the interval that judged it."""
    assert claim.interval is not None
    smr = claim.interval.estimate
    verdict = _smr_words(smr)
    if claim.is_significant:
        verdict += ", a gap too large to be chance"
    elif claim.could_be_chance and not is_about_one(smr):
        verdict += ", but chance could explain it"
    events = subject.event if observed == 1 else subject.full_events
    if observed == 1 and subject.full_events != subject.events:
        events += f" ({subject.full_events})"
    headline = f"{amount(observed)} {events} against {formats.number(expected)} expected."
    return Finding(f"{headline} That is {verdict}.", _figures(claim, f"The {_full_name(subject)}"))


def _full_name(subject: Subject) -> str:
    return f"{subject.ratio_name} (observed ÷ expected)"


def _figures(claim: Claim, lead: str) -> str:
    """Give an SMR with its confidence interval and p-value, as far as it has them."""
    test = f"; {p_text(claim)}" if claim.was_tested else ""
    return f"{lead} is {evidence(claim)}{test}."


def _smr_words(smr: float) -> str:
    if smr >= 2:
        return f"{smr:,.1f} times as many as expected"
    if is_about_one(smr):
        return "as many as expected"
    direction = "more" if smr > 1 else "fewer"
    return f"{formats.percent(abs(smr - 1))} {direction} than expected"


def group_finding(ratios: Ratios, group: int, among: int = 1) -> Finding:
    """Describe one group's SMR. `among` is the number of groups from which it was picked."""
    subject, name = ratios.subject, ratios.labels[group] if len(ratios.keys.columns) else None
    if not ratios.has_ratio[group]:
        return _no_ratio(ratios, [group])
    claim = departure(ratios, group, among)
    headline, figures = ratio_finding(
        ratios.observed[group], ratios.expected[group], claim, subject
    )
    detail = sentences(
        figures,
        _why_the_table_differs(ratios, [group], among),
        _what_expected_means(ratios),
        ratios.remarks[group],
    )
    return Finding(f"{name}: {headline}" if name else headline, detail)


def _no_ratio(ratios: Ratios, groups: list[int]) -> Finding:
    """Name groups that have no SMR, and give the reason."""
    subject = ratios.subject
    headline = f"There is no {subject.ratio_name} of {subject.full_events} to judge"
    if len(ratios.keys.columns):
        headline += f" for {listing((ratios.labels[group] for group in groups), 3)}"
    remarks = {ratios.remarks[group] for group in groups}
    reason = remarks.pop() if len(remarks) == 1 else "The table says why."
    return Finding(f"{headline}.", reason)


def _with_nothing_to_rank(ratios: Ratios) -> Finding:
    """Say which groups lack an SMR, when at most a total or the reference has one."""
    lacking = positions(~ratios.has_ratio & ~ratios.is_reference)
    if lacking and not (ratios.has_ratio & ~ratios.is_reference).any():
        return _no_ratio(ratios, lacking)
    return group_finding(ratios, int(ratios.has_ratio.argmax()))


def _what_expected_means(ratios: Ratios) -> str:
    return f"Expected means at the age-specific rates of {ratios.reference_name}."


def _why_the_table_differs(ratios: Ratios, groups: list[int], among: int) -> str | None:
    """Name the textbook intervals that the table shows, if others decided these groups' claims."""
    left_out = []
    if ratios.reference_is_noisy[groups].any():
        left_out.append(f"chance in the rates of {ratios.reference_name}")
    if ratios.tests_are_widened and ratios.in_funnel[groups].any():
        left_out.append("overdispersion")
    if among > 1:
        left_out.append("multiple comparisons")
    if not left_out or not ratios.rows.are_counted:
        return None
    textbook, level = ratios.ratio[groups], ratios.settings.level
    intervals = listing(spans(textbook.lower, textbook.upper, None))
    reasons = listing(left_out, last="or")
    if len(groups) == 1:
        return f"The table's {level} CI, {intervals}, does not allow for {reasons}."
    return f"The table's {level} CIs, {intervals}, do not allow for {reasons}."


def _named_figures(ratios: Ratios, groups: list[int], among: int) -> str:
    """Give some groups' SMRs, with the intervals that judged them and then the table's."""
    name = ratios.subject.ratio_name
    figures = [
        _figures(departure(ratios, group, among), f"The {name} for {ratios.labels[group]}")
        for group in groups
    ]
    return sentences(*figures, _why_the_table_differs(ratios, groups, among))


def overall_finding(ratios: Ratios) -> Finding:
    """Describe a few groups one by one, and more of them as a funnel."""
    groups = positions(ratios.is_ranked) or positions(ratios.has_ratio)
    if len(groups) >= FEWEST_IN_A_FUNNEL:
        return funnel_finding(ratios)
    if ratios.is_reference[groups].all():
        return _with_nothing_to_rank(ratios)
    if len(groups) == 1:
        return group_finding(ratios, groups[0])
    headlines = [group_finding(ratios, group, len(groups)).headline for group in groups]
    figures = _named_figures(ratios, groups, len(groups))
    return Finding(sentences(*headlines), sentences(figures, _what_expected_means(ratios)))


def funnel_finding(ratios: Ratios, picked: int | None = None) -> Finding:
    """Say which groups stand out from the funnel, and how a `picked` group fares."""
    if not ratios.is_ranked.any():
        return _with_nothing_to_rank(ratios)
    if not ratios.in_funnel.any():
        return _range_of_ratios(ratios)
    found, groups = outliers(ratios), int(ratios.in_funnel.sum())
    named: list[int] = []
    if found.claim.kind == "outlier":
        headline, test = _with_outliers(ratios, found), None
        # The headline names a group that is alone on its side.
        named = [int(side.argmax()) for side in (found.high, found.low) if side.sum() == 1]
        named = named or [found.furthest]
    else:
        headline, test = _without_outliers(ratios, found)
    if picked is not None and ratios.has_ratio[picked] and picked not in named:
        named.append(picked)
    figures = _named_figures(ratios, named, groups) if named else None
    advice = None
    if found.claim.is_significant and ratios.dispersion.phi > 2 and not ratios.overdispersed:
        advice = "The groups vary widely, so consider allowing for overdispersion."
    return Finding(headline, sentences(test, figures, advice))


def _with_outliers(ratios: Ratios, found: Outliers) -> str:
    """Write the headline for a funnel in which some groups stand out."""

    def who(groups: Mask, others: str = "") -> str:
        if groups.sum() == 1:
            return f"{ratios.labels[int(groups.argmax())]} has"
        return f"{groups.sum():,}{others} have"

    events, groups = ratios.subject.full_events, counted(ratios.in_funnel.sum(), "group")
    standing_out = positions(found.high | found.low)
    if len(standing_out) == 1:
        group = standing_out[0]
        return (
            f"{ratios.labels[group]} stands out among the {groups}, with "
            f"{_excess_words(ratios.ratio.estimate[group], events)}. This gap is too large to be "
            "chance."
        )
    if found.high.any() and found.low.any():
        low = who(found.low, " others")
        count = f"{who(found.high)} more {events} than expected and {low} fewer"
    elif found.high.any():
        count = f"{who(found.high)} more {events} than expected"
    else:
        count = f"{who(found.low)} fewer {events} than expected"
    return f"Of {groups}, {count}. These gaps are too large to be chance."


def _excess_words(smr: float, events: str) -> str:
    """An SMR in everyday words, such as "19% more deaths than expected"."""
    if smr >= 2:
        return f"{smr:,.1f} times the expected number of {events}"
    direction = "more" if smr > 1 else "fewer"
    return f"{formats.percent(abs(smr - 1))} {direction} {events} than expected"


def _without_outliers(ratios: Ratios, found: Outliers) -> Finding:
    """Describe a funnel in which no single group stands out."""
    groups, events = int(ratios.in_funnel.sum()), ratios.subject.full_events
    outside = sum(1 for flag in ratios.flags if flag)
    far_outside = [
        label for label, flag in zip(ratios.labels, ratios.flags, strict=True) if "99.8" in flag
    ]
    count = f"{outside:,} {'lies' if outside == 1 else 'lie'} outside the funnel's 95% limits"
    if ratios.too_few_for_overdispersion:
        headline = f"Too few groups ({groups}) to allow for overdispersion in {events}."
        if far_outside:
            verb = "lies" if len(far_outside) == 1 else "lie"
            headline += f" {listing(far_outside, 3)} {verb} outside even the widened funnel."
        return Finding(headline, "So few groups cannot show how much groups usually vary.")
    test = (
        f"Of them, {count}, where chance alone would put about {formats.number(0.05 * groups, 1)} "
        f"({evidence(found.claim)} for the funnel as a whole)."
    )
    if found.claim.is_significant:
        headline = (
            f"The {groups:,} groups' {events} stray too far from the numbers expected to be "
            "chance, though no one group stands out."
        )
        return Finding(headline, test)
    usual = "Overdispersion and chance" if ratios.overdispersed else "Chance"
    headline = (
        f"{usual} could explain how far the {groups:,} groups' {events} stray from the numbers "
        "expected."
    )
    if far_outside:
        verb = "lies" if len(far_outside) == 1 else "lie"
        test += (
            f" {listing(far_outside, 3)} {verb} outside the 99.8% limits too, but those do not "
            f"allow for {_what_the_funnel_leaves_out(ratios)}."
        )
    return Finding(headline, test)


def _what_the_funnel_leaves_out(ratios: Ratios) -> str:
    left_out = ["the number of groups"]
    if ratios.overdispersed:
        left_out.append("the error in measuring overdispersion")
    if ratios.reference_is_noisy.any():
        left_out.append(f"chance in the rates of {ratios.reference_name}")
    return listing(left_out, last="or")


def _range_of_ratios(ratios: Ratios) -> Finding:
    values = np.where(ratios.is_ranked, ratios.ratio.estimate, np.nan)
    lowest, highest = (
        f"{formats.ratio(values[group])} for {ratios.labels[group]}"
        for group in (np.nanargmin(values), np.nanargmax(values))
    )
    subject = ratios.subject
    return Finding(
        f"For {subject.full_events}, the {_full_name(subject)} runs from {lowest} to {highest}."
    )


def smoothing_finding(ratios: Ratios) -> Finding:
    """Say how far empirical Bayes smoothing moves the SMRs, or give them plain if it cannot."""
    variance, subject = ratios.smoothed.variance, ratios.subject
    name = f"{subject.ratio_name}s for {subject.full_events}"
    if np.isnan(variance):
        return overall_finding(ratios)
    claim = outliers(ratios).claim
    if variance == 0 and claim.could_be_chance:
        return Finding(
            f"The {name} vary by no more than chance would give ({p_text(claim)}), so smoothing "
            "puts them all at their mean."
        )
    if variance == 0:
        return Finding(f"Smoothing finds no general spread in the {name}: all go to their mean.")
    raw, smoothed = ratios.ratio.estimate, ratios.smoothed
    moves_most = int(np.nanargmax(np.abs(smoothed.estimate - raw)))
    if abs(smoothed.estimate[moves_most] - raw[moves_most]) < 0.01:
        return Finding(
            f"Smoothing moves the {name} by under 0.01: the groups are large for how much they "
            "differ."
        )
    before, after = (
        formats.ratio_span(np.nanmin(values), np.nanmax(values))
        for values in (raw[ratios.in_funnel], smoothed.estimate[ratios.in_funnel])
    )
    headline = f"Smoothed, the {name} run from {after}, instead of {before}."
    moved = Interval(
        smoothed.estimate[moves_most], smoothed.lower[moves_most], smoothed.upper[moves_most]
    )
    return Finding(
        hedged(headline, claim, f"what spread is left ({p_text(claim)})"),
        f"The fewer {subject.events} a group expects, the further it is pulled towards the mean. "
        f"{ratios.labels[moves_most]} moves most, from {formats.ratio(raw[moves_most])} to "
        f"{interval_text(moved, ratios.settings.level)}.",
    )


def which_method(rates: Rates) -> Finding:
    """Advise on whether direct or indirect standardization suits the data."""
    unreliable, subject = int(rates.unreliable.sum()), rates.subject
    if unreliable:
        return Finding(
            f"The indirect method suits these {subject.full_events}: {unreliable:,} of "
            f"{counted(len(rates.labels), 'group')} {'has' if unreliable == 1 else 'have'} under "
            f"{FEW_EVENTS} or no direct rate.",
            "The direct method needs a dependable rate in every age band. The indirect method "
            f"needs only the total number of {subject.events}.",
        )
    lead = f"The direct method suits these {subject.full_events}: every group has"
    if rates.strata.counts.estimates:
        return Finding(f"{lead} a rate at every age.")
    return Finding(
        f"{lead} {FEW_EVENTS} or more.",
        "Direct rates under one standard population can all be compared with each other, so "
        "prefer them when the counts allow.",
    )


def ratios_table(ratios: Ratios, direct: Rates | None = None) -> Display:
    """Tabulate the SMRs, highest first: with their tests, or beside the `direct` rates."""
    ratio, heading, level = ratios.ratio, ratio_heading(ratios.subject), ratios.settings.level
    columns: dict[str, object] = {
        "Group": ratios.labels,
        "Observed": ratios.observed,
        "Expected": ratios.expected,
        heading: ratio.estimate,
        f"{level} CI": spans(ratio.lower, ratio.upper, None),
    }
    if direct is None:
        columns["p"] = ratio.p_value
        columns["Excess"] = ratios.observed - ratios.expected
        if len(ratios.labels) > _MOST_WITHOUT_FUNNEL:
            columns["Funnel"] = ratios.flags
    if ratios.smooths:
        columns["Smoothed"] = ratios.smoothed.estimate
        columns[f"Smoothed {level} CI"] = spans(ratios.smoothed.lower, ratios.smoothed.upper, None)

    indirect_heading = f"Indirect rate {ratios.settings.unit}"
    direct_heading = f"Direct rate {ratios.settings.unit}"
    if not np.isnan(ratios.rate).all():
        columns[indirect_heading] = ratios.rate
    if direct is None:
        rate_decimals = formats.common_decimals(ratios.rate)
    else:
        columns[direct_heading] = _matching_direct_rates(ratios, direct)
        rate_decimals = formats.common_decimals(ratios.rate, direct.adjusted)
    columns["Note"] = ratios.remarks

    expected_decimals = formats.common_decimals(ratios.expected)
    styles: dict[str, Format] = {
        "Observed": count,
        "Expected": expected_decimals,
        "Excess": expected_decimals,
        heading: formats.ratio,
        "Smoothed": formats.ratio,
        "p": formats.p_value,
        indirect_heading: rate_decimals,
        direct_heading: rate_decimals,
    }
    totals_last = np.lexsort([-ratio.estimate, ratios.is_whole])
    return Display(ratio_title(ratios.subject), framed(columns, totals_last), styles)


def _matching_direct_rates(ratios: Ratios, direct: Rates) -> Floats:
    """Look up each group's directly standardized rate by its label."""
    by_label = pd.Series(direct.adjusted, direct.labels).groupby(level=0).first()
    return np.asarray(by_label.reindex(ratios.labels), dtype=np.float64)


def expected_table(ratios: Ratios, group: int) -> Display:
    """Show the working: population × reference rate, in each stratum that has anyone in it."""
    rows = np.flatnonzero(ratios.group == group)
    cells = ratios.rows.cells[rows, 0]
    occupied = (cells.population > 0) | (cells.events > 0)

    # A group has several rows when the reference is matched on a column besides age, such as sex.
    split_by = [name for name in ratios.matched if name not in ratios.keys]
    row_labels = labels_of(ratios.rows.keys.iloc[rows][split_by])
    strata = []
    for row, band in np.argwhere(occupied):
        ages = str(ratios.rows.bands[band])
        strata.append(f"{row_labels[row]}, {ages}" if split_by else ages)

    events = np.where(cells.has(ABSENT | SUPPRESSED | NO_EVENTS), np.nan, cells.events)
    reference_rates = ratios.reference.rates[rows][occupied] * ratios.settings.per
    expected = ratios.expected_cells[rows][occupied]
    fewest = fewest_shown(ratios.settings)
    # One hidden count would be the total less the others, so all of them go.
    if (events[occupied] < fewest).any():
        events = np.full(events.shape, np.nan)
    if ratios.reference.is_from_study and _has_hidden_counts(ratios):
        reference_rates = expected = np.full(len(expected), np.nan)
    population = ratios.exposure[rows]
    rate_heading = f"Reference rate {ratios.settings.unit}"
    columns = {
        "Stratum": [*strata, "Total"],
        "Population": [*population[occupied], population.sum()],
        rate_heading: [*reference_rates, np.nan],
        "Expected": [*expected, ratios.expected[group]],
        "Observed": [*events[occupied], ratios.observed[group]],
    }
    styles: dict[str, Format] = {
        "Population": amount,
        rate_heading: 2,
        "Expected": 3,
        "Observed": count,
    }
    title = f"Expected {ratios.subject.full_events}: {ratios.labels[group]}"
    return Display(title, framed(columns), styles)


def _has_hidden_counts(ratios: Ratios) -> bool:
    """Whether the rule hides a count by age, which the rate of a pool of them could give away."""
    cells = ratios.rows.cells
    return bool(((cells.events < fewest_shown(ratios.settings)) & (cells.population > 0)).any())
