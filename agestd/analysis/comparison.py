"""Pairs of groups, with the ratio and difference of their adjusted rates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates
from agestd.analysis.nesting import can_hold, holds, with_remainders
from agestd.errors import Caution, InputError, Remedy, listing, not_among, quoted
from agestd.methods.confounding import FINDINGS, classify, direction
from agestd.methods.contrasts import Contrast, rate_difference, rate_ratio, ratio_method
from agestd.methods.mantel_haenszel import CommonRatio, mantel_haenszel
from agestd.methods.weighted import weighted_sum
from agestd.model import formats
from agestd.model.arguments import label_from
from agestd.model.arrays import Floats, Ints, Mask, any_of, divide, group_rows
from agestd.model.counts import labels_of
from agestd.model.result import Result
from agestd.model.table import match_name, with_keys
from agestd.model.words import is_total

Group = str | int | Mapping[str, object]
ABOVE, BELOW, UNCLEAR = "above", "below", "not clearly different"
_TELLING_EVENTS, _MANY_EVENTS = 10, 100


def paired(keys: pd.DataFrame, baseline: Group) -> tuple[Ints, Ints]:
    """Every group that has a baseline, itself included, and the baseline of each."""
    if len(keys) < 2:
        raise InputError(
            "There is only one group, so there is nothing to compare. Report by a column with "
            "two or more."
        )
    fixed = resolve_group(keys, baseline)
    is_base = np.logical_and.reduce([keys[name] == level for name, level in fixed.items()])
    if not is_base.any():
        raise not_among("group", ", ".join(fixed.values()), labels_of(keys))
    strata, first = group_rows(keys, (name for name in keys.columns if name not in fixed))
    base = np.full(len(first), -1)
    base[strata[is_base]] = np.flatnonzero(is_base)
    groups = np.flatnonzero(base[strata] >= 0)
    return groups, base[strata[groups]]


def resolve_group(keys: pd.DataFrame, baseline: Group) -> dict[str, str]:
    """The labels that a baseline fixes."""
    names = list(keys.columns)
    levels = {name: list(keys[name].unique()) for name in names}
    if not isinstance(baseline, Mapping):
        text = label_from(baseline).strip()
        for labels in (labels_of(keys), [", ".join(row) for row in keys.to_numpy()]):
            if text in labels:
                return dict(zip(names, keys.iloc[labels.index(text)], strict=True))
        folded = {name: {level.casefold() for level in levels[name]} for name in names}
        whole = any(text.casefold() in known for known in folded.values())
        chosen: dict[str, object] = {}
        for part in [text] if whole else map(str.strip, text.replace("/", ",").split(",")):
            owners = [
                name for name in names if part.casefold() in folded[name] and name not in chosen
            ]
            if len(owners) > 1:
                raise InputError(
                    f"{quoted(part)} occurs in {listing(owners)}. Write it as {owners[0]}={part}."
                )
            name, _, level = (owners[0], "", part) if owners else part.partition("=")
            if not level and is_total(part):
                raise InputError(
                    f"There is no group {quoted(part)}. Totals are left out when a file is read, "
                    "unless keep_totals (--keep-totals) is given."
                )
            if not level:
                raise not_among("group", text, dict.fromkeys(labels_of(keys)))
            chosen[name] = level
        baseline = chosen
    columns = {match_name("group column", name, names): level for name, level in baseline.items()}
    if not columns:
        raise not_among("group", "", labels_of(keys))
    return {
        name: match_name(name, label_from(level), levels[name]) for name, level in columns.items()
    }


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Arrays have one entry per pair: `groups[i]` against `baselines[i]`."""

    rates: Rates
    groups: Ints
    baselines: Ints
    among: int = 1  # the number of pairs from which these were picked
    disjoint: bool = False  # any overlap has been taken out or allowed for
    marked: bool = False  # each group is said to be above or below

    @classmethod
    def of(cls, rates: Rates, baseline: Group) -> "Comparison":
        return cls(rates, *paired(rates.strata.counts.keys, baseline))

    @classmethod
    def of_pair(cls, rates: Rates, group: int, baseline: int, among: int = 1) -> "Comparison":
        return cls(rates, np.array([group]), np.array([baseline]), among)

    @classmethod
    def of_all(cls, rates: Rates, baseline: int) -> "Comparison":
        everyone = np.arange(len(rates.labels))
        return cls(rates, everyone, np.full_like(everyone, baseline))

    def pick(self, index: int, among: int = 1) -> Self:
        return replace(
            self, groups=self.groups[[index]], baselines=self.baselines[[index]], among=among
        )

    def nesting(self) -> tuple[Mask, Mask]:
        """The pairs in which one holds the other, and those in which the group is the whole."""
        others, labels = self.groups != self.baselines, self.rates.labels
        down = can_hold(self.rates, self.baselines, self.groups)
        up = can_hold(self.rates, self.groups, self.baselines) & self._contains[0]
        nested = np.logical_or(*self._contains)
        chosen = nested if nested.any() else others
        if len(unfit := np.flatnonzero(chosen & ~down & ~up)):
            part, whole = (labels[rows[unfit[0]]] for rows in (self.groups, self.baselines))
            raise InputError(
                f"{part} cannot be part of {whole}: at some age it has more events or people. "
                "Choose a baseline that includes it, or filter it out."
            )
        return chosen, up

    def less_parts(self, chosen: Mask, up: Mask) -> "Comparison":
        """Each chosen pair with its part taken out of its whole."""
        wholes = np.where(up, self.groups, self.baselines)[chosen]
        parts = np.where(up, self.baselines, self.groups)[chosen]
        rests = len(self.rates.labels) + np.cumsum(chosen) - 1
        return Comparison(
            with_remainders(self.rates, wholes, parts),
            np.where(chosen & up, rests, self.groups),
            np.where(chosen & ~up, rests, self.baselines),
            self.among,
            disjoint=True,
        )

    @cached_property
    def _contains(self) -> tuple[Mask, Mask]:
        """Where the group holds its baseline, and where the baseline holds the group."""
        if self.disjoint:
            return (np.zeros(len(self.groups), dtype=bool),) * 2
        return (
            holds(self.rates, self.groups, self.baselines),
            holds(self.rates, self.baselines, self.groups),
        )

    @cached_property
    def _apart(self) -> "Comparison":
        nested = np.logical_or(*self._contains)
        return self.less_parts(nested, self._contains[0]) if nested.any() else self

    @cached_property
    def tested_p_values(self) -> Floats:
        """The ratios' own, or Fay's where those are larger: the rest fail on sparse counts."""
        pairs = self._apart
        usual = self.rates.settings.ci == "fay-feuer"
        return pairs.ratio.p_value if usual else pairs._no_less_than_fays(pairs.ratio.p_value)

    def _no_less_than_fays(self, p_values: Floats) -> Floats:
        total, found = self.rates.total, p_values.copy()
        few = np.minimum(total.events[self.groups], total.events[self.baselines]) < _MANY_EVENTS
        few &= (self.groups != self.baselines) & self.rates.are_counted
        ours, theirs = total[self.groups[few]], total[self.baselines[few]]
        safe = rate_ratio(ours, theirs, "fay-feuer", self.rates.settings.alpha)
        found[few] = np.fmax(found[few], safe.p_value)
        return found

    @cached_property
    def positions(self) -> list[str]:
        """By each one's own interval. With no intervals, by the figures alone."""
        ratio = self.ratio
        lower, upper = (
            (ratio.lower, ratio.upper) if self.rates.are_counted else [ratio.estimate] * 2
        )
        known = ~np.isnan(lower) & (self.groups != self.baselines)
        return np.select([~known, lower > 1, upper < 1], ["", ABOVE, BELOW], UNCLEAR).tolist()

    @cached_property
    def overlap(self) -> str:
        """A caution if any pair shares its people; otherwise empty."""
        if not len(nested := np.flatnonzero(np.logical_or(*self._contains))):
            return ""
        first = int(nested[0])
        rest, labels = self._apart.pick(first), self.rates.labels
        part, whole = self.pick(first).names[:: -1 if self._contains[0][first] else 1]
        if len(nested) > 1 and not self._contains[0].any():
            part = listing((labels[index] for index in self.groups[nested]), 3)
        ratio = rest.ratio
        figure = formats.ratio_and_span(ratio.estimate[0], ratio.lower[0], ratio.upper[0])
        return Caution(
            f"{whole} includes {part}, so their overlap shrinks the ratio"
            + (", and its interval is too wide." if self.rates.are_counted else ".")
            + f" {' against '.join(rest.names)} is {figure}." * bool(ratio.estimate[0] > 0),
            Remedy("Compare with the rest instead", "against", ("rest",)),
            Remedy("Allow for the overlap", "against", ("whole",)),
        )

    @property
    def names(self) -> tuple[str, str]:
        """Of the first pair."""
        return self.rates.labels[self.groups[0]], self.rates.labels[self.baselines[0]]

    @cached_property
    def crude_ratio(self) -> Floats:
        return divide(self.rates.crude[self.groups], self.rates.crude[self.baselines])

    @cached_property
    def ratio(self) -> Contrast:
        total, settings = self.rates.total, self.rates.settings
        return self._not_for_baseline(
            rate_ratio(total[self.groups], total[self.baselines], settings.ci, settings.alpha)
        )

    @cached_property
    def difference(self) -> Contrast:
        """In the chosen unit."""
        total, settings = self.rates.total, self.rates.settings
        found = rate_difference(
            total[self.groups],
            total[self.baselines],
            settings.ci,
            settings.alpha,
            settings.is_proportion,
        )
        return self._not_for_baseline(found.times(settings.per))

    def _not_for_baseline(self, contrast: Contrast) -> Contrast:
        """A group equals itself exactly, so that comparison has no interval."""
        return contrast.without_interval(
            (self.groups == self.baselines) | (not self.rates.are_counted)
        )

    @cached_property
    def directions(self) -> Floats:
        """Pairs x strata: 1 where the group's rate is the higher, -1 where the baseline's is."""
        rates = self.rates.strata.rates
        return direction(rates[self.groups], rates[self.baselines])

    @cached_property
    def findings(self) -> list[str]:
        codes = classify(self.crude_ratio, self.ratio.estimate, self.directions)
        return [
            "baseline" if group == base else FINDINGS[code] if code >= 0 else ""
            for code, group, base in zip(codes, self.groups, self.baselines, strict=True)
        ]

    @cached_property
    def crude_contrast(self) -> Contrast:
        """The crude ratio with limits: exact, or log-normal for proportions."""
        rates, settings = self.rates, self.rates.settings
        people = rates.population[:, None] if settings.is_proportion else None
        exposure = np.where(np.isnan(rates.crude), np.nan, rates.strata.exposure.sum(axis=1))
        variance = rates.strata.cells.variance.sum(axis=1, keepdims=True)
        total = weighted_sum(rates.events[:, None], 1 / exposure[:, None], people, variance)
        method = "log-normal" if settings.is_proportion else "fay-feuer"
        found = rate_ratio(total[self.groups], total[self.baselines], method, settings.alpha)
        return found.without_interval(not rates.are_counted)

    @cached_property
    def under_mean_mix(self) -> Contrast:
        """The ratio with the two groups' mean mix of ages: the rates' part in Kitagawa's split."""
        strata, settings = self.rates.strata, self.rates.settings
        sides = [
            (strata.cells[rows], strata.exposure[rows]) for rows in (self.groups, self.baselines)
        ]
        mix = sum(divide(people, people.sum(axis=1, keepdims=True)) for _, people in sides) / 2
        one, base = (
            weighted_sum(
                cells.events,
                divide(mix, np.where(people > 0, people, np.nan)),
                cells.population if settings.is_proportion else None,
                cells.variance,
            )
            for cells, people in sides
        )
        found = rate_ratio(one, base, "fay-feuer", settings.alpha)
        return found.without_interval(not self.rates.are_counted)

    @cached_property
    def common_ratio(self) -> CommonRatio:
        rates, settings = self.rates, self.rates.settings
        known = rates.shown & (not rates.strata.counts.rates_only)
        one, base = (
            (np.where(known[rows, None], events, np.nan), exposure)
            for rows in (self.groups, self.baselines)
            for events, exposure in [rates.strata.effective(rows)]
        )
        found = mantel_haenszel(*one, *base, settings.alpha, settings.is_proportion)
        if rates.are_counted:
            return found
        untested = np.full(len(self.groups), np.nan)
        return replace(
            found,
            ratio=found.ratio.without_interval(True),
            p_value=untested,
            cautious_p_value=untested,
        )

    @cached_property
    def crosses(self) -> Mask:
        """Each group is higher in some stratum with enough events, and the ratios truly vary."""
        events = self.rates.strata.cells.events
        telling = self.directions * (
            events[self.groups] + events[self.baselines] >= _TELLING_EVENTS
        )
        both_ways = any_of(telling > 0, 1) & any_of(telling < 0, 1)
        varies = self.common_ratio.cautious_p_value < self.rates.settings.alpha
        return both_ways & (varies | self.rates.strata.counts.estimates)

    @cached_property
    def remarks(self) -> list[str]:
        rates, groups, bases = self.rates, self.groups, self.baselines
        own, others = np.array(rates.remarks, dtype=object), groups != bases
        remarks, both = own[groups], others & rates.shown[groups] & rates.shown[bases]
        remarks[self.crosses] += " The rates cross, so one ratio hides a difference by age."
        noted = others & (own[bases] != "")
        remarks[noted] += " Baseline: " + own[bases[noted]]
        lacking, zero = (
            both & np.isnan(self.ratio.lower) & rates.are_counted,
            np.isnan(self.ratio.estimate),
        )
        remarks[lacking & zero] += " Both rates are zero, so they have no ratio."
        remarks[lacking & ~zero] += (
            f" The {self.ratio_method} method gives no interval for this ratio."
        )
        return [*map(str.lstrip, remarks.tolist())]

    @property
    def ratio_method(self) -> str:
        return ratio_method(self.rates.settings.ci)

    @property
    def interval(self) -> str:
        rates = self.rates
        return f"{rates.settings.level} {self.ratio_method}; difference from {rates.method} limits"

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = [*self.rates.notes, *filter(None, [self.overlap])]
        alone = np.setdiff1d(np.arange(len(self.rates.labels)), [self.groups, self.baselines])
        if len(alone) and len(self.groups) > 1 and not self.disjoint:
            notes.append(
                f"Left out {listing(self.rates.labels[i] for i in alone)}, which the baseline "
                "does not cover."
            )
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        rates, ratio, difference = self.rates, self.ratio, self.difference
        common = replace(self.common_ratio, ratio=self._not_for_baseline(self.common_ratio.ratio))
        columns = {
            "crude_ratio": self.crude_ratio,
            "ratio": ratio.estimate,
            "lower": ratio.lower,
            "upper": ratio.upper,
            "difference": difference.estimate,
            "finding": self.findings,
            "p_value": ratio.p_value,
            "difference_lower": difference.lower,
            "difference_upper": difference.upper,
            "difference_p_value": difference.p_value,
            "baseline": [rates.labels[index] for index in self.baselines],
            "note": self.remarks,
            "mantel_haenszel": common.ratio.estimate,
            "mantel_haenszel_lower": common.ratio.lower,
            "mantel_haenszel_upper": common.ratio.upper,
            "homogeneity_p_value": common.p_value,
            **rates.basis(),
            "interval": rates.strata.counts.interval(self.interval),
        } | ({"position": self.positions} if self.marked else {})
        return with_keys(rates.strata.counts.keys.iloc[self.groups], columns)
