"""The remarks and notes that go with indirectly standardized ratios."""

from typing import TYPE_CHECKING

import numpy as np

from agestd.errors import Caution, amount, listing
from agestd.methods.funnel import overdispersion
from agestd.model import formats
from agestd.model.ages import describe_ages
from agestd.model.arrays import Mask, positions
from agestd.model.cells import ABSENT, NO_EVENTS

if TYPE_CHECKING:
    from agestd.analysis.indirect_ratios import Ratios


def ratio_remarks(ratios: "Ratios") -> list[str]:
    """For each group, what to know about its ratio, or why it has none."""
    remarks, name = [""] * len(ratios.keys), ratios.subject.ratio_name
    for group, reasons in _reasons_for_no_ratio(ratios).items():
        remarks[group] = f"No {name}: {'; '.join(reasons)}."
    for group, sentence in _bounds_sentences(ratios).items():
        remarks[group] += f" {sentence}"
    absent = ratios.rows.cells[:, 0].has(ABSENT)
    for group in positions(ratios.groups_with(absent) & ratios.has_ratio):
        ages = _describe_cells(ratios, absent, group)
        remarks[group] = f"Has no rows for {ages}, so the {name} leaves those out."
    for group in positions(ratios.is_reference):
        if not remarks[group]:
            remarks[group] = "This is the reference."
    for group in positions(ratios.is_whole):
        if not remarks[group]:
            remarks[group] = "This is a total of other groups."
    return remarks


def _reasons_for_no_ratio(ratios: "Ratios") -> dict[int, list[str]]:
    """Every gap in a group's data; or if it has none, the first other reason that applies."""
    events = ratios.subject.events
    gaps = {
        "the reference has no rate for": ratios.gaps.no_reference_rate,
        "the population is missing for": ratios.gaps.no_population,
        "the export omits": ratios.gaps.omitted,
        f"the count of {events} is missing for": ratios.gaps.no_events,
        "the count is hidden for": ratios.gaps.suppressed,
    }
    reasons: dict[int, list[str]] = {}
    for text, cells in gaps.items():
        for group in positions(ratios.groups_with(cells)):
            reasons.setdefault(group, []).append(f"{text} {_describe_cells(ratios, cells, group)}")
    none_expected = f"no {events} are expected"
    if ratios.is_reference.any() and (ratios.observed[ratios.is_reference] == 0).all():
        none_expected = f"the reference has no {events}, so none are expected"
    other_reasons = {
        none_expected: ratios.expected == 0,
        "no total was given": np.isnan(ratios.known_events),
        "the small-number rule hides it": ratios.suppressed,
    }
    for text, groups in other_reasons.items():
        for group in positions(groups):
            reasons.setdefault(group, [text])
    return reasons


def _bounds_sentences(ratios: "Ratios") -> dict[int, str]:
    """The range in which suppressed counts leave a ratio, for the groups that have one."""
    cells = ratios.rows.cells[:, 0]
    headroom = ratios.sum_per_group(cells.headroom)
    bounded = (headroom > 0) & np.isfinite(headroom) & (ratios.expected > 0) & ~ratios.suppressed
    bounded &= ~ratios.groups_with(cells.has(NO_EVENTS))
    sentences = {}
    for group in positions(bounded):
        events, expected = ratios.known_events[group], ratios.expected[group]
        least, most = events / expected, (events + headroom[group]) / expected
        sentences[group] = (
            f"It lies between {formats.ratio(least)} and {formats.ratio(most)}, for 0 to "
            f"{amount(headroom[group])} hidden {ratios.subject.events}."
        )
    return sentences


def _describe_cells(ratios: "Ratios", cells: Mask, group: int) -> str:
    """Name a group's marked cells, as in "ages 85+ (Male)"."""
    rows = np.flatnonzero((ratios.group == group) & cells.any(axis=1))
    ages = describe_ages(ratios.rows.bands[band] for band in positions(cells[rows].any(axis=0)))
    split_by = [name for name in ratios.matched if name not in ratios.keys]
    if not split_by:
        return ages
    labels = [", ".join(row) for row in ratios.rows.keys.iloc[rows][split_by].to_numpy()]
    return f"{ages} ({listing(labels, 2)})"


