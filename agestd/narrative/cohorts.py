"""Findings about period and cohort effects."""

from agestd.analysis.cohorts import Lexis
from agestd.methods.joinpoint import Change
from agestd.narrative import Finding, sentences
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
    found = [
        name
        for name, p in (
            ("by period", effects.period_p_value),
            ("by birth cohort", effects.cohort_p_value),
        )
        if p < lexis.alpha
    ]
    bends = (
        (
            f"Beyond that steady drift, there are ups and downs {' and '.join(found)} that "
            "chance could hardly explain."
        )
        if found
        else "Chance could explain any ups and downs around that steady drift."
    )
    return Finding(
        f"Across all ages, the {noun} drifted by {yearly_change(drift, level)}.",
        sentences(
            bends,
            "A period effect touches all ages at the same date; a cohort effect follows one "
            "generation through life.",
        ),
    )
