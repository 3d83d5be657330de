"""The result of indirect standardization: each group's observed/expected ratio."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.analysis.indirect_notes import ratio_notes, ratio_remarks
from agestd.analysis.indirect_reference import Matched
from agestd.methods import poisson
from agestd.methods.contrasts import Contrast, rate_ratio
from agestd.methods.funnel import (
    LIMITS,
    Overdispersion,
    control_limit,
    overdispersion,
    widened_ratio,
)
from agestd.methods.smoothing import Smoothed, smooth
from agestd.methods.weighted import WeightedSum, weighted_sum
from agestd.model.ages import describe_ages
from agestd.model.arrays import Floats, Ints, Mask, divide, sum_by
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION, SUPPRESSED
from agestd.model.counts import Counts, labels_of
from agestd.model.result import Result
from agestd.model.settings import Settings
from agestd.model.small_numbers import RULES
from agestd.model.subject import Subject
from agestd.model.table import with_keys

POOLED_NAME = "all groups pooled"
FEWEST_IN_A_FUNNEL = 4  # fewer groups are judged one by one
FEWEST_FOR_OVERDISPERSION = 11  # with fewer groups, winsorizing 10% pulls in no outlier fully


def fewest_shown(settings: Settings) -> int:
    """The fewest events for which the small-number rule, if there is one, shows a ratio."""
    return RULES[settings.small_numbers].crude if settings.small_numbers else 0


def observed_to_expected(observed: Floats, expected: Floats, method: str, alpha: float) -> Contrast:
    """The ratios of observed to expected events, with confidence limits and p-values.

    They are NaN where nothing is expected. Mid-p needs a whole count, so others get exact limits.
    """
    expected = np.where(expected > 0, expected, np.nan)
    fewest, most = poisson.count_limits(observed, alpha, method)
    p_value = poisson.p_value(observed, expected, method)
    if method == "mid-p":
        fractional = observed % 1 > 0
        fewest[fractional], most[fractional] = poisson.count_limits(observed[fractional], alpha)
        p_value[fractional] = poisson.p_value(observed[fractional], expected[fractional])
    ratio = observed / expected
    return Contrast(
        ratio, fewest / expected, most / expected, np.where(np.isnan(ratio), np.nan, p_value)
    )


def _widest(one: Contrast, other: Contrast, where: Mask) -> Contrast:
    """Stretch the first limits over the second where marked, and take the larger p-value."""
    where = where & ~np.isnan(one.lower)
    return Contrast(
        one.estimate,
        np.where(where, np.fmin(one.lower, other.lower), one.lower),
        np.where(where, np.fmax(one.upper, other.upper), one.upper),
        np.where(where, np.fmax(one.p_value, other.p_value), one.p_value),
    )


class Gaps(NamedTuple):
    """The cells, as rows x bands, that keep a group from having a ratio."""

    no_reference_rate: Mask
    no_population: Mask
    omitted: Mask  # rows that an agency's export leaves out when their counts are small
    no_events: Mask
    suppressed: Mask


@dataclass(frozen=True, eq=False, repr=False)
class Ratios(Result):
    """Each group's observed and expected events, and their ratio: the SMR or SIR."""

    keys: pd.DataFrame  # one row for each group
    rows: Counts  # each group split by the matched columns
    group: Ints  # the group that each row belongs to
    reference: Matched
    reference_name: str
    matched: tuple[str, ...]  # the columns besides age on which the reference was matched
    settings: Settings
    method: str  # of the confidence intervals
    is_reference: Mask  # the groups that are themselves the reference
    totals: Floats | None  # each group's events, where they are not known by age
    omits_small_counts: bool  # an absent row may then stand for a few events
    overdispersed: bool  # the funnel is widened for variation beyond chance
    smooths: bool = False  # the table includes empirical Bayes estimates

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    @property
    def subject(self) -> Subject:
        """What the ratios are about."""
        return self.rows.subject

    @property
    def ages(self) -> str:
        """The age range that the ratios cover, in words."""
        return describe_ages(self.rows.bands)

    @property
    def reference_is_pooled(self) -> bool:
        """Whether the reference is all of the study's own groups together."""
        return self.reference_name == POOLED_NAME

    def sum_per_group(self, cells: Floats | Mask) -> Floats:
        """Add up an array of rows x bands within each group."""
        return sum_by(self.group, cells.sum(axis=1), len(self.keys))

    def groups_with(self, cells: Mask) -> Mask:
        """The groups that have any of the marked cells."""
        return self.sum_per_group(cells) > 0

    @cached_property
    def exposure(self) -> Floats:
        """The population, as rows x bands.

        Where events of unknown age are spread, it is the share that those of known age stand for.
        """
        population = self.rows.cells.population[:, 0]
        if self.totals is not None:  # they include the events of unknown age
            return population
        return population / self.rows.inflation[:, None]

    @cached_property
    def expected_cells(self) -> Floats:
        """The events expected at the reference's rates, as rows x bands."""
        return np.where(self.exposure > 0, self.exposure * self.reference.rates, 0)

    @cached_property
    def gaps(self) -> Gaps:
        """What is unknown. Events by age do not matter where the totals were given."""
        cells = self.rows.cells[:, 0]
        needs_events_by_age = self.totals is None
        absent_is_unknown = self.omits_small_counts and self.settings.fill != "zero"
        return Gaps(
            no_reference_rate=np.isnan(self.expected_cells),
            no_population=cells.has(NO_POPULATION),
            omitted=cells.has(ABSENT) & absent_is_unknown,
            no_events=cells.has(NO_EVENTS) & needs_events_by_age,
            suppressed=cells.has(SUPPRESSED) & needs_events_by_age,
        )

    @cached_property
    def known_events(self) -> Floats:
        """Each group's events so far as they are known, whether or not they may be shown."""
        if self.totals is not None:
            return self.totals
        return self.sum_per_group(self.rows.cells.events[:, 0])

    @cached_property
    def suppressed(self) -> Mask:
        """The groups whose ratio the small-number rule suppresses."""
        return self.known_events < fewest_shown(self.settings)

    @cached_property
    def observed(self) -> Floats:
        """Each group's observed events; NaN if any are unknown or suppressed."""
        unknown = self.groups_with(self.gaps.omitted | self.gaps.no_events | self.gaps.suppressed)
        return np.where(unknown | self.suppressed, np.nan, self.known_events)

    @cached_property
    def expected(self) -> Floats:
        """Each group's expected events; NaN if any population or reference rate is unknown."""
        gaps = self.gaps
        unknown = self.groups_with(gaps.no_reference_rate | gaps.no_population | gaps.omitted)
        return np.where(unknown, np.nan, self.sum_per_group(self.expected_cells))

    @cached_property
    def _clustering(self) -> Floats | float:
        """Each group's variance over its count, which is above 1 if events can repeat."""
        if self.rows.cells.repeats is None:
            return 1.0
        own = divide(self.sum_per_group(self.rows.cells.variance[:, 0]), self.known_events)
        return np.where(self.known_events > 0, own, self.overall_clustering)

    @cached_property
    def overall_clustering(self) -> float:
        """The variance over the count in all groups together, since a funnel has one shape."""
        return float(self.rows.cells.clustering(axis=(0, 1, 2)))

    @cached_property
    def ratio(self) -> Contrast:
        """Observed over expected events, with confidence limits and p-values."""
        ratio = observed_to_expected(
            self.observed / self._clustering,
            self.expected / self._clustering,
            self.method,
            self.settings.alpha,
        )
        return ratio.without_interval(self.is_reference | self.rows.estimates)

    @cached_property
    def rate(self) -> Floats:
        """The indirectly standardized rate: the ratio times the reference's crude rate.

        It is NaN if the reference has no population.
        """
        reference = self.reference
        # Several rows of a group can match one row of the reference, which must count only once.
        matches = pd.DataFrame({"group": self.group, "source": reference.source})
        usable = ~matches.duplicated().to_numpy()[:, None] & ~np.isnan(reference.rates)
        people = np.where(usable, reference.population, 0)
        events = people * np.nan_to_num(reference.rates)
        crude = divide(self.sum_per_group(events), self.sum_per_group(people))
        return self.ratio.estimate * crude * self.settings.per

    @cached_property
    def has_ratio(self) -> Mask:
        """The groups that have a ratio, apart from the reference itself."""
        return ~np.isnan(self.ratio.estimate) & ~self.is_reference

    @cached_property
    def is_whole(self) -> Mask:
        """The groups that are totals of other groups."""
        return sum_by(self.group, self.rows.is_whole, len(self.keys)) > 0

    @cached_property
    def is_ranked(self) -> Mask:
        """The groups whose ratios are set beside each other. A total is not one of them."""
        return self.has_ratio & ~self.is_whole

    @cached_property
    def in_funnel(self) -> Mask:
        """The groups that a funnel can test: those ranked, if the events are real counts."""
        return self.is_ranked & self.rows.are_counted

    @cached_property
    def dispersion(self) -> Overdispersion:
        """How much more the ratios vary than chance would make them."""
        if not self.in_funnel.any():
            return Overdispersion(phi=np.nan, between=0)
        return overdispersion(
            self.ratio.estimate[self.in_funnel],
            self.expected[self.in_funnel] / self.overall_clustering,
            corrected=True,
        )

    def funnel(self, expected: Floats, limit: str) -> tuple[Floats, Floats]:
        """The lower and upper control limits, "95%" or "99.8%", at these expected counts."""
        between = self.dispersion.between if self.overdispersed else None
        expected = expected / self.overall_clustering
        lower = control_limit(expected, LIMITS[limit], between)
        upper = control_limit(expected, 1 - LIMITS[limit], between)
        if not self.overdispersed:
            # The exact upper tail includes the count itself, so its limit lies one event higher.
            upper = upper + 1 / expected
        return lower, upper

    @cached_property
    def _expected_as_estimate(self) -> WeightedSum:
        """The expected count as a weighted sum of the reference's own events.

        A reference that is pooled from the study, or that has only rates, is taken as fixed.
        """
        people = self.reference.population
        has_error = (people > 0) & (not self.reference_is_pooled)
        steps = np.where(has_error, divide(self.exposure, people), 0)
        largest_step = np.zeros(len(self.keys))
        np.maximum.at(largest_step, self.group, steps.max(axis=1))
        return WeightedSum(
            rate=self.expected,
            variance=self.sum_per_group(steps * self.expected_cells) * self.overall_clustering,
            events=self.expected,
            max_step=largest_step,
            mean_step=largest_step,
            mean_square_step=largest_step**2,
        )

    @cached_property
    def reference_is_noisy(self) -> Mask:
        """The groups for which the reference's own error adds over a tenth to the variance."""
        own_variance = self.expected * self.overall_clustering
        adds_much = self._expected_as_estimate.variance > 0.1 * own_variance
        return self.has_ratio & self.rows.are_counted & adds_much

    def tested(self, comparisons: int, groups: Ints) -> Contrast:
        """Some groups' ratios, with the confidence limits and p-values that decide a claim.

        Unlike the textbook's, the limits are corrected for multiple comparisons, and allow for a
        noisy reference and for overdispersion. The p-values are not yet corrected.
        """
        alpha = self.settings.alpha / comparisons
        observed, expected = self.observed[groups], self.expected[groups]
        # One of several is judged as the funnel judges it, and only exact limits hold so far out.
        method = self.method if comparisons == 1 else "exact"
        clustering = np.broadcast_to(
            self._clustering if comparisons == 1 else self.overall_clustering, len(self.keys)
        )[groups]
        ratio = observed_to_expected(observed / clustering, expected / clustering, method, alpha)
        ratio = ratio.without_interval(self.is_reference[groups] | self.rows.estimates)
        if self.reference_is_noisy[groups].any():
            count = weighted_sum((observed / clustering)[:, None], clustering[:, None])
            both = rate_ratio(count, self._expected_as_estimate[groups], "fay-feuer", alpha)
            ratio = _widest(ratio, both, self.reference_is_noisy[groups])
        if self.tests_are_widened:
            widened = widened_ratio(
                ratio.estimate,
                np.where(expected > 0, expected, np.nan) / self.overall_clustering,
                self.dispersion.between,
                int(self.in_funnel.sum()),
                alpha,
            )
            ratio = _widest(ratio, widened, self.in_funnel[groups])
        return ratio

    @cached_property
    def funnel_p_values(self) -> Floats:
        """The p-values by which the funnel's groups are judged; NaN for any other group."""
        groups, p_values = np.flatnonzero(self.in_funnel), np.full(len(self.keys), np.nan)
        p_values[groups] = self.tested(len(groups), groups).p_value
        return p_values

    @property
    def tests_are_widened(self) -> bool:
        """Whether claims allow for overdispersion, which would hide any gap among a few groups."""
        return self.overdispersed and bool(self.in_funnel.sum() >= FEWEST_IN_A_FUNNEL)

    @property
    def too_few_for_overdispersion(self) -> bool:
        """Whether overdispersion was asked for among too few groups to measure it."""
        return self.overdispersed and 0 < self.in_funnel.sum() < FEWEST_FOR_OVERDISPERSION

    @cached_property
    def flags(self) -> list[str]:
        """The widest limit that each group lies beyond, such as "above 99.8%"; otherwise empty."""
        flags = np.full(len(self.keys), "", dtype=object)
        expected = np.where(self.has_ratio, self.expected, 1)
        for limit in LIMITS:
            lower, upper = self.funnel(expected, limit)
            flags[self.in_funnel & (self.ratio.estimate > upper)] = f"above {limit}"
            flags[self.in_funnel & (self.ratio.estimate < lower)] = f"below {limit}"
        return flags.tolist()

    @cached_property
    def smoothed(self) -> Smoothed:
        """The empirical Bayes estimates of the ratios, which pull small groups towards the mean."""
        observed = np.where(self.in_funnel, self.observed, np.nan) / self.overall_clustering
        expected = np.where(self.in_funnel, self.expected, np.nan) / self.overall_clustering
        return smooth(observed, expected, self.settings.alpha)

    @cached_property
    def remarks(self) -> list[str]:
        """For each group, what to know about its ratio, or why it has none."""
        return ratio_remarks(self)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data and the reference, and warnings about the ratios."""
        return ratio_notes(self)

    def to_frame(self) -> pd.DataFrame:
        ratio = self.ratio
        columns = {
            "observed": self.observed,
            "expected": self.expected,
            "ratio": ratio.estimate,
            "lower": ratio.lower,
            "upper": ratio.upper,
            "p_value": ratio.p_value,
            "excess": self.observed - self.expected,
            "indirect_rate": self.rate,
            "funnel": self.flags,
            "note": self.remarks,
            "reference": self.reference_name,
            "ages": self.ages,
            "per": self.settings.per,
            "interval": self.rows.interval(f"{self.settings.level} {poisson.METHODS[self.method]}"),
        }
        if self.smooths:
            columns["smoothed_ratio"] = self.smoothed.estimate
            columns["smoothed_lower"] = self.smoothed.lower
            columns["smoothed_upper"] = self.smoothed.upper
        return with_keys(self.keys, columns)
