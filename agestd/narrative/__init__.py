"""Findings in plain words, made from the numbers. They describe; they never claim a cause."""

from typing import NamedTuple

import numpy as np

from agestd.analysis.claims import Claim
from agestd.analysis.direct import Rates
from agestd.errors import listing
from agestd.model import formats
from agestd.model.settings import Settings

ROUNDING_ERROR = 1e-9  # a relative difference that is only floating-point noise
TOO_SMALL_TO_STATE = 5e-4  # a relative difference that is not worth a percentage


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
        parts.append(f"standard: {rates.strata.standard.name}")
        if len(counts.layers.columns):
            parts.append(f"adjusted for {adjusted_for(rates)}")
    if counts.estimates:
        parts.append("estimates")
    if with_interval and rates.are_counted:
        parts.append(f"{settings.level} intervals")
    text = " · ".join(parts)
    return text[0].upper() + text[1:]


def rate_text(rates: Rates, group: int) -> str:
    """Write a group's adjusted rate, followed by its confidence interval if it has one."""
    if not rates.has_rate[group]:
        return "no rate"
    rate = rates.adjusted[group]
    lower, upper = (limit[0] for limit in rates.limits_of(np.array([group])))
    decimals = formats.decimals_for(upper if rate == 0 else rate)
    return estimate_and_interval(formats.number(rate, decimals), lower, upper, decimals)


def estimate_and_interval(estimate: str, lower: float, upper: float, decimals: int) -> str:
    """Add the confidence interval in brackets after an estimate, if there is one."""
    if np.isnan(lower):
        return estimate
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


def could_explain(claim: Claim) -> str:
    """Choose the verb that says whether chance could account for a claim."""
    return "could hardly explain" if claim.is_significant else "could explain"


def chance(claim: Claim, subject: str = "this gap") -> str | None:
    """Say whether chance could explain the subject, or return None if it was not tested."""
    if np.isnan(claim.p_value):
        return None
    return f"Chance alone {could_explain(claim)} {subject}."


def hedged(sentence: str, claim: Claim, subject: str = "that") -> str:
    """Add a clause to a headline if chance could explain it, since it is often read alone."""
    if not claim.could_be_chance:
        return sentence
    return f"{sentence.removesuffix('.')}, but chance could explain {subject}."
