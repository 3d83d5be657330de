"""Compare each group with the whole that it is part of, or with the rest of that whole."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agestd.analysis.comparison import Comparison, Nesting
from agestd.analysis.direct import Rates
from agestd.analysis.nesting import add_up_wholes, listed_whole
from agestd.errors import Caution, Note, Topic, is_about, listing, not_among, quoted
from agestd.methods.contrasts import Contrast, overlapping
from agestd.methods.mantel_haenszel import CommonRatio
from agestd.model.arrays import Floats, Mask, divide, sum_by

AGAINST = ("rest", "whole")
_FEWEST_EVENTS = 10  # for the normal approximation
_NEARLY_ALL = 0.99  # parts with this share of a whole's people make it up
_FILLING_SLACK = 0.02  # the share of its events by which they may then differ from it


def against(what: str, rates: Rates, given: Comparison | None = None) -> Comparison:
    """Compare each group with the "whole", or with the "rest" of it.

    The whole is the baseline of the `given` pairs. Failing that it is a group in the data that
    includes the others, and failing that their sum.
    """
    if what not in AGAINST:
        raise not_among("comparison against", what, AGAINST)
    whole = listed_whole(rates)
    if given is not None:
        pairs, nesting = given, given.nesting()
        about = _about_the_baseline(given, nesting)
    elif whole is not None:
        pairs = Comparison.of(rates, {whole.column: whole.label})
        nesting = pairs.nesting()
        about = f"The whole is {whole.label}, as {whole.grounds.value}."
    else:
        sums = add_up_wholes(rates)
        pairs = Comparison(sums.rates, np.arange(len(rates.labels)), sums.whole_of)
        nesting = Nesting(nested=sums.included, group_is_whole=np.zeros_like(sums.included))
        about = sums.description
    if what == "rest":
        about += " The rest is that whole without the group itself."
    pairs = _with_note_on_the_whole(pairs, about, _filling_cautions(pairs, nesting))
    if what == "rest":
        return replace(pairs.against_remainders(nesting), marked=True)
    return WithWhole(
        pairs.rates,
        pairs.groups,
        pairs.baselines,
        pairs.among,
        disjoint=True,
        marked=True,
        nested=nesting.nested,
    )


def _about_the_baseline(pairs: Comparison, nesting: Nesting) -> str:
    wholes = np.where(nesting.group_is_whole, pairs.groups, pairs.baselines)
    if nesting.nested.any():
        wholes = wholes[nesting.nested]
    names = [pairs.rates.labels[whole] for whole in np.unique(wholes).tolist()]
    if len(names) == 1:
        return f"The whole is {names[0]}."
    return f"The wholes are {listing(map(quoted, names), 3)}."


def _filling_cautions(pairs: Comparison, nesting: Nesting) -> list[Caution]:
    """Warn if filling in suppressed counts has left the parts at odds with their whole."""
    rates, is_part = pairs.rates, nesting.nested & ~nesting.group_is_whole
    if rates.settings.fill is None:
        return []
    parts, wholes, size = pairs.groups[is_part], pairs.baselines[is_part], len(rates.labels)
    events = rates.strata.cells.events.sum(axis=1)
    share_of_events = divide(sum_by(wholes, events[parts], size), events)
    share_of_people = divide(sum_by(wholes, rates.population[parts], size), rates.population)
    at_odds = (share_of_people > _NEARLY_ALL) & (np.abs(share_of_events - 1) > _FILLING_SLACK)
    if not at_odds.any():
        return []
    whole = int(at_odds.argmax())
    more, side = ("more", "high") if share_of_events[whole] > 1 else ("fewer", "low")
    return [
        Caution(
            f"Once filled in, the groups have {more} {rates.subject.events} than "
            f"{rates.labels[whole]}, which they make up, so their ratios are too {side}. Keep to "
            "ages where few counts are hidden."
        )
    ]


def _with_note_on_the_whole(pairs: Comparison, about: str, cautions: list[Caution]) -> Comparison:
    """Say what the whole is, in place of any earlier note on it or doubt about it."""
    strata = pairs.rates.strata
    in_use_as_wholes = set(strata.counts.keys.iloc[np.unique(pairs.baselines)].to_numpy().ravel())
    notes = []
    for note in strata.notes:
        is_settled = (
            isinstance(note, Note)
            and note.topic is Topic.POSSIBLE_TOTAL
            and in_use_as_wholes.issuperset(note.groups)
        )
        if not (is_settled or is_about(note, Topic.WHOLE)):
            notes.append(note)
    notes += [Note(about, topic=Topic.WHOLE), *cautions]
    return replace(pairs, rates=replace(pairs.rates, strata=replace(strata, notes=tuple(notes))))


def note_on_the_whole(pairs: Comparison) -> str | None:
    """The sentence that says what the whole was, if the pairs were compared with one."""
    return next((note for note in pairs.rates.strata.notes if is_about(note, Topic.WHOLE)), None)


@dataclass(frozen=True, eq=False, repr=False)
class WithWhole(Comparison):
    """Groups compared with a whole that includes them, allowing for the events they share."""

    nested: Mask | None = None  # the pairs that share events

    @cached_property
    def _treated_as_independent(self) -> Mask:
        """The pairs that do not overlap, or have few events. This errs towards wide intervals."""
        events = self.rates.total.events
        sparse = np.minimum(events[self.groups], events[self.baselines]) < _FEWEST_EVENTS
        return sparse | ~np.asarray(self.nested)

    def _covariance(self) -> Floats:
        """The covariance of each pair's adjusted rates, which comes from the part's events."""
        rates, strata = self.rates, self.rates.strata
        groups, baselines = self.groups, self.baselines
        parts = np.where(rates.population[groups] < rates.population[baselines], groups, baselines)
        shared_variance = strata.cells.variance[parts]
        if rates.settings.is_proportion:
            shared_variance = shared_variance * (1 - np.nan_to_num(strata.rates[parts]))
        steps = strata.steps(strata.weights)
        return (steps[groups] * steps[baselines] * shared_variance).sum(axis=1)

    @cached_property
    def _ratio_and_difference(self) -> tuple[Contrast, Contrast]:
        total, settings = self.rates.total, self.rates.settings
        ratio, difference = overlapping(
            total[self.groups], total[self.baselines], self._covariance(), settings.alpha
        )
        independent = self._treated_as_independent
        ordinary = Comparison(
            self.rates, self.groups[independent], self.baselines[independent], disjoint=True
        )
        return (
            ratio.patched(independent, ordinary.ratio),
            difference.times(settings.per).patched(independent, ordinary.difference),
        )

    @cached_property
    def ratio(self) -> Contrast:
        ratio, _ = self._ratio_and_difference
        return self._drop_meaningless_intervals(ratio)

    def ratio_at(self, alpha: float) -> Contrast:
        total = self.rates.total
        ratio, _ = overlapping(total[self.groups], total[self.baselines], self._covariance(), alpha)
        independent = self._treated_as_independent
        ordinary = super().ratio_at(alpha)[independent]
        return self._drop_meaningless_intervals(ratio.patched(independent, ordinary))

    @cached_property
    def difference(self) -> Contrast:
        _, difference = self._ratio_and_difference
        return self._drop_meaningless_intervals(difference)

    @cached_property
    def tested_p_values(self) -> Floats:
        """The p-values that decide a claim. Very small normal ones need many events to hold."""
        return self._no_less_than_fays(self.ratio.p_value)

    @cached_property
    def common_ratio(self) -> CommonRatio:
        """NaN throughout, since the Mantel–Haenszel method is for groups that do not overlap."""
        missing = np.full(len(self.groups), np.nan)
        return CommonRatio(
            ratio=Contrast(missing, missing, missing, missing),
            statistic=missing,
            degrees=missing,
            p_value=missing,
            thin_share=missing,
            cautious_p_value=missing,
        )

    def pick(self, index: int, among: int = 1) -> "WithWhole":
        return replace(super().pick(index, among), nested=np.asarray(self.nested)[[index]])

    @property
    def ratio_method(self) -> str:
        return "log-normal, allowing for the overlap"

    @property
    def interval(self) -> str:
        return (
            f"{self.rates.settings.level} {self.ratio_method}; under {_FEWEST_EVENTS} events, "
            f"{super().ratio_method} without that"
        )
