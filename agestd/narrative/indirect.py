"""Findings and tables for indirect standardization: observed against expected events."""

import numpy as np
import pandas as pd

from agestd.analysis import claims
from agestd.analysis.claims import Claim
from agestd.analysis.direct import Rates
from agestd.analysis.indirect_ratios import Ratios
from agestd.errors import amount, counted
from agestd.methods.contrasts import Contrast
from agestd.methods.poisson import METHODS
from agestd.model import formats
from agestd.model.arrays import Floats
from agestd.model.cells import ABSENT, NO_EVENTS, SUPPRESSED
from agestd.model.counts import labels_of
from agestd.model.small_numbers import FEW_EVENTS
from agestd.narrative import Finding, could_explain, filter_phrases, hedged, is_about_one, sentences
from agestd.narrative.tables import Display, Format, count, framed, spans

_MOST_WITHOUT_FUNNEL = 6  # groups


def not_comparable(ratios: str = "these ratios") -> str:
    """Warn against comparing one group's indirect ratio with another's."""
    return (
        f"Two of {ratios} are not strictly comparable with each other, because each is weighted "
        "by its own group's ages. Compare each with 1."
    )


def basis(ratios: Ratios, with_interval: bool = True) -> str:
    """Write the subtitle of an SMR: its reference rates, ages and confidence interval."""
    settings = ratios.settings
    parts = [f"Reference: {ratios.reference_name}", ratios.ages, *filter_phrases(settings)]
    if ratios.rows.estimates:
        parts.append("estimates")
    elif with_interval:
        parts.append(f"{settings.level} {METHODS[ratios.method]} intervals")
    return " · ".join(parts)


def ratio_finding(
    observed: float,
    expected: float,
    ratio: Contrast,
    level: str,
    claim: Claim,
    subject: str | None = None,
    chance_among: int | None = None,
) -> Finding:
    """Compare observed with expected events, and give the SMR with its confidence interval.

    `chance_among` is the number of groups, if the claim fails only for multiple comparisons.
    """
    smr, p_value = float(ratio.estimate), float(ratio.p_value)
    tested = not np.isnan(p_value)

    verdict = _smr_words(smr)
    if tested and not is_about_one(smr):
        verdict += f", which chance {could_explain(claim)}"
    if chance_among is not None:
        verdict += f" among {chance_among:,} groups"
    headline = (
        f"{counted(observed, 'event')} against {formats.number(expected)} expected. "
        f"That is {verdict}."
    )
    if subject:
        headline = f"{subject}: {headline}"

    figures = formats.ratio(smr)
    if tested:
        interval = formats.ratio_span(float(ratio.lower), float(ratio.upper))
        figures += f", with a {level} interval of {interval}; {formats.p_phrase(p_value)}"
    return Finding(
        headline, f"Observed ÷ expected (the SMR for deaths, SIR for cases) is {figures}."
    )


def _smr_words(smr: float) -> str:
    if smr >= 2:
        return f"{smr:,.1f} times as many as expected"
    if is_about_one(smr):
        return "as many as expected"
    direction = "more" if smr > 1 else "fewer"
    return f"{formats.percent(abs(smr - 1))} {direction} than expected"


def group_finding(ratios: Ratios, group: int, among: int = 1) -> Finding:
    """Describe one group's SMR. `among` is the number of groups from which it was picked."""
    name = ratios.labels[group] if len(ratios.keys.columns) else None
    if not ratios.has_ratio[group]:
        whose = f" for {name}" if name else ""
        return Finding(f"There is no ratio to judge{whose}.", ratios.remarks[group])
    claim = claims.departure(ratios, group, among)
    stands_only_alone = not claim.is_significant and claims.departure(ratios, group).is_significant
    headline, figures = ratio_finding(
        ratios.observed[group],
        ratios.expected[group],
        ratios.ratio[group],
        ratios.settings.level,
        claim,
        name,
        chance_among=among if stands_only_alone else None,
    )
    reference = f"Expected means at the age-specific rates of {ratios.reference_name}."
    return Finding(headline, sentences(reference, figures, ratios.remarks[group]))


def funnel_finding(ratios: Ratios) -> Finding:
    """Say how many groups lie outside the funnel's limits, and whether chance explains that."""
    if not ratios.in_funnel.any():
        return _range_of_ratios(ratios)
    claim, judged = claims.outliers(ratios), int(ratios.has_ratio.sum())
    above, below = ratios.flags.count("above 99.8%"), ratios.flags.count("below 99.8%")
    outside = sum(1 for flag in ratios.flags if flag)
    far_outside = (
        f"Of {judged:,} groups, {above:,} {'lies' if above == 1 else 'lie'} above the funnel's "
        f"99.8% limits and {below:,} below."
    )

    if claim.kind == "outlier":
        headline, detail = far_outside, []
    else:
        headline, detail = _without_outlier(ratios, claim, outside), [far_outside]
    detail.append(
        f"Outside the 95% limits: {outside:,}, where chance alone would put about "
        f"{0.05 * judged:,.0f}."
    )
    if claim.is_significant and ratios.dispersion.phi > 2 and not ratios.overdispersed:
        detail.append(
            "The groups vary more than chance allows, so consider allowing for overdispersion."
        )
    return Finding(headline, sentences(*detail))


