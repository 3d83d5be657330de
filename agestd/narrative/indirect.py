"""Findings and tables for observed against expected."""

import numpy as np
import pandas as pd

from agestd.analysis import claims
from agestd.analysis.claims import Claim
from agestd.analysis.direct import Rates
from agestd.analysis.indirect_ratios import Ratios
from agestd.errors import amount, counted, listing
from agestd.methods.contrasts import Contrast
from agestd.methods.poisson import METHODS
from agestd.model import formats
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS
from agestd.model.counts import labels_of
from agestd.model.small_numbers import FEW_EVENTS
from agestd.narrative import Finding, hedged, sentences
from agestd.narrative.tables import Display, Format, count, framed, spans

NOT_COMPARABLE = (
    "Two of these ratios are not strictly comparable with each other, because each is weighted by "
    "its own group's ages. Compare each with 1."
)


def basis(ratios: Ratios, with_interval: bool = True) -> str:
    settings = ratios.settings
    filters = [f"{name} {listing(values, 3)}" for name, values in settings.where]
    parts = [
        f"Reference: {ratios.reference_name}",
        ratios.ages,
        *filters,
        "estimates"
        if ratios.rows.estimates
        else f"{settings.level} {METHODS[ratios.method]} intervals",
    ]
    return " · ".join(parts if with_interval or ratios.rows.estimates else parts[:-1])


def ratio_finding(
    observed: float, expected: float, ratio: Contrast, level: str, claim: Claim, subject: str = ""
) -> Finding:
    value, lower, upper, p = (float(part) for part in vars(ratio).values())
    size = f"{formats.percent(abs(value - 1))} {'more' if value > 1 else 'fewer'} than expected"
    if value >= 2 or abs(value - 1) < 5e-4:
        size = f"{value:,.1f} times as many as expected" if value >= 2 else "as many as expected"
    luck = (
        ""
        if abs(value - 1) < 5e-4 or np.isnan(p)
        else f", which chance could {'hardly ' * claim.stands}explain"
    )
    return Finding(
        f"{subject}{': ' * bool(subject)}{counted(observed, 'event')} against "
        f"{formats.number(expected)} expected. That is {size}{luck}.",
        f"Observed ÷ expected (the SMR for deaths, SIR for cases) is {formats.ratio(value)}"
        + (
            "."
            if np.isnan(p)
            else (
                f", with a {level} interval of {formats.ratio_span(lower, upper)}; "
                f"{formats.p_phrase(p)}."
            )
        ),
    )


def group_finding(ratios: Ratios, group: int, among: int = 1) -> Finding:
    """`among` is the number of groups from which this one was picked."""
    name = ratios.labels[group] if len(ratios.keys.columns) else ""
    if not ratios.judged[group]:
        return Finding(
            f"There is no ratio to judge{f' for {name}' if name else ''}.", ratios.remarks[group]
        )
    found = ratio_finding(
        ratios.observed[group],
        ratios.expected[group],
        ratios.ratio[group],
        ratios.settings.level,
        claim := claims.departure(ratios, group, among),
        name,
    )
    picked = not claim.stands and claims.departure(ratios, group).stands
    return found._replace(
        headline=found.headline[:-1] + f" among {among:,} groups" * picked + ".",
        detail=sentences(
            f"Expected means at the age-specific rates of {ratios.reference_name}.",
            found.detail,
            ratios.remarks[group],
        ),
    )


def funnel_finding(ratios: Ratios) -> Finding:
    if not ratios.tested.any():
        values = np.where(ratios.judged, ratios.ratio.estimate, np.nan)
        low, high = (
            f"{formats.ratio(values[i])} for {ratios.labels[i]}"
            for i in (np.nanargmin(values), np.nanargmax(values))
        )
        return Finding(f"Observed ÷ expected runs from {low} to {high}.")
    judged, flags = int(ratios.judged.sum()), ratios.flags
    above, below = flags.count("above 99.8%"), flags.count("below 99.8%")
    outside, phi = sum(map(bool, flags)), ratios.dispersion[0]
    claim = claims.outliers(ratios)
    advice = (
        "The groups vary more than chance allows, so consider allowing for overdispersion."
        if claim.stands and phi > 2 and not ratios.overdispersed
        else ""
    )
    count = (
        f"Of {judged:,} groups, {above:,} {'lies' if above == 1 else 'lie'} above the funnel's "
        f"99.8% limits and {below:,} below"
    )
    verdict = {
        "nothing": f"{'Allowing for overdispersion, the' if ratios.overdispersed else 'The'} "
        f"{judged:,} groups differ from what was expected by no more than chance would give.",
        "varied": f"Of {judged:,} groups, {outside:,} lie outside the funnel's 95% limits, more "
        "than chance would give.",
    }
    return Finding(
        verdict.get(claim.kind, f"{count}."),
        sentences(
            f"{count}." * (claim.kind != "outlier"),
            f"Outside the 95% limits: {outside:,}, where chance alone would put about "
            f"{0.05 * judged:,.0f}.",
            advice,
        ),
    )


