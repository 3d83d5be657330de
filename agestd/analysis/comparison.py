"""Pairs of groups, with the ratio and difference of their adjusted rates."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates
from agestd.analysis.groups import Group, resolve_group, rows_with
from agestd.analysis.nesting import can_hold, holds, with_remainders
from agestd.errors import Caution, InputError, Remedy, listing, not_among
from agestd.methods.confounding import FINDINGS, classify, direction
from agestd.methods.contrasts import Contrast, rate_difference, rate_ratio, ratio_method
from agestd.methods.mantel_haenszel import CommonRatio, mantel_haenszel
from agestd.methods.weighted import WeightedSum, weighted_sum
from agestd.model import formats
from agestd.model.arrays import Floats, Ints, Mask, any_of, divide, group_rows
from agestd.model.counts import labels_of
from agestd.model.left_out_sums import refuse_left_out
from agestd.model.result import Result
from agestd.model.table import with_keys

ABOVE, BELOW, UNCLEAR = "above", "below", "not clearly different"
_FEWEST_TO_CROSS = 10  # events in a stratum, for it to count as evidence that the rates cross
_MANY_EVENTS = 100  # from here on, every method's p-value can be trusted


def paired(keys: pd.DataFrame, baseline: Group) -> tuple[Ints, Ints]:
    """The positions of the groups that have a baseline, and of each one's baseline.

    Groups are matched on the columns that `baseline` leaves open. A baseline is paired with itself.
    """
    if len(keys) < 2:
        raise InputError(
            "There is only one group, so there is nothing to compare. Report by a column with "
            "two or more."
        )
    fixed = resolve_group(keys, baseline)
    is_baseline = rows_with(keys, fixed)
    if not is_baseline.any():
        raise not_among("group", ", ".join(fixed.values()), labels_of(keys))
    matched_set, first_rows = group_rows(keys, (name for name in keys.columns if name not in fixed))
    baseline_of_set = np.full(len(first_rows), -1)
    baseline_of_set[matched_set[is_baseline]] = np.flatnonzero(is_baseline)
    groups = np.flatnonzero(baseline_of_set[matched_set] >= 0)
    return groups, baseline_of_set[matched_set[groups]]


class Nesting(NamedTuple):
    """Which pairs are a part and its whole, and which way round."""

    nested: Mask  # one of the two includes the other
    group_is_whole: Mask  # otherwise the baseline is the whole


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Groups compared with their baselines, by rate ratio and rate difference.

    Arrays have one entry per pair: `groups[i]` against `baselines[i]`.
    """

    rates: Rates
    groups: Ints
    baselines: Ints
    among: int = 1  # the number of comparisons that these were chosen from, for Bonferroni
    disjoint: bool = False  # any overlap has been taken out or allowed for
    marked: bool = False  # the table says whether each group is above or below its baseline

    @classmethod
    def of(cls, rates: Rates, baseline: Group) -> "Comparison":
        """Compare the groups with a baseline that is given by name."""
        refuse_left_out(rates.strata.counts.unfiltered, baseline)
        return cls(rates, *paired(rates.strata.counts.keys, baseline))

    @classmethod
    def of_pair(cls, rates: Rates, group: int, baseline: int, among: int = 1) -> "Comparison":
        """Compare one group with one baseline, both given by position."""
        return cls(rates, np.array([group]), np.array([baseline]), among)

    @classmethod
    def of_all(cls, rates: Rates, baseline: int) -> "Comparison":
        """Compare every group with one baseline, given by position."""
        everyone = np.arange(len(rates.labels))
        return cls(rates, everyone, np.full_like(everyone, baseline))

    def pick(self, index: int, among: int = 1) -> Self:
        """One of the pairs alone, as chosen from `among` comparisons."""
        return replace(
            self, groups=self.groups[[index]], baselines=self.baselines[[index]], among=among
        )

    def higher_first(self, ratio: float) -> "Comparison":
        """The first pair, turned round if this ratio of theirs is under 1."""
        if ratio < 1:
            return Comparison(self.rates, self.baselines[:1], self.groups[:1], self.among)
        return self

    def nesting(self) -> Nesting:
        """The pairs to treat as a part and its whole, when the user asks for such a comparison.

        If the data show none to be nested, all are taken to be, so long as their counts allow it.
        """
        if self.rates.strata.counts.rates_only:
            raise InputError(
                "The data hold only rates, so a group cannot be compared against the rest or the "
                "whole. Add the file with the population by age."
            )
        nested, group_is_whole = self._known_nesting
        if not nested.any():
            nested = self.groups != self.baselines
        baseline_could_be_whole = can_hold(self.rates, self.baselines, self.groups)
        impossible = np.flatnonzero(nested & ~baseline_could_be_whole & ~group_is_whole)
        if len(impossible):
            part, whole = self.pick(impossible[0]).names
            raise InputError(
                f"{part} cannot be part of {whole}: at some age it has more events or people. "
                "Choose a baseline that includes it, or filter it out."
            )
        return Nesting(nested, group_is_whole)

    def against_remainders(self, nesting: Nesting) -> "Comparison":
        """The same pairs, with each whole replaced by what is left of it without its part."""
        nested, group_is_whole = nesting
        wholes = np.where(group_is_whole, self.groups, self.baselines)[nested]
        parts = np.where(group_is_whole, self.baselines, self.groups)[nested]
        remainders = len(self.rates.labels) + np.cumsum(nested) - 1  # they follow the groups
        return Comparison(
            with_remainders(self.rates, wholes, parts),
            np.where(nested & group_is_whole, remainders, self.groups),
            np.where(nested & ~group_is_whole, remainders, self.baselines),
            self.among,
            disjoint=True,
        )

    @cached_property
    def _known_nesting(self) -> Nesting:
        """The pairs in which the data themselves show that one includes the other."""
        if self.disjoint:
            no_pairs = np.zeros(len(self.groups), dtype=bool)
            return Nesting(no_pairs, no_pairs)
        group_is_whole = holds(self.rates, self.groups, self.baselines)
        baseline_is_whole = holds(self.rates, self.baselines, self.groups)
        return Nesting(group_is_whole | baseline_is_whole, group_is_whole)

    @cached_property
    def _independent(self) -> "Comparison":
        """The pairs with any overlap taken out, so that their two rates are independent."""
        if self._known_nesting.nested.any():
            return self.against_remainders(self._known_nesting)
        return self

    @cached_property
    def tested_p_values(self) -> Floats:
        """The p-values that decide a claim, which allow for overlap and for sparse counts."""
        pairs = self._independent
        if self.rates.settings.ci == "fay-feuer":
            return pairs.ratio.p_value
        return pairs._no_less_than_fays(pairs.ratio.p_value)

    @cached_property
    def tested_ratio(self) -> Contrast:
        """The ratios whose confidence intervals decide a claim.

        They differ from `ratio` in three cases: a whole is replaced by the rest of it, the interval
        is widened for `among` comparisons, and with few events it is no narrower than Fay's.
        """
        pairs, alpha = self._independent, self.rates.settings.alpha / self.among
        ratio = pairs.ratio if self.among == 1 else pairs.ratio_at(alpha)
        sparse, fays = pairs._fays_where_sparse(alpha)
        own = ratio[sparse]
        wider = Contrast(
            own.estimate,
            np.fmin(own.lower, fays.lower),
            np.fmax(own.upper, fays.upper),
            np.fmax(own.p_value, fays.p_value),
        )
        return ratio.patched(sparse, wider)

    @property
    def tested_names(self) -> tuple[str, str]:
        """The labels behind the first pair's `tested_ratio`, in which a whole lacks its part."""
        return self._independent.names

    def _no_less_than_fays(self, p_values: Floats) -> Floats:
        """Raise p-values to those of Fay's F method where events are few."""
        sparse, fays = self._fays_where_sparse(self.rates.settings.alpha)
        raised = p_values.copy()
        raised[sparse] = np.fmax(p_values[sparse], fays.p_value)
        return raised

    def _fays_where_sparse(self, alpha: float) -> tuple[Mask, Contrast]:
        """The pairs with few events, and their ratios by Fay's F method."""
        total = self.rates.total
        sparse = np.minimum(total.events[self.groups], total.events[self.baselines]) < _MANY_EVENTS
        sparse &= (self.groups != self.baselines) & self.rates.are_counted
        fays = rate_ratio(
            total[self.groups[sparse]], total[self.baselines[sparse]], "fay-feuer", alpha
        )
        return sparse, fays

    @cached_property
    def positions(self) -> list[str]:
        """Whether each group is above or below its baseline, by its ratio's confidence interval.

        Where the data allow no intervals, the ratio alone decides.
        """
        if self.rates.are_counted:
            lower, upper = self.ratio.lower, self.ratio.upper
        else:
            lower = upper = self.ratio.estimate
        known = ~np.isnan(lower) & (self.groups != self.baselines)
        return np.select([~known, lower > 1, upper < 1], ["", ABOVE, BELOW], UNCLEAR).tolist()

    @cached_property
    def overlap(self) -> Caution | None:
        """A warning that one of a pair includes the other; None if no pair overlaps."""
        nested = np.flatnonzero(self._known_nesting.nested)
        if not len(nested):
            return None
        first, group_is_whole = int(nested[0]), self._known_nesting.group_is_whole
        part, whole = self.pick(first).names
        if group_is_whole[first]:
            part, whole = whole, part
        if len(nested) > 1 and not group_is_whole.any():
            part = listing((self.rates.labels[group] for group in self.groups[nested]), 3)
        text = f"{whole} includes {part}, so their overlap shrinks the ratio"
        text += ", and its confidence interval is too wide." if self.rates.are_counted else "."
        with_rest = self._independent.pick(first)
        ratio = with_rest.ratio
        if ratio.estimate[0] > 0:
            figure = formats.ratio(ratio.estimate[0])
            if not np.isnan(ratio.lower[0]):
                limits = formats.ratio_span(ratio.lower[0], ratio.upper[0])
                figure += f" ({self.rates.settings.level} CI {limits})"
            text += f" {' against '.join(with_rest.names)} is {figure}."
        return Caution(
            text,
            Remedy("Compare with the rest instead", "against", ("rest",)),
            Remedy("Allow for the overlap", "against", ("whole",)),
        )

    @property
    def names(self) -> tuple[str, str]:
        """The labels of the first pair's group and baseline."""
        return self.rates.labels[self.groups[0]], self.rates.labels[self.baselines[0]]

    @cached_property
    def crude_ratio(self) -> Floats:
        """The ratios of the crude rates."""
        return divide(self.rates.crude[self.groups], self.rates.crude[self.baselines])

    @cached_property
    def ratio(self) -> Contrast:
        """The ratios of the adjusted rates, with confidence limits and p-values."""
        return self.ratio_at(self.rates.settings.alpha)

    def ratio_at(self, alpha: float) -> Contrast:
        """The ratios of the adjusted rates, with limits at the confidence level 1 − alpha."""
        total, method = self.rates.total, self.rates.settings.ci
        return self._drop_meaningless_intervals(
            rate_ratio(total[self.groups], total[self.baselines], method, alpha)
        )

    @cached_property
    def difference(self) -> Contrast:
        """The differences of the adjusted rates in the chosen unit, with limits and p-values."""
        total, settings = self.rates.total, self.rates.settings
        found = rate_difference(
            total[self.groups],
            total[self.baselines],
            settings.ci,
            settings.alpha,
            settings.is_proportion,
        )
        return self._drop_meaningless_intervals(found.times(settings.per))

    def _drop_meaningless_intervals(self, contrast: Contrast) -> Contrast:
        """Remove the interval where a group is compared with itself, or there are no counts."""
        if not self.rates.are_counted:
            return contrast.without_interval(True)
        return contrast.without_interval(self.groups == self.baselines)

    @cached_property
    def directions(self) -> Floats:
        """Pairs x strata: 1 where the group's rate is the higher, -1 where the baseline's is."""
        rates = self.rates.strata.rates
        return direction(rates[self.groups], rates[self.baselines])

    @cached_property
    def findings(self) -> list[str]:
        """What adjusting for age did to each comparison, such as "reversal"; empty if unknown."""
        codes = classify(self.crude_ratio, self.ratio.estimate, self.directions)
        findings = []
        for code, group, baseline in zip(codes, self.groups, self.baselines, strict=True):
            if group == baseline:
                findings.append("baseline")
            else:
                findings.append(FINDINGS[code] if code >= 0 else "")
        return findings

    @cached_property
    def crude_contrast(self) -> Contrast:
        """The crude rate ratios with confidence limits: exact, or log-normal for proportions."""
        return self.crude_contrast_at(self.rates.settings.alpha)

    def crude_contrast_at(self, alpha: float) -> Contrast:
        """The crude rate ratios, with limits at the confidence level 1 − alpha."""
        rates, settings = self.rates, self.rates.settings
        people = rates.population[:, None] if settings.is_proportion else None
        exposure = np.where(np.isnan(rates.crude), np.nan, rates.strata.exposure.sum(axis=1))
        variance = rates.strata.cells.variance.sum(axis=1, keepdims=True)
        total = weighted_sum(rates.events[:, None], 1 / exposure[:, None], people, variance)
        method = "log-normal" if settings.is_proportion else "fay-feuer"
        found = rate_ratio(total[self.groups], total[self.baselines], method, alpha)
        return found.without_interval(not rates.are_counted)

    @cached_property
    def under_mean_mix(self) -> Contrast:
        """The rate ratios with each pair's mean age distribution as the standard population.

        This is the comparison behind the rates' part in Kitagawa's decomposition.
        """
        strata, settings = self.rates.strata, self.rates.settings

        def age_shares(groups: Ints) -> Floats:
            exposure = strata.exposure[groups]
            return divide(exposure, exposure.sum(axis=1, keepdims=True))

        weights = (age_shares(self.groups) + age_shares(self.baselines)) / 2

        def standardized(groups: Ints) -> WeightedSum:
            cells, exposure = strata.cells[groups], strata.exposure[groups]
            steps = divide(weights, np.where(exposure > 0, exposure, np.nan))
            people = cells.population if settings.is_proportion else None
            return weighted_sum(cells.events, steps, people, cells.variance)

        ratio = rate_ratio(
            standardized(self.groups), standardized(self.baselines), "fay-feuer", settings.alpha
        )
        return ratio.without_interval(not self.rates.are_counted)

    @cached_property
    def common_ratio(self) -> CommonRatio:
        """The Mantel–Haenszel ratios, each with a test of homogeneity across the strata."""
        rates, settings = self.rates, self.rates.settings
        unusable = ~rates.has_rate | rates.strata.counts.rates_only

        def events_and_exposure(groups: Ints) -> tuple[Floats, Floats]:
            events, exposure = rates.strata.effective(groups)
            return np.where(unusable[groups, None], np.nan, events), exposure

        common = mantel_haenszel(
            *events_and_exposure(self.groups),
            *events_and_exposure(self.baselines),
            settings.alpha,
            settings.is_proportion,
        )
        if rates.are_counted:
            return common
        untested = np.full(len(self.groups), np.nan)
        return replace(
            common,
            ratio=common.ratio.without_interval(True),
            p_value=untested,
            cautious_p_value=untested,
        )

    @cached_property
    def crosses(self) -> Mask:
        """The pairs whose age-specific rates cross.

        Each of the two must be the higher in some stratum with enough events, and the test of
        homogeneity must be significant.
        """
        events = self.rates.strata.cells.events
        enough_events = events[self.groups] + events[self.baselines] >= _FEWEST_TO_CROSS
        higher_somewhere = any_of(enough_events & (self.directions > 0), 1)
        lower_somewhere = any_of(enough_events & (self.directions < 0), 1)
        varies = self.common_ratio.cautious_p_value < self.rates.settings.alpha
        return higher_somewhere & lower_somewhere & (varies | self.rates.strata.counts.estimates)

    @cached_property
    def remarks(self) -> list[str]:
        """For each pair, what to know about its two rates and their ratio."""
        rates, groups, baselines = self.rates, self.groups, self.baselines
        rate_remarks = np.array(rates.remarks, dtype=object)
        distinct = groups != baselines
        remarks = rate_remarks[groups]
        remarks[self.crosses] += " The rates cross, so one ratio hides a difference by age."
        baseline_has_remark = distinct & (rate_remarks[baselines] != "")
        remarks[baseline_has_remark] += " Baseline: " + rate_remarks[baselines[baseline_has_remark]]

        both_shown = distinct & rates.has_rate[groups] & rates.has_rate[baselines]
        no_interval = both_shown & np.isnan(self.ratio.lower) & rates.are_counted
        no_ratio = np.isnan(self.ratio.estimate)
        remarks[no_interval & no_ratio] += " Both rates are zero, so they have no ratio."
        remarks[no_interval & ~no_ratio] += (
            f" The {self.ratio_method} method gives no interval for this ratio."
        )
        return [remark.lstrip() for remark in remarks.tolist()]

    @property
    def ratio_method(self) -> str:
        """The name of the method behind the ratios' confidence intervals."""
        return ratio_method(self.rates.settings.ci)

    @property
    def interval(self) -> str:
        """The confidence level and methods, as the table's interval column gives them."""
        rates = self.rates
        return f"{rates.settings.level} {self.ratio_method}; difference from {rates.method} limits"

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The rates' notes, then any about overlap and about groups that have no baseline."""
        notes = list(self.rates.notes)
        if self.overlap:
            notes.append(self.overlap)
        unpaired = np.setdiff1d(np.arange(len(self.rates.labels)), [self.groups, self.baselines])
        if len(unpaired) and len(self.groups) > 1 and not self.disjoint:
            names = listing(self.rates.labels[group] for group in unpaired)
            notes.append(f"Left out {names}, which the baseline does not cover.")
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        rates, ratio, difference = self.rates, self.ratio, self.difference
        common = self._drop_meaningless_intervals(self.common_ratio.ratio)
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
            "mantel_haenszel": common.estimate,
            "mantel_haenszel_lower": common.lower,
            "mantel_haenszel_upper": common.upper,
            "homogeneity_p_value": self.common_ratio.p_value,
            **rates.basis(),
            "interval": rates.strata.counts.interval(self.interval),
        }
        if self.marked:
            columns["position"] = self.positions
        return with_keys(rates.strata.counts.keys.iloc[self.groups], columns)
