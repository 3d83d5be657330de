"""The remarks and notes that go with directly standardized rates.

A summary that is built on the rates, such as years of life lost, shares their reasons for a
missing figure but not their bounds. It asks for the text with `with_bounds=False`.
"""

from typing import TYPE_CHECKING

import numpy as np

from agestd.analysis.remedies import remedies
from agestd.errors import Caution, Topic, amount, listing
from agestd.model import formats
from agestd.model.arrays import Mask, positions
from agestd.model.small_numbers import FEW_EVENTS

if TYPE_CHECKING:
    from agestd.analysis.direct import Rates


def rate_remarks(rates: "Rates", *, with_bounds: bool) -> list[str]:
    """For each group, what to know about its adjusted rate, or why it has none."""
    strata = rates.strata
    remarks = np.full(len(rates.has_rate), "", dtype=object)
    # In reverse, so that the first ground that applies is the one left standing.
    for ground, suppressed in reversed(rates.suppression_grounds.items()):
        remarks[suppressed] = f"Hidden by the {rates.small_number_rule.name} rule: {ground}."
    for group in positions(~strata.complete):
        remarks[group] = f"No rate: {strata.reason(group)}."
        if with_bounds and (bounds := _bounds_sentence(rates, group)):
            remarks[group] += f" {bounds}"

    # Thousands of groups can share a few small counts, so each count is worded once.
    unreliable = rates.has_rate & (rates.events < FEW_EVENTS) & rates.are_counted
    distinct_counts, which = np.unique(rates.events[unreliable], return_inverse=True)
    sentences = np.array(
        [_unreliable_sentence(rates, count) for count in distinct_counts], dtype=object
    )
    remarks[unreliable] = sentences[which]

    for group in positions(_assumes_zero_rates(rates)):
        ages = strata.describe(strata.assumed_zero[group])
        remarks[group] += f" Probably too low: the rate at {ages} was taken as zero."
    lower, _ = rates.unclipped_limits
    no_interval = rates.has_rate & np.isnan(lower) & rates.are_counted
    remarks[no_interval] += f" The {rates.method} method gives no interval here."
    remarks[lower < 0] += " The lower limit was negative and was cut at zero."
    return [remark.lstrip() for remark in remarks.tolist()]


def rate_notes(rates: "Rates", *, with_bounds: bool) -> tuple[str, ...]:
    """What was done to the data, then warnings about missing, low and suppressed rates."""
    notes = list(rates.strata.notes)
    labels = np.array(rates.labels, dtype=object)
    if not rates.strata.complete.all():
        notes.append(_missing_rates_caution(rates, with_bounds))
    too_low = _assumes_zero_rates(rates)
    if too_low.any():
        notes.append(
            Caution(
                "Ages with no data count as a rate of zero, as asked, so "
                f"{listing(labels[too_low], 3)} may be too low."
            )
        )
    suppressed = rates.suppressed & rates.strata.complete
    if suppressed.any():
        notes.append(
            f"The {rates.small_number_rule.name} rule hides the adjusted rate of "
            f"{listing(labels[suppressed], 3)}."
        )
    return tuple(notes)


def _missing_rates_caution(rates: "Rates", with_bounds: bool) -> Caution:
    """Name the groups whose data are incomplete, and give the first one's reason."""
    incomplete = positions(~rates.strata.complete)
    first = incomplete[0]
    names = listing((rates.labels[group] for group in incomplete), 3)
    reason = rates.strata.reason(first)
    if len(incomplete) > 1:
        text = f"No adjusted rate for {names} ({rates.labels[first]}: {reason})."
    else:
        text = f"No adjusted rate for {names} ({reason})."
        if with_bounds and (bounds := _bounds_sentence(rates, first)):
            text += f" {bounds}"
    return Caution(text, *remedies(rates.strata), topic=Topic.NO_RATE)


def _bounds_sentence(rates: "Rates", group: int) -> str | None:
    """The range in which suppressed counts leave a group's rate; None if it has no bounds."""
    least, most = (float(bound[group]) for bound in rates.bounds)
    if np.isnan(least):
        return None
    if np.isinf(most):
        return f"It is at least {formats.number(least)}."
    most_events = amount(rates.strata.cells.headroom[group].sum())
    return (
        f"It lies between {formats.number(least)} and {formats.number(most)}, for 0 to "
        f"{most_events} hidden {rates.subject.events}."
    )


def _unreliable_sentence(rates: "Rates", events: float) -> str:
    if events == 0:
        return f"Unreliable: based on no {rates.subject.events}."
    return f"Unreliable: based on only {rates.subject.counted(events)}."


def _assumes_zero_rates(rates: "Rates") -> Mask:
    """The groups whose adjusted rate counts an age with no data as a rate of zero."""
    assumed = rates.strata.assumed_zero
    if not assumed.any():  # quicker than asking of each group
        return np.zeros_like(rates.has_rate)
    return rates.has_rate & assumed.any(axis=1)