def ratio_notes(ratios: "Ratios") -> tuple[str, ...]:
    """What was done to the data and the reference, and warnings about the ratios."""
    name, events = ratios.subject.ratio_name, ratios.subject.events
    notes = [*ratios.rows.notes, *ratios.reference.notes]
    if ratios.reference_is_noisy.any():
        notes.append(
            Caution(
                f"The rates of {ratios.reference_name} are themselves subject to chance. The "
                "finding allows for that, but the table and the pictures take them as exact."
            )
        )
    only_ratio = ratios.ratio.estimate[ratios.has_ratio]
    if ratios.reference_is_pooled and len(only_ratio) == 1 and np.isclose(only_ratio[0], 1):
        notes.append(
            Caution(
                f"The pool has only one group, so its {name} is 1 whatever its rates. Choose "
                "another reference."
            )
        )
    if ratios.totals is None and (ratios.rows.inflation > 1).any():
        notes.append(f"Both observed and expected are given as {events} of known age.")
    if ratios.smooths:
        notes.append(_smoothing_note(ratios))
    if ratios.matched:
        notes.append(f"The reference was matched on {listing(['age', *ratios.matched])}.")
    if ratios.overdispersed:
        notes += _overdispersion_notes(ratios)
    if ratios.settings.is_proportion and ratios.rows.are_counted:
        notes.append(
            "The confidence intervals are for rare events, so for common ones they are too wide."
        )
    if ratios.method == "mid-p" and (ratios.observed % 1 > 0).any():
        notes.append("Mid-p needs a whole count, so fractional counts were given exact limits.")
    has_none = np.isnan(ratios.ratio.estimate) & ~ratios.suppressed
    lacking = positions(has_none & ~ratios.is_reference) or positions(has_none)
    if len(lacking) == 1:
        notes.append(Caution(f"{ratios.labels[lacking[0]]}. {ratios.remarks[lacking[0]]}"))
    elif lacking:
        names = listing((ratios.labels[group] for group in lacking), 3)
        notes.append(Caution(f"There is no {name} for {names}; the table says why."))
    return tuple(notes)


def _smoothing_note(ratios: "Ratios") -> str:
    mean, variance = ratios.smoothed.mean, ratios.smoothed.variance
    if np.isnan(mean):
        if ratios.rows.estimates:
            name = ratios.rows.estimates_name
            return Caution(f"Nothing was smoothed: that needs counts, not {name}.")
        return Caution("Nothing was smoothed: that needs counts in two or more groups.")
    if variance == 0:
        return Caution(
            "The groups vary no more than chance would give, so smoothing puts them all at "
            f"their mean, {formats.ratio(mean)}."
        )
    return (
        f"Smoothing pulls each {ratios.subject.ratio_name} towards the mean, "
        f"{formats.ratio(mean)}. The true values were estimated to have a standard deviation of "
        f"{formats.number(variance**0.5)}, and the confidence intervals allow for its error."
    )


def _overdispersion_notes(ratios: "Ratios") -> list[str]:
    groups = int(ratios.in_funnel.sum())
    if groups < 2:
        return [Caution("Overdispersion was not allowed for: that needs counts in several groups.")]
    corrected = ratios.dispersion
    uncorrected = overdispersion(
        ratios.ratio.estimate[ratios.in_funnel],
        ratios.expected[ratios.in_funnel] / ratios.overall_clustering,
    )
    notes = [
        f"Overdispersion: φ = {corrected.phi:.3f} and τ² = {corrected.between:.4g}. Before the "
        f"correction for winsorizing they are {uncorrected.phi:.3f} and {uncorrected.between:.4g}."
    ]
    if ratios.too_few_for_overdispersion:
        advice = "The finding does not allow for it."
        if ratios.tests_are_widened:
            advice = "Judge these groups without allowing for it."
        notes.append(
            Caution(
                f"{groups} groups are too few to measure overdispersion: one outlier can widen the "
                f"limits enough to hide itself. {advice}"
            )
        )
    return notes
