"""Findings in plain words, made from the numbers. They describe; they never claim a cause."""

from typing import NamedTuple

import numpy as np

from agestd.analysis.claims import Claim, Interval, gap
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.errors import listing
from agestd.model import formats
from agestd.model.settings import Settings

ROUNDING_ERROR = 1e-9  # a relative difference that is only floating-point noise
TOO_SMALL_TO_STATE = 5e-4  # a relative difference that is not worth a percentage
_MOST_DECIMALS = 10


class Finding(NamedTuple):
    """A result in words: a headline that can be read alone, and the detail behind it."""

    headline: str
    detail: str = ""


class RatioWords(NamedTuple):
    """A ratio in words, such as "42% higher" … "than", or "2.3 times as high" … "as"."""

    size: str
    link: str  # the word that leads to the second group


def sentences(*parts: str | None) -> str:
    """Join sentences into a paragraph, leaving out those that are None or empty."""
    return " ".join(part for part in parts if part)


def adjusted_for(rates: Rates) -> str:
    """List the variables that the rates are adjusted for, such as "age and sex"."""
    return listing(["age", *rates.strata.counts.layers.columns])


def filter_phrases(settings: Settings) -> list[str]:
    """Describe each filter on the data, such as "year 2012"."""
    return [f"{column} {listing(values, 3)}" for column, values in settings.where]


def basis(
    rates: Rates, with_standard: bool = True, with_unit: bool = True, with_interval: bool = True
) -> str:
    """Write the subtitle of a rate: its unit, ages, standard population and confidence level."""
    settings, counts = rates.settings, rates.strata.counts
    parts = [settings.unit] if with_unit else []
    parts += [rates.ages, *filter_phrases(settings)]
    if with_standard:
        parts.append(f"standard population: {rates.strata.standard.name}")
        if len(counts.layers.columns):
            parts.append(f"adjusted for {adjusted_for(rates)}")
    if counts.estimates:
        parts.append(counts.estimates_name)
    if with_interval and rates.are_counted:
        parts.append(f"{settings.level} CI")
    text = " · ".join(parts)
    return text[0].upper() + text[1:]


def rate_text(rates: Rates, group: int) -> str:
    """Write a group's adjusted rate with any interval, as in "9.5 (95% CI 8.1 to 11.0)"."""
    if not rates.has_rate[group]:
        return "no rate"
    rate = rates.adjusted[group]
    lower, upper = (limit[0] for limit in rates.limits_of(np.array([group])))
    decimals = formats.decimals_for(upper if rate == 0 else rate)
    estimate = formats.number(rate, decimals)
    return estimate_and_interval(estimate, lower, upper, decimals, rates.settings.level)


def estimate_and_interval(
    estimate: str, lower: float, upper: float, decimals: int, level: str | None = None
) -> str:
    """Add the confidence interval in brackets after an estimate, if there is one.

    A sentence passes the `level`, such as "95%". A table's cell leaves that to its heading.
    """
    if np.isnan(lower):
        return estimate
    if level:
        return f"{estimate} ({level} CI {formats.span(lower, upper, decimals)})"
    return f"{estimate} ({formats.span(lower, upper, decimals)})"


def is_about_one(ratio: float) -> bool:
    """Whether a ratio is so near 1 that the two rates are called the same, or almost so."""
    return bool(abs(ratio - 1) < TOO_SMALL_TO_STATE)


def ratio_words(ratio: float) -> RatioWords:
    """Put a rate ratio into everyday words."""
    if np.isinf(ratio):
        return RatioWords("higher", "than")
    if abs(ratio - 1) < ROUNDING_ERROR:
        return RatioWords("the same", "as")
    if is_about_one(ratio):
        return RatioWords("almost the same", "as")
    if ratio >= 2:
        return RatioWords(f"{ratio:,.1f} times as high", "as")
    percent = formats.percent(abs(ratio - 1))
    if ratio > 1:
        return RatioWords(f"{percent} higher", "than")
    if percent == "100%":  # which would say that the rate is zero, when it may only be small
        return RatioWords("lower", "than")
    return RatioWords(f"{percent} lower", "than")


def ratio_between(ratio: float, one: str, other: str) -> str:
    """Word the ratio of two groups' rates, such as "42% higher for Men than for Women"."""
    size, link = ratio_words(ratio)
    return f"{size} for {one} {link} for {other}"


def interval_text(
    interval: Interval,
    level: str,
    decimals: int | None = None,
    unit: str = "",
    sign: bool = False,
    caveat: str | None = None,
) -> str:
    """Write an estimate with its interval, as in "1.25 (95% CI 1.06 to 1.47)".

    Decimals are added where rounding would put a limit on the value of no effect, or past it: 1.004
    is never "1.00". `unit` follows each number, as "%" does, and `caveat` goes inside the bracket.
    """
    estimate, lower, upper = _written(interval, decimals, unit, sign)
    if not interval.has_limits:
        return estimate
    if caveat:
        return f"{estimate} ({level} CI {lower} to {upper}, {caveat})"
    return f"{estimate} ({level} CI {lower} to {upper})"


