"""The result of indirect standardization: each group's observed/expected ratio."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from agestd.analysis.indirect_reference import Matched
from agestd.errors import Caution, Remedy, amount, listing
from agestd.methods import poisson
from agestd.methods.contrasts import Contrast, rate_ratio
from agestd.methods.funnel import LIMITS, control_limit, overdispersion, widened_p_value
from agestd.methods.smoothing import Smoothed, smooth
from agestd.methods.weighted import WeightedSum, weighted_sum
from agestd.model import formats
from agestd.model.ages import describe_ages
from agestd.model.arrays import Floats, Ints, Mask, any_of, divide, positions, sum_by
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS, NO_POPULATION
from agestd.model.counts import Counts, labels_of
from agestd.model.result import Result
from agestd.model.settings import Settings
from agestd.model.small_numbers import RULES
from agestd.model.table import with_keys
from agestd.model.wholes import wholes_in

POOLED_NAME = "all groups pooled"


def observed_to_expected(observed: Floats, expected: Floats, method: str, alpha: float) -> Contrast:
    """NaN where nothing is expected. Mid-p needs a whole count, so others get exact limits."""
    expected = np.where(expected > 0, expected, np.nan)
    columns = np.array(
        [
            *poisson.count_limits(observed, alpha, method),
            poisson.p_value(observed, expected, method),
        ]
    )
    if method == "mid-p" and (broken := observed % 1 > 0).any():
        columns[:, broken] = [
            *poisson.count_limits(observed[broken], alpha),
            poisson.p_value(observed[broken], expected[broken]),
        ]
    ratio = observed / expected
    return Contrast(
        ratio,
        columns[0] / expected,
        columns[1] / expected,
        np.where(np.isnan(ratio), np.nan, columns[2]),
    )


@dataclass(frozen=True, eq=False, repr=False)
class Ratios(Result):
    keys: pd.DataFrame
    rows: Counts  # each group split by the matched columns
    group: Ints  # of each row
    reference: Matched
    reference_name: str
    matched: tuple[str, ...]
    settings: Settings
    method: str
    is_reference: Mask
    totals: Floats | None
    omits_small_counts: bool
    overdispersed: bool
    smooths: bool = False

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    @property
    def ages(self) -> str:
        return describe_ages(self.rows.bands)

    def _per_group(self, cells: Floats | Mask) -> Floats:
        return sum_by(self.group, cells.sum(axis=1), len(self.keys))

    @cached_property
    def expected_cells(self) -> Floats:
        exposure = self.rows.cells.population[:, 0] / self.rows.inflation[:, None]
        return np.where(exposure > 0, exposure * self.reference.rates, 0)

    @cached_property
    def _faults(self) -> dict[str, Mask]:
        cells = self.rows.cells[:, 0]
        counted = self.totals is None
        return {
            "the reference has no rate for": np.isnan(self.expected_cells),
            "the population is missing for": cells.has(NO_POPULATION),
            "the export omits": cells.has(ABSENT)
            & (self.omits_small_counts and self.settings.fill != "zero"),
            "the count of events is missing for": cells.has(NO_EVENTS) & counted,
            "the count is hidden for": cells.has(HIDDEN) & counted,
        }

    def _affected(self, faults: Sequence[Mask]) -> Mask:
        return self._per_group(any_of(faults, 0)) > 0

    @cached_property
    def _counted(self) -> Floats:
        return self._per_group(self.rows.cells.events[:, 0]) if self.totals is None else self.totals

    @cached_property
    def withheld(self) -> Mask:
        rule = RULES.get(self.settings.small_numbers or "")
        return self._counted < (rule.crude if rule else 0)

    @cached_property
    def observed(self) -> Floats:
        return np.where(
            self._affected(list(self._faults.values())[2:]) | self.withheld, np.nan, self._counted
        )

    @cached_property
    def expected(self) -> Floats:
        return np.where(
            self._affected(list(self._faults.values())[:3]),
            np.nan,
            self._per_group(self.expected_cells),
        )

    @cached_property
    def _clustering(self) -> Floats | float:
        """Each group's, where people can have several events."""
        if self.rows.cells.repeats is None:
            return 1.0
        found = divide(self._per_group(self.rows.cells.variance[:, 0]), self._counted)
        return np.where(self._counted > 0, found, self._usual_clustering)

    @cached_property
    def _usual_clustering(self) -> float:
        """That of all groups together, for a funnel, which must have one shape."""
        return float(self.rows.cells.clustering(axis=(0, 1, 2)))

    @cached_property
    def ratio(self) -> Contrast:
        shrunk = self._clustering
        found = observed_to_expected(
            self.observed / shrunk, self.expected / shrunk, self.method, self.settings.alpha
        )
        return found.without_interval(self.is_reference | self.rows.estimates)

    @cached_property
    def rate(self) -> Floats:
        """The ratio times the reference's crude rate, where the reference has a population."""
        reference = self.reference
        frame = pd.DataFrame({"group": self.group, "source": reference.source})
        once = ~frame.duplicated().to_numpy()[:, None] & ~np.isnan(reference.rates)
        people = np.where(once, reference.population, 0)
        crude = divide(
            self._per_group(people * np.nan_to_num(reference.rates)), self._per_group(people)
        )
        return self.ratio.estimate * crude * self.settings.per

    @cached_property
    def judged(self) -> Mask:
        return ~np.isnan(self.ratio.estimate) & ~self.is_reference

    @cached_property
    def tested(self) -> Mask:
        """Those that a funnel can judge."""
        return self.judged & self.rows.are_counted

    @cached_property
    def dispersion(self) -> tuple[float, float]:
        judged = self.tested
        return (
            overdispersion(
                self.ratio.estimate[judged],
                self.expected[judged] / self._usual_clustering,
                corrected=True,
            )
            if judged.any()
            else (np.nan, 0)
        )

    def funnel(self, expected: Floats, limit: str) -> tuple[Floats, Floats]:
        between = self.dispersion[1] if self.overdispersed else None
        expected = expected / self._usual_clustering
        low, high = (
            control_limit(expected, p, between) for p in (LIMITS[limit], 1 - LIMITS[limit])
        )
        # The exact upper tail includes the count itself, so its limit lies one event higher.
        return low, high + (between is None) / expected

    @cached_property
    def _expected_as_estimate(self) -> WeightedSum:
        """The expected count as a weighted sum of the reference's own events, where it has any."""
        people = self.reference.population * (self.reference_name != POOLED_NAME)
        steps = np.where(people > 0, divide(self.rows.cells.population[:, 0], people), 0)
        largest = np.zeros(len(self.keys))
        np.maximum.at(largest, self.group, steps.max(axis=1))
        variance = self._per_group(steps * self.expected_cells)
        return WeightedSum(self.expected, variance, self.expected, largest, largest, largest**2)

    @cached_property
    def reference_is_noisy(self) -> Mask:
        """Groups for which it adds a tenth or more to the variance."""
        return self.tested & (self._expected_as_estimate.variance > 0.1 * self.expected)

    def tested_p_values(self, own: Floats) -> Floats:
        """`own` treat the reference as fixed; these allow for its error where that matters."""
        if not self.reference_is_noisy.any():
            return own
        count = weighted_sum(self.observed[:, None], np.ones((len(self.keys), 1)))
        both = rate_ratio(count, self._expected_as_estimate, "fay-feuer", self.settings.alpha)
        return np.where(self.reference_is_noisy, np.fmax(own, both.p_value), own)

    @cached_property
    def funnel_p_values(self) -> Floats:
        """Exact Poisson, or those of the widened funnel."""
        expected = np.where(self.tested, self.expected, np.nan) / self._usual_clustering
        exact = self.tested_p_values(
            poisson.p_value(self.observed / self._usual_clustering, expected)
        )
        if not self.overdispersed:
            return exact
        groups, between = int(self.judged.sum()), self.dispersion[1]
        return np.maximum(exact, widened_p_value(self.ratio.estimate, expected, between, groups))

    @cached_property
    def flags(self) -> list[str]:
        """Such as "above 99.8%"; empty within the funnel."""
        flags, ratio = np.full(len(self.keys), "", dtype=object), self.ratio.estimate
        expected = np.where(self.judged, self.expected, 1)
        for limit in LIMITS:
            low, high = self.funnel(expected, limit)
            flags[self.tested & (ratio > high)], flags[self.tested & (ratio < low)] = (
                f"above {limit}",
                f"below {limit}",
            )
        return flags.tolist()

    @cached_property
    def smoothed(self) -> Smoothed:
        observed, expected = (
            np.where(self.tested, n, np.nan) / self._usual_clustering
            for n in (self.observed, self.expected)
        )
        return smooth(observed, expected, self.settings.alpha)

    def _about_smoothing(self) -> str:
        *_, mean, variance = self.smoothed
        if np.isnan(mean):
            return Caution(
                "Nothing was smoothed: that needs counts, not estimates, in two or more groups."
            )
        if variance == 0:
            return Caution(
                "The groups vary no more than chance would give, so smoothing puts them all at "
                f"their mean, {formats.ratio(mean)}, with no limits."
            )
        return (
            f"Smoothing pulls each ratio towards the mean, {formats.ratio(mean)}. The true ratios "
            "were taken to have a standard "
            f"deviation of {formats.number(variance**0.5)}; the limits do not allow for its own "
            "error."
        )

    def _describe(self, mask: Mask, group: int) -> str:
        rows = np.flatnonzero((self.group == group) & mask.any(axis=1))
        ages = describe_ages(self.rows.bands[i] for i in positions(mask[rows].any(axis=0)))
        split = [name for name in self.matched if name not in self.keys]
        whom = (
            [", ".join(row) for row in self.rows.keys.iloc[rows][split].to_numpy()] if split else []
        )
        return f"{ages} ({listing(whom, 2)})" if whom else ages

    @cached_property
    def remarks(self) -> list[str]:
        reasons: dict[int, list[str]] = {}
        for text, mask in self._faults.items():
            for group in positions(self._affected([mask])):
                reasons.setdefault(group, []).append(f"{text} {self._describe(mask, group)}")
        for mask, text in (
            (self.expected == 0, "no events are expected"),
            (np.isnan(self._counted), "no total was given"),
            (self.withheld, "the small-number rule hides it"),
        ):
            for group in positions(mask):
                reasons.setdefault(group, [text])
        remarks = [
            f"No ratio: {'; '.join(reasons[g])}." if g in reasons else ""
            for g in range(len(self.keys))
        ]
        cells = self.rows.cells[:, 0]
        headroom = self._per_group(cells.headroom)
        for group in positions(
            (headroom > 0)
            & np.isfinite(headroom)
            & (self.expected > 0)
            & ~self.withheld
            & ~self._affected([cells.has(NO_EVENTS)])
        ):
            low, high = (self._counted[group] + np.array([0, headroom[group]])) / self.expected[
                group
            ]
            remarks[group] += (
                f" It lies between {formats.ratio(low)} and {formats.ratio(high)}, for 0 to "
                f"{amount(headroom[group])} hidden events."
            )
        for group in positions(self._affected([cells.has(ABSENT)]) & self.judged):
            remarks[group] = (
                f"Has no rows for {self._describe(cells.has(ABSENT), group)}, so the ratio "
                "leaves those out."
            )
        for group in positions(self.is_reference):
            remarks[group] = remarks[group] or "This is the reference."
        return remarks

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = [*self.rows.notes, *self.reference.notes]
        if self.reference_name == POOLED_NAME and self.rows.source is not None:
            notes += [
                Caution(
                    f"{whole.label} includes other groups, so the pool counts them twice. Use it "
                    "as the reference instead.",
                    Remedy(f"Use {whole.label} as the reference", "reference", (whole.label,)),
                )
                for column in self.keys.columns
                for whole in wholes_in(self.rows.source, column)[:1]
                if whole.certain
            ]
        if self.reference_is_noisy.any():
            notes.append(
                Caution(
                    f"The rates of {self.reference_name} have an error of their own. The headline "
                    "allows for it, but the intervals and p-values are too sure. A direct "
                    "comparison allows for both."
                )
            )
        if self.smooths:
            notes.append(self._about_smoothing())
        if self.matched:
            notes.append(f"The reference was matched on {listing(['age', *self.matched])}.")
        if self.overdispersed and self.tested.any():
            plain = overdispersion(
                self.ratio.estimate[self.judged],
                self.expected[self.judged] / self._usual_clustering,
            )
            notes.append(
                "Overdispersion: φ = {:.3f} and τ² = {:.4g}. Before the correction for "
                "winsorizing they are {:.3f} and {:.4g}.".format(*self.dispersion, *plain)
            )
        if self.settings.is_proportion and self.rows.are_counted:
            notes.append(
                "The intervals are for counts of rare events, so for common ones they are too wide."
            )
        if self.method == "mid-p" and (self.observed % 1 > 0).any():
            notes.append("Mid-p needs a whole count, so fractional counts were given exact limits.")
        if len(lacking := np.flatnonzero(np.isnan(self.ratio.estimate) & ~self.withheld)):
            names = listing((self.labels[index] for index in lacking), 3)
            notes.append(
                Caution(
                    f"{names}. {self.remarks[lacking[0]]}"
                    if len(lacking) == 1
                    else f"There is no ratio for {names}; the table says why."
                )
            )
        return tuple(notes)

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
            columns |= zip(
                ("smoothed_ratio", "smoothed_lower", "smoothed_upper"),
                self.smoothed[:3],
                strict=True,
            )
        return with_keys(self.keys, columns)