def _without_outlier(ratios: Ratios, claim: Claim, outside: int) -> str:
    """Write the headline for a funnel in which no single group stands out."""
    judged = int(ratios.has_ratio.sum())
    if claim.is_significant:
        return (
            f"Of {judged:,} groups, {outside:,} lie outside the funnel's 95% limits, more than "
            "chance would give."
        )
    lead = "Allowing for overdispersion, the" if ratios.overdispersed else "The"
    return (
        f"{lead} {judged:,} groups differ from what was expected by no more than chance would give."
    )


def _range_of_ratios(ratios: Ratios) -> Finding:
    values = np.where(ratios.has_ratio, ratios.ratio.estimate, np.nan)
    lowest, highest = (
        f"{formats.ratio(values[group])} for {ratios.labels[group]}"
        for group in (np.nanargmin(values), np.nanargmax(values))
    )
    return Finding(f"Observed ÷ expected runs from {lowest} to {highest}.")


def smoothing_finding(ratios: Ratios) -> Finding:
    """Say how far empirical Bayes smoothing moves the SMRs."""
    variance = ratios.smoothed.variance
    if np.isnan(variance):
        return Finding("There is nothing to smooth.")
    if variance == 0:
        return Finding(
            "The groups vary by no more than chance would give, so smoothing puts them all at "
            "their mean."
        )
    raw, smoothed = ratios.ratio.estimate, ratios.smoothed.estimate
    moves_most = int(np.nanargmax(np.abs(smoothed - raw)))
    if abs(smoothed[moves_most] - raw[moves_most]) < 0.01:
        return Finding(
            "Smoothing moves no ratio by as much as 0.01: the groups are large for how much they "
            "differ."
        )
    before, after = (
        formats.ratio_span(np.nanmin(values), np.nanmax(values))
        for values in (raw[ratios.in_funnel], smoothed[ratios.in_funnel])
    )
    headline = f"Smoothed, the ratios run from {after}, instead of {before}."
    return Finding(
        hedged(headline, claims.outliers(ratios), "what spread is left"),
        "The fewer events a group expects, the further it is pulled towards the mean. "
        f"{ratios.labels[moves_most]} moves most, "
        f"from {formats.ratio(raw[moves_most])} to {formats.ratio(smoothed[moves_most])}.",
    )


def which_method(rates: Rates) -> Finding:
    """Advise on whether direct or indirect standardization suits the data."""
    unreliable = int(rates.unreliable.sum())
    if unreliable:
        return Finding(
            f"The indirect method suits these counts: {unreliable:,} of "
            f"{counted(len(rates.labels), 'group')} {'has' if unreliable == 1 else 'have'} under "
            f"{FEW_EVENTS} events or no direct rate.",
            "The direct method needs a dependable rate in every age band. The indirect method "
            "needs only the total number of events.",
        )
    if rates.strata.counts.estimates:
        return Finding(
            "The direct method suits these estimates: every group has a rate at every age."
        )
    return Finding(
        f"The direct method suits these counts: every group has {FEW_EVENTS} events or more.",
        "Direct rates under one standard can all be compared with each other, so prefer them "
        "when the counts allow.",
    )


def ratios_table(ratios: Ratios, direct: Rates | None = None) -> Display:
    """Tabulate the SMRs, highest first: with their tests, or beside the `direct` rates."""
    ratio = ratios.ratio
    columns: dict[str, object] = {
        "Group": ratios.labels,
        "Observed": ratios.observed,
        "Expected": ratios.expected,
        "Ratio": ratio.estimate,
        f"{ratios.settings.level} interval": spans(ratio.lower, ratio.upper, None),
    }
    if direct is None:
        columns["p"] = ratio.p_value
        columns["Excess"] = ratios.observed - ratios.expected
        if len(ratios.labels) > _MOST_WITHOUT_FUNNEL:
            columns["Funnel"] = ratios.flags
    if ratios.smooths:
        columns["Smoothed"] = ratios.smoothed.estimate
        columns["Its interval"] = spans(ratios.smoothed.lower, ratios.smoothed.upper, None)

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
        "Ratio": formats.ratio,
        "Smoothed": formats.ratio,
        "p": formats.p_value,
        indirect_heading: rate_decimals,
        direct_heading: rate_decimals,
    }
    highest_first = np.argsort(-ratio.estimate)
    return Display("Observed and expected events", framed(columns, highest_first), styles)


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

    unknown = cells.has(ABSENT | SUPPRESSED | NO_EVENTS) | ratios.suppressed[group]
    events = np.where(unknown, np.nan, cells.events)
    reference_rates = ratios.reference.rates[rows][occupied] * ratios.settings.per
    rate_heading = f"Reference rate {ratios.settings.unit}"
    columns = {
        "Stratum": [*strata, "Total"],
        "Population": [*cells.population[occupied], cells.population.sum()],
        rate_heading: [*reference_rates, np.nan],
        "Expected": [*ratios.expected_cells[rows][occupied], ratios.expected[group]],
        "Observed": [*events[occupied], ratios.observed[group]],
    }
    styles: dict[str, Format] = {
        "Population": amount,
        rate_heading: 2,
        "Expected": 3,
        "Observed": count,
    }
    return Display(f"Expected events for {ratios.labels[group]}", framed(columns), styles)
