"""Ratio and difference of each group's adjusted rate against a baseline."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis
from agestd.analysis.direct import DEFAULT_STANDARD, Rates, standardized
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
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.table import match_name, with_keys
from agestd.model.words import is_total
from agestd.reading.standard import StandardSource

Group = str | int | Mapping[str, object]
_TELLING_EVENTS, _MANY_EVENTS = 10, 100


@analysis
def compare(
    data: Data,
    standard: StandardSource = DEFAULT_STANDARD,
    *,
    baseline: Group,
    against: str | None = None,
    by: Columns = None,
    where: Filters = None,
    ages: str | None = None,
    per: float = 100_000,
    ci: str | None = None,
    confidence_level: float = 0.95,
    measure: str = "rate",
    adjust_for: Columns = None,
    bands: Iterable[int] | None = None,
    fill: str | None = None,
    spread_unknown_age: bool = False,
    small_numbers: str | None = None,
) -> "Comparison":
    """Each group against a baseline, crude and adjusted, with intervals and a finding.

    Parameters
    ----------
    {data}
    baseline
        A label such as "Sweden" or "Male, 2012", or a mapping of columns to labels. Columns
        that it leaves open are matched, so each country meets the baseline in the same year.
    against
        "rest" compares each group with the baseline less that group, for a baseline that
        includes the others.
    {options}

    Returns
    -------
    A result whose `to_frame()` has the group columns, then crude_ratio, ratio, lower, upper,
    difference, finding and p_value. Its `notes` say what was done to the data.

    Examples
    --------
    >>> import agestd
    >>> result = agestd.compare("sample:sweden_kazakhstan", "mean", baseline="Kazakhstan")
    >>> result.to_frame()[["country", "crude_ratio", "ratio", "finding"]].round(2)
          country  crude_ratio  ratio   finding
    0  Kazakhstan         1.00   1.00  baseline
    1      Sweden         1.42   0.62   paradox
    """
    settings = Settings.of(locals())
    if against not in (None, "rest"):
        raise not_among("comparison against", against, ["rest"])
    pairs = Comparison.of(standardized(data, standard, settings), baseline)
    return pairs.against_rest() if against else pairs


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
    of_remainders: bool = False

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

    def pick(self, index: int, among: int = 1) -> "Comparison":
        return replace(
            self, groups=self.groups[[index]], baselines=self.baselines[[index]], among=among
        )

    def against_rest(self) -> "Comparison":
        """Each group against its baseline without it; or, where it is the whole, the other way."""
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
        return self._less_parts(chosen, up)

    def _less_parts(self, chosen: Mask, up: Mask) -> "Comparison":
        wholes = np.where(up, self.groups, self.baselines)[chosen]
        parts = np.where(up, self.baselines, self.groups)[chosen]
        rests = len(self.rates.labels) + np.cumsum(chosen) - 1
        return Comparison(
            with_remainders(self.rates, wholes, parts),
            np.where(chosen & up, rests, self.groups),
            np.where(chosen & ~up, rests, self.baselines),
            self.among,
            of_remainders=True,
        )

    @cached_property
    def _contains(self) -> tuple[Mask, Mask]:
        """Where the group holds its baseline, and where the baseline holds the group."""
        if self.of_remainders:
            return (np.zeros(len(self.groups), dtype=bool),) * 2
        return (
            holds(self.rates, self.groups, self.baselines),
            holds(self.rates, self.baselines, self.groups),
        )

    @cached_property
    def _disjoint(self) -> "Comparison":
        nested = np.logical_or(*self._contains)
        return self._less_parts(nested, self._contains[0]) if nested.any() else self

    @cached_property
    def tested_p_values(self) -> Floats:
        """The ratios' own, or Fay's where those are larger: the rest fail on sparse counts."""
        pairs, total = self._disjoint, self._disjoint.rates.total
        found, settings = pairs.ratio.p_value, self.rates.settings
        if settings.ci == "fay-feuer" or not self.rates.are_counted:
            return found
        few = np.minimum(total.events[pairs.groups], total.events[pairs.baselines]) < _MANY_EVENTS
        safe = rate_ratio(total[pairs.groups], total[pairs.baselines], "fay-feuer", settings.alpha)
        return np.where(
            few & (pairs.groups != pairs.baselines), np.fmax(found, safe.p_value), found
        )

    @cached_property
    def overlap(self) -> str:
        """A caution if any pair shares its people; otherwise empty."""
        if not len(nested := np.flatnonzero(np.logical_or(*self._contains))):
            return ""
        first = int(nested[0])
        rest, labels = self._disjoint.pick(first), self.rates.labels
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
        scaled = (values * settings.per for values in (found.estimate, found.lower, found.upper))
        return self._not_for_baseline(Contrast(*scaled, p_value=found.p_value))  # type: ignore[misc]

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
        total = weighted_sum(rates.events[:, None], 1 / exposure[:, None], people)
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
            )
            for cells, people in sides
        )
        found = rate_ratio(one, base, "fay-feuer", settings.alpha)
        return found.without_interval(not self.rates.are_counted)

    @cached_property
    def common_ratio(self) -> CommonRatio:
        rates, settings = self.rates, self.rates.settings
        events = np.where(
            rates.shown[:, None] & (not rates.strata.counts.rates_only),
            rates.strata.cells.events,
            np.nan,
        )
        one, base = (
            (events[rows], rates.strata.exposure[rows]) for rows in (self.groups, self.baselines)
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
        rates, remarks = self.rates, []
        columns = (self.groups, self.baselines, self.ratio.estimate, self.ratio.lower, self.crosses)
        for group, base, ratio, lower, crosses in zip(*columns, strict=True):
            parts = [
                rates.remarks[group],
                "The rates cross, so one ratio hides a difference by age." * bool(crosses),
            ]
            if group != base and rates.remarks[base]:
                parts.append(f"Baseline: {rates.remarks[base]}")
            if (
                group != base
                and np.isnan(lower)
                and rates.are_counted
                and rates.shown[[group, base]].all()
            ):
                parts.append(
                    "Both rates are zero, so they have no ratio."
                    if np.isnan(ratio)
                    else f"The {self.ratio_method} method gives no interval for this ratio."
                )
            remarks.append(" ".join(filter(None, parts)))
        return remarks

    @property
    def ratio_method(self) -> str:
        return ratio_method(self.rates.settings.ci)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = [*self.rates.notes, *filter(None, [self.overlap])]
        alone = np.setdiff1d(np.arange(len(self.rates.labels)), [self.groups, self.baselines])
        if len(alone) and len(self.groups) > 1 and not self.of_remainders:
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
            "interval": rates.strata.counts.interval(
                f"{rates.settings.level} {self.ratio_method}; difference from {rates.method} limits"
            ),
        }
        return with_keys(rates.strata.counts.keys.iloc[self.groups], columns)
