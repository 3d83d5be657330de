"""Findings about what adjusting for age does to the comparison of two groups."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.model import formats
from agestd.model.ages import Band
from agestd.model.arrays import Floats, divide, log
from agestd.model.strata import Strata
from agestd.narrative import (
    ROUNDING_ERROR,
    Finding,
    adjusted_for,
    beyond_chance,
    evidence,
    hedged,
    is_about_one,
    ratio_between,
    ratio_evidence,
    ratio_words,
    sentences,
)

_CUSTOMARY_OLD_AGE = 65
_NOTICEABLY_OLDER = 0.005  # a difference in the share of people who are old
_LEVEL = 0.01  # a log ratio too small to be called a lead
_MOST = 0.6  # the share of a gap above which the mix of ages explains "most" of it


class _OldShares(NamedTuple):
    """The shares of two groups' people who are at least a certain age."""

    age: float
    older_group: int
    older_share: float
    younger_share: float

    @property
    def differ(self) -> bool:
        """Whether the gap is large enough to call one group older."""
        return bool(self.older_share - self.younger_share >= _NOTICEABLY_OLDER)


class LogRatios(NamedTuple):
    """The log of a pair's rate ratio under three weightings."""

    crude: float
    adjusted: float
    under_mean_mix: float  # standardized to the mean of the two groups' age structures

    @classmethod
    def of(cls, pair: Comparison) -> "LogRatios":
        """Take the logs of a pair's three rate ratios."""
        ratios = [pair.crude_ratio[0], pair.ratio.estimate[0], pair.under_mean_mix.estimate[0]]
        return cls(*log(ratios).tolist())

    @property
    def gap_due_to_age(self) -> float:
        """The share of the crude gap that the groups' age structures account for."""
        return float(divide(self.crude - self.under_mean_mix, self.crude))

    @property
    def change_due_to_age(self) -> float:
        """The share of the change on adjusting that is due to age, and not to the standard."""
        return float(divide(self.crude - self.under_mean_mix, self.crude - self.adjusted))


