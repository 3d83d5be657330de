"""What adjusting for age does to the comparison of two groups."""

from collections.abc import Mapping, Sequence

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.model import formats
from agestd.model.ages import Band
from agestd.model.arrays import Floats, divide, log
from agestd.model.strata import Strata
from agestd.narrative import Finding, adjusted_for, chance, hedged, rate_text, relative, sentences

_CUSTOMARY_OLD_AGE = 65
_LEVEL = 0.01  # a gap in the log ratio too small to be called a lead
_OLDER = "The older group is "


def telling_age(bands: Sequence[Band], one: Floats, other: Floats) -> float:
    """The age that best shows which of two populations is older: 65 if it does the job."""
    starts = [band.start for band in bands]
    gaps = np.abs(np.nan_to_num(np.cumsum((one - other)[::-1])[::-1]))
    if (
        _CUSTOMARY_OLD_AGE in starts[1:]
        and gaps[starts.index(_CUSTOMARY_OLD_AGE)] >= gaps.max() / 6
    ):
        return _CUSTOMARY_OLD_AGE
    return starts[int(gaps.argmax()) if gaps.max() > 1e-9 else len(starts) // 2]


def from_age(start: float) -> str:
    first = Band(start, start + 1)
    return f"“{first}” or older" if first.is_named else f"{start:g} or older"


def who_is_older(rates: Rates, one: int, other: int) -> str:
    bands, shares = rates.strata.counts.bands, rates.strata.age_shares
    cut = telling_age(bands, shares[one], shares[other])
    old = {i: shares[i][[band.start >= cut for band in bands]].sum() for i in (one, other)}
    younger, older = sorted(old, key=lambda index: old[index])
    if len(bands) == 1 or rates.strata.counts.rates_only:
        return ""
    if not old[older] - old[younger] >= 0.005:
        return "The two have much the same mix of ages."
    return (
        f"{_OLDER}{rates.labels[older]}: {formats.percent(old[older])} are {from_age(cut)}, "
        f"against {formats.percent(old[younger])}."
    )


def crude_sentence(pair: Comparison, noun: str) -> str:
    one, other = pair.names
    if np.isnan(pair.crude_ratio[0]):
        return f"The crude {noun} cannot be compared between {one} and {other}."
    phrase, link = relative(pair.crude_ratio[0])
    return f"The crude {noun} is {phrase} for {one} {link} for {other}."


def every_stratum(strata: Strata) -> str:
    noun, total = "strata" if any(strata.layers) else "age bands", len(strata.bands)
    return {1: "the one age band", 2: f"both {noun}"}.get(total, f"all {total} {noun}")


def band_count(pair: Comparison) -> str:
    """In how many strata each group is the higher."""
    directions, (one, other), strata = pair.directions[0], pair.names, pair.rates.strata
    higher, lower, total = int((directions > 0).sum()), int((directions < 0).sum()), len(directions)
    if total == 1:
        return ""
    if not higher and not lower:
        return f"The rates are the same in {every_stratum(strata)}."
    leader, most = (one, higher) if higher >= lower else (other, lower)
    every = every_stratum(strata)
    if most < total:
        every = f"{most} of {total} {'strata' if any(strata.layers) else 'age bands'}"
    return f"The rate is higher for {leader} in {every}."


def obstacle(pair: Comparison) -> Finding | None:
    """Why the pair cannot be compared, if it cannot."""
    rates = pair.rates
    for group in (pair.groups[0], pair.baselines[0]):
        if not rates.shown[group]:
            return Finding(
                f"There is no adjusted rate for {rates.labels[group]}.", rates.remarks[group]
            )
    if np.isnan(pair.ratio.estimate[0]):
        return Finding(
            f"There are no events for {' or '.join(pair.names)}, so their rates have no ratio."
        )
    return None


def pair_finding(pair: Comparison, noun: str = "rate") -> Finding:
    if blocked := obstacle(pair):
        return blocked
    rates, ratio, claim = pair.rates, pair.ratio, claims.gap(pair)
    if not 0 < ratio.estimate[0] < np.inf:
        some, none = (
            int(rows[0])
            for rows in (pair.groups, pair.baselines)[:: 1 if ratio.estimate[0] else -1]
        )
        return Finding(
            hedged(
                f"There are no events for {rates.labels[none]}. For {rates.labels[some]}, the "
                f"adjusted {noun} is {rate_text(rates, some)} {rates.settings.unit}.",
                claim,
                "the gap",
            ),
            chance(claim) * claim.stands,
        )
    if rates.strata.counts.rates_only:
        phrase, link = relative(ratio.estimate[0])
        headline = (
            f"Adjusted for {adjusted_for(rates)}, the {noun} is {phrase} for {pair.names[0]} "
            f"{link} for {pair.names[1]}."
        )
        return Finding(headline, band_count(pair))
    after = f"Adjusted for {adjusted_for(rates)}, it is {relative(ratio.estimate[0])[0]}."
    verdicts = {
        "paradox": f"{band_count(pair).removesuffix('.')}: Simpson's paradox.",
        "reversal": f"This is a reversal, not a strict paradox. {band_count(pair)}",
        "masked": "The crude rates hid some of the gap.",
        "exaggerated": "The crude rates exaggerated the gap.",
        "unchanged": "Adjusting changes little.",
    }
    figures = (
        f"ratio of {formats.ratio_and_span(ratio.estimate[0], ratio.lower[0], ratio.upper[0])}"
    ).replace("(", f"({rates.settings.level} interval ")
    picked = f", picked from {pair.among:,} pairs" * (pair.among > 1)
    luck = chance(claim, f"the adjusted {figures}{picked}")
    if pair.overlap:  # the claim is then about the rest, and the caution gives that interval
        luck = chance(claim)
    older = who_is_older(rates, int(pair.groups[0]), int(pair.baselines[0]))
    return Finding(
        sentences(crude_sentence(pair, noun), _with_doubt(after, pair)),
        sentences(_what_adjusting_did(pair, verdicts), older, luck),
    )


def _with_doubt(sentence: str, pair: Comparison) -> str:
    level = relative(pair.ratio.estimate[0])[0].endswith("same")
    return sentence if level else hedged(sentence, claims.gap(pair))


def _what_adjusting_did(pair: Comparison, verdicts: Mapping[str, str]) -> str:
    """The verdict for the pair's finding, unless its own numbers would belie that.

    The findings' thresholds are for ratios, so they misdescribe gaps of a few percent; and a
    standard unlike both groups can move a ratio that their mix of ages did not.
    """
    ratios = [pair.crude_ratio[0], pair.ratio.estimate[0], pair.under_mean_mix.estimate[0]]
    (crude, adjusted, even), finding = log(ratios).tolist(), pair.findings[0]
    if not finding or not np.isfinite(even):
        return verdicts[finding] if finding == "paradox" else ""
    flipped, explained = finding in ("paradox", "reversal"), float(divide(crude - even, crude))
    if max(abs(crude), abs(adjusted)) < _LEVEL:
        return "The two are all but level either way."
    if flipped and abs(crude) < _LEVEL:
        return "The crude rates are all but level."
    unclear = flipped and (abs(adjusted) < _LEVEL or claims.gap(pair).could_be_chance)
    shrunk = unclear or (not flipped and abs(adjusted) < abs(crude) / 2)
    if shrunk and explained > 0.6:
        share = "all" if explained > 0.99 else "most"
        arithmetic = (
            f" As plain arithmetic, these figures show Simpson's paradox. {band_count(pair)}"
        )
        told = f"The mix of ages explains {share} of the crude gap."
        return told + arithmetic * bool(finding == "paradox" and abs(adjusted) >= _LEVEL)
    moved = finding != "unchanged" or shrunk
    if moved and (divide(crude - even, crude - adjusted) < 0.5 or (flipped and explained < 1)):
        return (
            "The change comes largely from the choice of standard, since the gap differs from "
            "one age to another."
        )
    if not moved and explained > 0.6 and abs(crude) >= _LEVEL:
        return "The gap differs from one age to another, so it depends on the standard."
    return verdicts["exaggerated" if shrunk else finding]


def switch_finding(pair: Comparison, noun: str, adjusted: bool) -> Finding:
    """One side of the story at a time, for a newcomer flipping a switch."""
    if blocked := obstacle(pair):
        return blocked
    older = who_is_older(pair.rates, int(pair.groups[0]), int(pair.baselines[0]))
    if not adjusted:
        crude = _leader(pair, pair.crude_ratio[0], f"Counting everyone together, the {noun}")
        return Finding(
            crude if "same for" in crude else hedged(crude, claims.crude_gap(pair)),
            f"But is that a fair comparison? {older}",
        )
    looked = pair.names[bool(pair.crude_ratio[0] < 1)]
    reason = "its people are older" if older.startswith(f"{_OLDER}{looked}:") else ""
    verdicts = {
        "paradox": f"{looked} only looked worse because {reason or 'of its mix of ages'}.",
        "reversal": f"{looked} looked worse because of its mix of ages.",
        "masked": "The mix of ages had hidden some of the gap.",
        "exaggerated": "Some of the crude gap came from the mix of ages.",
        "unchanged": "Age makes little difference here.",
    }
    why = _what_adjusting_did(pair, verdicts)
    headline = _leader(pair, pair.ratio.estimate[0], f"With the same mix of ages, the {noun}")
    bands = band_count(pair)
    return Finding(_with_doubt(headline, pair), sentences(why, bands * (bands not in why)))


def ages_finding(pair: Comparison) -> Finding:
    older = who_is_older(pair.rates, int(pair.groups[0]), int(pair.baselines[0]))
    return Finding(
        older or "Their ages are not all known.",
        "A crude rate weights each age by its share of people.",
    )


def _leader(pair: Comparison, ratio: float, subject: str) -> str:
    phrase, _ = relative(ratio if ratio >= 1 else float(divide(1, ratio)))
    whom = "both" if phrase.endswith("same") else pair.names[bool(ratio < 1)]
    return f"{subject} is {phrase} for {whom}."
