"""Findings about period and cohort effects."""

from agestd.analysis.claims import Claim
from agestd.analysis.cohorts import Lexis
from agestd.methods.joinpoint import Change
from agestd.narrative import Finding, hedged, sentences
from agestd.narrative.trend import yearly_change

DRIFT_CAVEAT = (
    "Adjusting for age reveals period and cohort effects; it does not remove them. The data cannot "
    "say whether a steady drift belongs to the period or to the cohort, so each curve below holds "
    "all of it. They are two views of one trend: do not multiply them."
)


def cohort_finding(lexis: Lexis, level: str) -> Finding:
    """State the net drift of an age-period-cohort model, and any departures from it."""
    drift_claim, period_claim, cohort_claim = lexis.claims
    drift = lexis.effects.net_drift
    yearly_ratios = (drift.estimate[0], drift.lower[0], drift.upper[0])
    percent_a_year = Change(*(100 * (float(ratio) - 1) for ratio in yearly_ratios))
    change = yearly_change(percent_a_year, level)
    headline = f"Across all ages, the {lexis.trend.rate_name} drifted by {change}."
    return Finding(
        hedged(headline, drift_claim),
        sentences(
            None if lexis.trend.is_of_estimates else _beyond_drift(period_claim, cohort_claim),
            "A period effect touches all ages at the same date; a cohort effect follows one "
            "generation through life.",
        ),
    )


def _beyond_drift(period_claim: Claim, cohort_claim: Claim) -> str:
    """Say whether the periods or the birth cohorts depart from a steady drift."""
    effects = []
    if period_claim.is_significant:
        effects.append("by period")
    if cohort_claim.is_significant:
        effects.append("by birth cohort")
    if not effects:
        return (
            "Chance and year-to-year noise could explain any ups and downs around a steady drift."
        )
    return (
        f"Beyond a steady drift, there are ups and downs {' and '.join(effects)} that chance could "
        "hardly explain."
    )