def telling_age(bands: Sequence[Band], one: Floats, other: Floats) -> float:
    """Choose the age that best shows which of two populations is older: 65 if it does the job.

    `one` and `other` are the populations' shares in each age band.
    """
    starts = [band.start for band in bands]
    # For each band, the difference between the shares who are that old or older.
    gaps = np.abs(np.nan_to_num(np.cumsum((one - other)[::-1])[::-1]))
    if (
        _CUSTOMARY_OLD_AGE in starts[1:]
        and gaps[starts.index(_CUSTOMARY_OLD_AGE)] >= gaps.max() / 6
    ):
        return _CUSTOMARY_OLD_AGE
    if gaps.max() > ROUNDING_ERROR:
        return starts[int(gaps.argmax())]
    return starts[len(starts) // 2]


def from_age(start: float, or_more: str = "or older") -> str:
    """Name the ages from `start` upwards, such as "65 or older"."""
    first = Band(start, start + 1)
    return f"“{first}” {or_more}" if first.is_named else f"{start:g} {or_more}"


def _old_shares(rates: Rates, one: int, other: int) -> _OldShares | None:
    """Compare two groups' age structures, or return None if the data do not give them."""
    bands, shares = rates.strata.counts.bands, rates.strata.age_shares
    if len(bands) == 1 or rates.strata.counts.rates_only:
        return None
    age = telling_age(bands, shares[one], shares[other])
    is_old = [band.start >= age for band in bands]
    one_share, other_share = shares[one][is_old].sum(), shares[other][is_old].sum()
    if one_share > other_share:
        return _OldShares(age, one, one_share, other_share)
    return _OldShares(age, other, other_share, one_share)


def who_is_older(rates: Rates, one: int, other: int) -> str | None:
    """Say which of two groups is older, or return None if the data do not tell."""
    old = _old_shares(rates, one, other)
    if old is None:
        return None
    if not old.differ:
        return "The two have much the same mix of ages."
    return (
        f"The older group is {rates.labels[old.older_group]}: {formats.percent(old.older_share)} "
        f"are {from_age(old.age)}, against {formats.percent(old.younger_share)}."
    )


def groups_of(pair: Comparison) -> tuple[int, int]:
    """Return the positions of a pair's group and its baseline among the rates."""
    return int(pair.groups[0]), int(pair.baselines[0])


def crude_sentence(pair: Comparison) -> str:
    """Compare the two groups' crude rates."""
    one, other = pair.names
    if np.isnan(pair.crude_ratio[0]):
        return f"The crude {pair.rates.rate_name} cannot be compared between {one} and {other}."
    return f"The crude {pair.rates.rate_name} is {ratio_between(pair.crude_ratio[0], one, other)}."


def _strata_noun(strata: Strata) -> str:
    return "strata" if any(strata.layers) else "age bands"


def every_stratum(strata: Strata) -> str:
    """Name all the strata together, such as "all 18 age bands"."""
    total = len(strata.bands)
    if total == 1:
        return "the one age band"
    if total == 2:
        return f"both {_strata_noun(strata)}"
    return f"all {total} {_strata_noun(strata)}"


def band_count(pair: Comparison, as_headline: bool = False) -> str:
    """Say in how many strata the leading group has the higher rate. One stratum needs no words."""
    rate = pair.rates.rate_name if as_headline else "rate"
    directions, strata = pair.directions[0], pair.rates.strata
    total = len(directions)
    if total == 1:
        return ""
    higher, lower = int((directions > 0).sum()), int((directions < 0).sum())
    if not higher and not lower:
        return f"The {rate} is the same for both in {every_stratum(strata)}."
    one, other = pair.names
    leader = one if higher >= lower else other
    most = max(higher, lower)
    where = every_stratum(strata) if most == total else f"{most} of {total} {_strata_noun(strata)}"
    return f"The {rate} is higher for {leader} in {where}."


def obstacle(pair: Comparison) -> Finding | None:
    """Explain why the pair cannot be compared, or return None if it can."""
    rates = pair.rates
    for group in groups_of(pair):
        if not rates.has_rate[group]:
            return Finding(
                f"There is no adjusted {rates.rate_name} for {rates.labels[group]}.",
                rates.remarks[group],
            )
    if np.isnan(pair.ratio.estimate[0]):
        return Finding(
            f"There are no {rates.subject.full_events} for {' or '.join(pair.names)}, so their "
            "rates have no ratio."
        )
    return None


def pair_finding(pair: Comparison) -> Finding:
    """Compare two groups before and after adjusting, and explain the difference."""
    if blocked := obstacle(pair):
        return blocked
    rates, ratio = pair.rates, pair.ratio.estimate[0]
    if not 0 < ratio < np.inf:
        return _one_without_events(pair)
    lead = f"Adjusted for {adjusted_for(rates)}"
    if rates.strata.counts.rates_only:
        headline = f"{lead}, the {pair.rates.rate_name} is {ratio_between(ratio, *pair.names)}."
        return Finding(headline, band_count(pair))

    adjusted = _hedged_unless_level(f"{lead}, it is {ratio_words(ratio).size}.", pair)
    explanations = {
        "paradox": f"{band_count(pair).removesuffix('.')}: Simpson's paradox.",
        "reversal": f"This is a reversal, not a strict paradox. {band_count(pair)}",
        "masked": "The crude rates hid some of the gap.",
        "exaggerated": "The crude rates exaggerated the gap.",
        "unchanged": "Adjusting changes little.",
    }
    return Finding(
        sentences(crude_sentence(pair), adjusted),
        sentences(
            ratio_evidence(pair),
            _verdict_beyond_headline(pair),
            _what_adjusting_did(pair, explanations),
            who_is_older(rates, *groups_of(pair)),
        ),
    )


def _one_without_events(pair: Comparison) -> Finding:
    """Describe a pair whose ratio is zero or infinite."""
    rates, claim = pair.rates, claims.gap(pair)
    if pair.ratio.estimate[0] == 0:
        without_events, with_events = groups_of(pair)
    else:
        with_events, without_events = groups_of(pair)
    headline = (
        f"There are no {rates.subject.full_events} for {rates.labels[without_events]}. For "
        f"{rates.labels[with_events]}, the adjusted rate {rates.settings.unit} is "
        f"{formats.number(rates.adjusted[with_events])}."
    )
    # The rate's own interval is left to the table, as it is the ratio's that gives the verdict.
    return Finding(
        hedged(headline, claim, "the gap"), sentences(ratio_evidence(pair), beyond_chance(claim))
    )


def _verdict_beyond_headline(pair: Comparison) -> str | None:
    """Say that the adjusted gap is more than chance, if it is. The headline says if it is not."""
    claim = claims.gap(pair)
    if claim.is_significant and is_about_one(pair.ratio.estimate[0]):
        return "The gap is tiny, though with so many people it is too large to be chance."
    return beyond_chance(claim)


def _hedged_unless_level(sentence: str, pair: Comparison) -> str:
    """Hedge a sentence about the adjusted gap, unless it says that there is no gap."""
    if is_about_one(pair.ratio.estimate[0]):
        return sentence
    return hedged(sentence, claims.gap(pair))


def _what_adjusting_did(pair: Comparison, explanations: Mapping[str, str]) -> str | None:
    """Pick the explanation for the pair's kind of finding, unless its numbers would belie that.

    The findings' thresholds are for ratios, so they misdescribe gaps of a few percent; and a
    standard unlike both groups can move a ratio that their mix of ages did not.
    """
    finding, logs = pair.findings[0], LogRatios.of(pair)
    if not finding or not np.isfinite(logs.under_mean_mix):
        return explanations["paradox"] if finding == "paradox" else None

    crude_gap, adjusted_gap = abs(logs.crude), abs(logs.adjusted)
    is_reversed = finding in ("paradox", "reversal")
    if max(crude_gap, adjusted_gap) < _LEVEL:
        return "The two are all but level either way."
    if is_reversed and crude_gap < _LEVEL:
        return "The crude rates are all but level."

    if is_reversed:
        gap_shrank = adjusted_gap < _LEVEL or claims.gap(pair).could_be_chance
    else:
        gap_shrank = adjusted_gap < crude_gap / 2
    if gap_shrank and logs.gap_due_to_age > _MOST:
        return _age_explains_gap(pair, logs)

    if gap_shrank or finding != "unchanged":
        if logs.change_due_to_age < 0.5 or (is_reversed and logs.gap_due_to_age < 1):
            return (
                "The change comes largely from the choice of standard, since the gap differs from "
                "one age to another."
            )
    elif logs.gap_due_to_age > _MOST and crude_gap >= _LEVEL:
        return "The gap differs from one age to another, so it depends on the standard."
    return explanations["exaggerated" if gap_shrank else finding]


def _age_explains_gap(pair: Comparison, logs: LogRatios) -> str:
    share = "all" if logs.gap_due_to_age > 0.99 else "most"
    text = f"The mix of ages explains {share} of the crude gap."
    if pair.findings[0] == "paradox" and abs(logs.adjusted) >= _LEVEL:
        text += f" As plain arithmetic, these figures show Simpson's paradox. {band_count(pair)}"
    return text


def switch_finding(pair: Comparison, adjusted: bool) -> Finding:
    """Give only the crude or only the adjusted comparison, for a newcomer flipping a switch."""
    if blocked := obstacle(pair):
        return blocked
    return _adjusted_side(pair) if adjusted else _crude_side(pair)


def _crude_side(pair: Comparison) -> Finding:
    ratio = pair.crude_ratio[0]
    headline = (
        f"With all ages counted together, the {pair.rates.rate_name} is {_higher_for(pair, ratio)}."
    )
    higher_first = pair.higher_first(ratio)
    claim, figures = claims.crude_gap(higher_first), None
    if claim.could_be_chance and not is_about_one(_larger_way_up(ratio)):
        headline = hedged(headline, claim)
        figures = f"The crude ratio of {' to '.join(higher_first.names)} is {evidence(claim)}."
    older = who_is_older(pair.rates, *groups_of(pair))
    return Finding(headline, sentences(figures, "But is that a fair comparison?", older))


def _adjusted_side(pair: Comparison) -> Finding:
    one, other = groups_of(pair)
    looked_worse = other if pair.crude_ratio[0] < 1 else one
    name = pair.rates.labels[looked_worse]
    old = _old_shares(pair.rates, one, other)
    is_older = old is not None and old.differ and old.older_group == looked_worse
    reason = "its people are older" if is_older else "of its mix of ages"
    explanations = {
        "paradox": f"{name} only looked worse because {reason}.",
        "reversal": f"{name} looked worse because of its mix of ages.",
        "masked": "The mix of ages had hidden some of the gap.",
        "exaggerated": "Some of the crude gap came from the mix of ages.",
        "unchanged": "Age makes little difference here.",
    }
    detail = sentences(_what_adjusting_did(pair, explanations))
    by_band = band_count(pair)
    if by_band not in detail:  # an explanation of a paradox may have said it already
        detail = sentences(detail, by_band)
    ratio = pair.ratio.estimate[0]
    headline = (
        f"With the same mix of ages, the {pair.rates.rate_name} is {_higher_for(pair, ratio)}."
    )
    claim = claims.gap(pair)
    if claim.could_be_chance and not is_about_one(ratio):
        figures = ratio_evidence(pair.higher_first(ratio))
        return Finding(hedged(headline, claim), sentences(figures, detail))
    return Finding(headline, detail)


def ages_finding(pair: Comparison) -> Finding:
    """Say which of the two groups is older, and why that matters to a crude rate."""
    older = who_is_older(pair.rates, *groups_of(pair)) or "Their ages are not all known."
    return Finding(
        f"The crude {pair.rates.rate_name} depends on age. {older}",
        "A crude rate weights each age by its share of people.",
    )


def _larger_way_up(ratio: float) -> float:
    """Turn a ratio so that the higher rate is on top."""
    return ratio if ratio >= 1 else float(divide(1, ratio))


def _higher_for(pair: Comparison, ratio: float) -> str:
    """Word a ratio from the side of the higher group, such as "42% higher for Men"."""
    larger = _larger_way_up(ratio)
    one, other = pair.names
    if is_about_one(larger):
        leader = "both"
    elif ratio < 1:
        leader = other
    else:
        leader = one
    return f"{ratio_words(larger).size} for {leader}"
