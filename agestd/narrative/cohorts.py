"""Findings about period and cohort effects."""

from agestd.analysis.cohorts import Lexis
from agestd.methods.joinpoint import Change
from agestd.narrative import Finding, hedged, sentences
from agestd.narrative.trend import yearly_change

DRIFT_CAVEAT = (
    "Adjusting for age reveals period and cohort effects; it does not remove them. The data cannot "
    "say whether a steady drift belongs to the period or to the cohort, so each curve below holds "
    "all of it. They are two views of one trend: do not multiply them."
)


def cohort_finding(lexis: Lexis, noun: str, level: str) -> Finding:
    effects = lexis.effects
    drift = Change(
        *(
            100 * (float(v[0]) - 1)
            for v in (effects.net_drift.estimate, effects.net_drift.lower, effects.net_drift.upper)
        )
    )
    drifts, by_period, by_cohort = lexis.claims
    found = [
        name
        for name, claim in (("by period", by_period), ("by birth cohort", by_cohort))
        if claim.stands
    ]
    bends = (
        f"Beyond a steady drift, there are ups and downs {' and '.join(found)} that chance could "
        "hardly explain."
        if found
        else "Chance and year-to-year noise could explain any ups and downs around a steady drift."
    )
    return Finding(
        hedged(f"Across all ages, the {noun} drifted by {yearly_change(drift, level)}.", drifts),
        sentences(
            bends * (not lexis.trend.is_of_estimates),
            "A period effect touches all ages at the same date; a cohort effect follows one "
            "generation through life.",
        ),
    )