def _written(
    interval: Interval, decimals: int | None = None, unit: str = "", sign: bool = False
) -> list[str]:
    """Write an estimate, its lower limit and its upper limit, all to the same decimals."""
    places = _decimals_to_judge_by(interval, decimals)
    values = (interval.estimate, interval.lower, interval.upper)
    return [formats.number(value, places, sign) + unit for value in values]


def _decimals_to_judge_by(interval: Interval, decimals: int | None) -> int:
    """The fewest decimals, from `decimals` up, that keep each limit on its side of no effect."""
    if decimals is None:
        decimals = max(2, formats.decimals_for(interval.estimate) - 1)
    no_effect = interval.no_effect
    limits = [limit for limit in (interval.lower, interval.upper) if np.isfinite(limit)]
    for places in range(decimals, _MOST_DECIMALS):
        rounded = [round(float(limit), places) for limit in limits]
        keep_sides = all(
            np.sign(shown - no_effect) == np.sign(limit - no_effect)
            for shown, limit in zip(rounded, limits, strict=True)
        )
        if keep_sides and len(set(rounded)) == len(set(limits)):
            return places
    return _MOST_DECIMALS


def p_text(claim: Claim) -> str:
    """Write a claim's p-value, with the decimals to show which side of alpha it is on."""
    alpha = round(claim.alpha, _MOST_DECIMALS)
    if claim.p_value < min(0.001, alpha):
        return "p < 0.001" if alpha >= 0.001 else f"p < {alpha:.10f}".rstrip("0")
    places = 3
    while places < _MOST_DECIMALS:
        shown = round(claim.p_value, places)
        if np.sign(shown - alpha) == np.sign(claim.p_value - alpha):
            break
        places += 1
    return f"p = {claim.p_value:.{places}f}"


def evidence(claim: Claim, decimals: int | None = None, unit: str = "", sign: bool = False) -> str:
    """Write what decided a claim: "1.25 (95% CI 1.06 to 1.47)" or, with no interval, "p = 0.008".

    Any correction for multiple comparisons is named. The options are those of `interval_text`.
    """
    comparisons = f"{claim.among:,} comparisons"
    if claim.interval is None:
        return f"{p_text(claim)}, corrected for {comparisons}" if claim.among > 1 else p_text(claim)
    level = f"{100 * (1 - claim.alpha):g}%"
    if claim.among == 1:
        caveat = None
    elif claim.picked_from is not None:
        caveat = f"widened because these two were picked from {claim.picked_from:,} groups"
    else:
        caveat = f"widened for {comparisons}"
    return interval_text(claim.interval, level, decimals, unit, sign, caveat)


def ratio_evidence(pair: Comparison, lead: str | None = None) -> str | None:
    """Give the adjusted rate ratio that decided a pair's claim, or None if it was not tested.

    Where a table's interval differs, that one is named too, with the reason. `lead` opens the
    sentence, as in "Under Segi's standard".
    """
    claim = gap(pair)
    if claim.interval is None or not claim.was_tested:
        return None
    one, other = pair.tested_names
    text = f"adjusted ratio of {one} to {other} is {evidence(claim)}."
    text = f"{lead}, the {text}" if lead else f"The {text}"
    in_table, level = Interval.of(pair.ratio), pair.rates.settings.level
    if pair.overlap or in_table == claim.interval or not in_table.has_limits:
        return text  # a caution explains an overlap
    _, lower, upper = _written(in_table)
    if pair.among > 1:
        return f"{text} For this pair alone, the {level} CI is {lower} to {upper}."
    return (
        f"{text} That is by Fay's method, since with so few {pair.rates.subject.events} the "
        f"{pair.ratio_method} {level} CI, {lower} to {upper}, may be too narrow."
    )


def chance(claim: Claim, subject: str = "this gap") -> str | None:
    """Give the verdict on a singular subject, or return None if it was not tested.

    A claim decided by an overall test brings its p-value. Show an interval with `evidence`, in the
    sentence before this one.
    """
    if not claim.was_tested:
        return None
    if claim.is_significant:
        verdict = f"{subject[0].upper()}{subject[1:]} is too large to be chance"
    else:
        verdict = f"Chance could explain {subject}"
    if claim.interval is None:
        return f"{verdict} ({evidence(claim)})."
    return f"{verdict}."


def beyond_chance(claim: Claim, subject: str = "this gap") -> str | None:
    """Give the verdict only if it is significant. The other is in the headline, by `hedged`."""
    return chance(claim, subject) if claim.is_significant else None


def rate_axis_title(rates: Rates) -> str:
    """Name an axis of rates, such as "Deaths per 100,000"."""
    return f"{rates.subject.events.capitalize()} {rates.settings.unit}"


def hedged(sentence: str, claim: Claim, subject: str = "that") -> str:
    """Add a clause to a headline if chance could explain it, since it is often read alone."""
    if not claim.could_be_chance:
        return sentence
    return f"{sentence.removesuffix('.')}, but chance could explain {subject}."