def smoothing_finding(ratios: Ratios) -> Finding:
    found, raw = ratios.smoothed, ratios.ratio.estimate
    if not found.variance > 0:
        return Finding(
            "The groups vary by no more than chance would give, so smoothing puts them all at "
            "their mean."
            if found.variance == 0
            else "There is nothing to smooth."
        )
    mover = int(np.nanargmax(np.abs(found.estimate - raw)))
    if abs(found.estimate[mover] - raw[mover]) < 0.01:
        told = (
            "Smoothing moves no ratio by as much as 0.01: the groups are large for how much they "
            "differ."
        )
        return Finding(told)
    before, after = (
        formats.ratio_span(np.nanmin(v[ratios.tested]), np.nanmax(v[ratios.tested]))
        for v in (raw, found.estimate)
    )
    return Finding(
        hedged(
            f"Smoothed, the ratios run from {after}, instead of {before}.",
            claims.outliers(ratios),
            "what spread is left",
        ),
        "The fewer events a group expects, the further it is pulled towards the mean. "
        f"{ratios.labels[mover]} moves most, "
        f"from {formats.ratio(raw[mover])} to {formats.ratio(found.estimate[mover])}.",
    )


def which_method(rates: Rates) -> Finding:
    thin = int(rates.thin.sum())
    if not thin and rates.strata.counts.estimates:
        return Finding(
            "The direct method suits these estimates: every group has a rate at every age."
        )
    if thin:
        return Finding(
            f"The indirect method suits these counts: {thin:,} of "
            f"{counted(len(rates.labels), 'group')} {'has' if thin == 1 else 'have'} under "
            f"{FEW_EVENTS} events or no direct rate.",
            "The direct method needs a dependable rate in every age band. The indirect method "
            "needs only the total number of events.",
        )
    return Finding(
        f"The direct method suits these counts: every group has {FEW_EVENTS} events or more.",
        "Direct rates under one standard can all be compared with each other, so prefer them "
        "when the counts allow.",
    )


def ratios_table(ratios: Ratios, direct: Rates | None = None) -> Display:
    ratio, unit = ratios.ratio, ratios.settings.unit
    columns: dict[str, object] = {
        "Group": ratios.labels,
        "Observed": ratios.observed,
        "Expected": ratios.expected,
        "Ratio": ratio.estimate,
    }
    columns[f"{ratios.settings.level} interval"] = spans(ratio.lower, ratio.upper, None)
    places = formats.common_decimals(ratios.expected)
    if direct is None:
        columns |= {"p": ratio.p_value, "Excess": ratios.observed - ratios.expected}
        columns |= {"Funnel": ratios.flags} if len(ratios.labels) > 6 else {}
    if ratios.smooths:
        columns |= {
            "Smoothed": ratios.smoothed.estimate,
            "Its interval": spans(*ratios.smoothed[1:3], None),
        }
    if not np.isnan(ratios.rate).all():
        columns[f"Indirect rate {unit}"] = ratios.rate
    if direct is not None:
        columns[f"Direct rate {unit}"] = (
            pd.Series(direct.adjusted, direct.labels)
            .groupby(level=0)
            .first()
            .reindex(ratios.labels)
            .to_numpy()
        )
    styles: dict[str, Format] = {
        "Observed": count,
        "Expected": places,
        "Excess": places,
        "Ratio": formats.ratio,
        "Smoothed": formats.ratio,
        "p": formats.p_value,
    }
    styles |= dict.fromkeys(
        [f"Indirect rate {unit}", f"Direct rate {unit}"],
        formats.common_decimals(
            ratios.rate, ratios.rate[:0] if direct is None else direct.adjusted
        ),
    )
    return Display(
        "Observed and expected events",
        framed({**columns, "Note": ratios.remarks}, np.argsort(-ratio.estimate)),
        styles,
    )


def expected_table(ratios: Ratios, group: int) -> Display:
    """The working: population × reference rate in each stratum that has anyone in it."""
    rows = np.flatnonzero(ratios.group == group)
    cells = ratios.rows.cells[rows, 0]
    row, band = np.nonzero((cells.population > 0) | (cells.events > 0))
    split = [name for name in ratios.matched if name not in ratios.keys]
    within = labels_of(ratios.rows.keys.iloc[rows][split])
    rate = f"Reference rate {ratios.settings.unit}"
    events = np.where(
        cells.has(ABSENT | HIDDEN | NO_EVENTS) | ratios.withheld[group], np.nan, cells.events
    )
    columns = {
        "Stratum": [
            *(
                f"{within[r]}, " * bool(split) + str(ratios.rows.bands[b])
                for r, b in zip(row, band, strict=True)
            ),
            "Total",
        ],
        "Population": [*cells.population[row, band], cells.population.sum()],
        rate: [*ratios.reference.rates[rows][row, band] * ratios.settings.per, np.nan],
        "Expected": [*ratios.expected_cells[rows][row, band], ratios.expected[group]],
        "Observed": [*events[row, band], ratios.observed[group]],
    }
    styles: dict[str, Format] = {"Population": amount, rate: 2, "Expected": 3, "Observed": count}
    return Display(f"Expected events for {ratios.labels[group]}", framed(columns), styles)
