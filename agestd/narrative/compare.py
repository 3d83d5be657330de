"""What adjusting for age does to the comparison of two groups."""

from collections.abc import Sequence

import numpy as np

from agestd.analysis.compare import Comparison
from agestd.analysis.direct import Rates
from agestd.model import formats
from agestd.model.ages import Band
from agestd.model.arrays import Floats, divide, log
from agestd.model.strata import Strata
from agestd.narrative import Finding, adjusted_for, chance, rate_text, relative, sentences

_CUSTOMARY_OLD_AGE = 65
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
    rates, ratio, finding = pair.rates, pair.ratio, pair.findings[0]
    if not 0 < ratio.estimate[0] < np.inf:
        some, none = (
            int(rows[0])
            for rows in (pair.groups, pair.baselines)[:: 1 if ratio.estimate[0] else -1]
        )
        return Finding(
            f"There are no events for {rates.labels[none]}. For {rates.labels[some]}, the "
            f"adjusted {noun} is {rate_text(rates, some)} {rates.settings.unit}.",
            chance(ratio.lower[0], ratio.upper[0]),
        )
    if rates.strata.counts.rates_only:
        phrase, link = relative(ratio.estimate[0])
        headline = (
            f"Adjusted for {adjusted_for(rates)}, the {noun} is {phrase} for {pair.names[0]} "
            f"{link} for {pair.names[1]}."
        )
        return Finding(headline, band_count(pair))
    after = f"Adjusted for {adjusted_for(rates)}, it is {relative(ratio.estimate[0])[0]}."
    verdict = {
        "paradox": f"{band_count(pair).removesuffix('.')}: Simpson's paradox.",
        "reversal": f"This is a reversal, not a strict paradox. {band_count(pair)}",
        "masked": "The crude rates hid some of the gap.",
        "exaggerated": "The crude rates exaggerated the gap.",
        "unchanged": "Adjusting changes little.",
    }.get(finding, "")
    verdict = _about_a_small_gap(pair) or verdict
    interval = (
        f"{rates.settings.level} interval {formats.ratio_span(ratio.lower[0], ratio.upper[0])}"
    )
    luck = chance(
        ratio.lower[0],
        ratio.upper[0],
        f"the adjusted ratio of {formats.ratio(ratio.estimate[0])} ({interval})",
    )
    older = who_is_older(rates, int(pair.groups[0]), int(pair.baselines[0]))
    return Finding(sentences(crude_sentence(pair, noun), after), sentences(verdict, older, luck))


def _about_a_small_gap(pair: Comparison) -> str:
    """The findings' thresholds are for ratios, and would misdescribe gaps of a few percent."""
    crude, adjusted = np.abs(log([pair.crude_ratio[0], pair.ratio.estimate[0]]))
    if pair.findings[0] == "reversal" and max(crude, adjusted) < 0.01:
        return "The two are all but level either way."
    if pair.findings[0] == "unchanged" and crude > 0.02 and adjusted < crude / 2:
        return f"The mix of ages explains {'all' if adjusted < 1e-4 else 'most'} of the crude gap."
    return ""


def switch_finding(pair: Comparison, noun: str, adjusted: bool) -> Finding:
    """One side of the story at a time, for a newcomer flipping a switch."""
    if blocked := obstacle(pair):
        return blocked
    older = who_is_older(pair.rates, int(pair.groups[0]), int(pair.baselines[0]))
    if not adjusted:
        return Finding(
            _leader(pair, pair.crude_ratio[0], f"Counting everyone together, the {noun}"),
            f"But is that a fair comparison? {older}",
        )
    ratio, finding = pair.ratio, pair.findings[0]
    looked = pair.names[bool(pair.crude_ratio[0] < 1)]
    why = {
        "paradox": f"{looked} only looked worse because of its mix of ages.",
        "reversal": f"{looked} looked worse because of its mix of ages.",
        "masked": "The mix of ages had hidden some of the gap.",
        "exaggerated": "Some of the crude gap came from the mix of ages.",
    }.get(finding, "Age makes little difference here.")
    why = _about_a_small_gap(pair) or why
    if finding == "paradox" and older.startswith(f"{_OLDER}{looked}:"):
        why = f"{looked} only looked worse because its people are older."
    luck = chance(ratio.lower[0], ratio.upper[0]) if ratio.lower[0] <= 1 <= ratio.upper[0] else ""
    headline = _leader(pair, ratio.estimate[0], f"With the same mix of ages, the {noun}")
    return Finding(headline, sentences(why, band_count(pair), luck))


def _leader(pair: Comparison, ratio: float, subject: str) -> str:
    phrase, _ = relative(ratio if ratio >= 1 else float(divide(1, ratio)))
    whom = "both" if phrase.endswith("same") else pair.names[bool(ratio < 1)]
    return f"{subject} is {phrase} for {whom}."
