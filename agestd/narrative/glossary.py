"""Technical terms in plain words, offered wherever the terms appear."""

import re
from typing import NamedTuple


class _Term(NamedTuple):
    """An entry of the glossary."""

    pattern: str  # a regular expression for the words that call for it
    name: str
    meaning: str


_TERMS = (
    _Term("crude", "Crude rate", "All events divided by all people, whatever their ages."),
    _Term(
        "adjusted|adjusting",
        "Adjusted rate",
        "The rate a group would have if it had the standard population's mix of ages.",
    ),
    _Term(
        r"standards?\b",
        "Standard population",
        "An agreed mix of ages, lent to every group so that their own mixes no longer matter.",
    ),
    _Term(
        "age-specific|at each age|age bands?", "Age-specific rate", "The rate within one age band."
    ),
    _Term(
        r"intervals?|\bCIs?\b",
        "Confidence interval (CI)",
        "The range of true values that fit the data, allowing for chance. Fewer events make it "
        "wider.",
    ),
    _Term(
        r"(widened|corrected) for [\d,]+|widened because|multiple comparisons",
        "Multiple comparisons",
        "Among many comparisons, some look striking by chance alone. A wider interval allows for "
        "that.",
    ),
    _Term(
        "ratio|÷",
        "Ratio",
        "One number divided by another: 1 means the same, 2 twice as high, 0.5 half.",
    ),
    _Term(
        "paradox",
        "Simpson's paradox",
        "The crude comparison points one way and every age band points the other.",
    ),
    _Term("revers", "Reversal", "Two groups swap order when the weights given to the ages change."),
    _Term(
        "confound",
        "Confounder",
        "Something, such as age, that differs between the groups and also affects the risk.",
    ),
    _Term(
        "expected",
        "Expected events",
        "The number a group would have if it had the reference's rate at each age.",
    ),
    _Term(
        r"\bSMR|\bSIR\b",
        "SMR or SIR",
        "Standardized mortality or incidence ratio: observed events divided by expected events.",
    ),
    _Term(
        r"\bp [<=]",
        "p-value",
        "How often chance alone would give a result at least this far from no difference.",
    ),
    _Term(
        "life expectancy",
        "Life expectancy",
        "The average years left to someone who met today's death rate at every later age.",
    ),
    _Term(
        "years of life lost",
        "Years of life lost",
        "For each death, the years by which it fell short of an age limit.",
    ),
    _Term(
        "cumulative risk",
        "Cumulative risk",
        "The chance of the event by some age, if nothing else intervened.",
    ),
    _Term(
        "slope index",
        "Slope index",
        "The change in the rate along a line through all the groups, from the most deprived "
        "person to the least.",
    ),
    _Term(
        "smooth",
        "Smoothing",
        "Pulling each group's ratio towards the mean, the more so the fewer its events.",
    ),
    _Term("log scale", "Log scale", "An axis on which every doubling takes the same space."),
    _Term(
        "Mantel",
        "Mantel–Haenszel ratio",
        "An average of the age bands' ratios, giving most weight to the bands with most events.",
    ),
    _Term(
        "funnel",
        "Funnel plot",
        "Limits within which chance alone would keep a group. They narrow as groups get larger.",
    ),
    _Term(
        "overdispersion",
        "Overdispersion",
        "More variation between groups than chance alone would give.",
    ),
    _Term("joinpoint", "Joinpoint", "A year at which the pace of change alters."),
    _Term(
        "drift",
        "Drift",
        "A steady change per year. Net drift is for all ages together; local drift is for one age.",
    ),
    _Term(
        r"birth cohort|cohort (effect|rate)",
        "Birth cohort",
        "The people born in the same few years.",
    ),
)


def terms_in(*texts: str) -> dict[str, str]:
    """Find the technical terms that the texts use, and return each with its meaning."""
    text = " ".join(texts)
    return {
        term.name: term.meaning for term in _TERMS if re.search(term.pattern, text, re.IGNORECASE)
    }
