"""Findings about period and cohort effects."""

from agestd.analysis.claims import Claim, Interval
from agestd.analysis.cohorts import Lexis
from agestd.narrative import Finding, chance, sentences
from agestd.narrative.trend import no_clear_trend, pace, signed_percent, yearly_change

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
    estimate, lower, upper = (100 * (float(ratio) - 1) for ratio in yearly_ratios)
    course = no_clear_trend(estimate) if drift_claim.could_be_chance else pace(estimate)
    return Finding(
        f"Across all ages, the {lexis.trend.rate_name} {course}.",
        sentences(
            _net_drift(Interval(estimate, lower, upper, no_effect=0), drift_claim, level),
            chance(period_claim, "the departure from a steady drift by period"),
            chance(cohort_claim, "the departure by birth cohort"),
            "A period effect touches all ages at the same date; a cohort effect follows one "
            "generation through life.",
        ),
    )


def _net_drift(drift: Interval, claim: Claim, level: str) -> str:
    """Give the net drift and its test. The model's own interval is left out if it would mislead."""
    verdict = chance(claim, "this drift")
    if claim.could_be_chance and drift.excludes_no_effect:
        return sentences(
            f"The net drift is {signed_percent(drift.estimate)} a year.",
            verdict,
            f"That test allows for noise from year to year, which the model's own {level} CI, in "
            "the table of drifts, does not.",
        )
    return sentences(f"The net drift is {yearly_change(drift, level)}.", verdict)
