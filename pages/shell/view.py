"""Everything a page needs to know about what is being looked at."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import streamlit as st

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates, standardize
from agestd.analysis.sensitivity import Sensitivity, beside_published
from agestd.charts import PALETTE, colours_for
from agestd.charts.live.controls import Control, Select, Several
from agestd.errors import Caution
from agestd.export import python
from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard
from agestd.model.table import Table
from agestd.narrative.direct import telling_pair
from pages.shell import record, state
from pages.shell.datasets import Dataset


@dataclass(frozen=True, eq=False)
class View:
    dataset: Dataset
    standard: AnyStandard
    settings: Settings
    standard_groups: Sequence[str] = ()  # on offer, when the standard is one of the groups
    opening_pair: tuple[int, int] | None = None
    pairs_searched: int = 1  # to find it

    @property
    def table(self) -> Table:
        return self.dataset.table

    @property
    def noun(self) -> str:
        return self.dataset.noun

    @cached_property
    def rates(self) -> Rates:
        return self.rates_under(self.settings)

    def rates_under(self, settings: Settings) -> Rates:
        return state.computed(standardize, self.table, self.standard, settings, state.computed)

    @property
    def sensitivity(self) -> Sensitivity:
        return state.computed(
            beside_published, self.table, self.standard, self.settings, state.computed
        )

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {label: index for index, label in enumerate(self.rates.labels)}

    @cached_property
    def pair(self) -> tuple[int, int]:
        """The two groups in focus; the second is the baseline."""
        labels, positions = self.rates.labels, self._positions
        usual = self.opening_pair or state.drawn(telling_pair, self.rates)
        one, other = (
            positions[state.recall_one(name, positions, labels[index])]
            for name, index in zip("ab", usual, strict=True)
        )
        if one == other and "a" not in state.visitor().chosen:
            one = usual[1]
        elif one == other:
            other = usual[0] if one == usual[1] else usual[1]
        return one, other

    def opening_on(self, one: int, other: int, among: int) -> "View":
        """The same view, focused on this pair until the visitor picks another."""
        return replace(self, opening_pair=(one, other), pairs_searched=among)

    @property
    def other_factors(self) -> list[str]:
        """Columns that are being added up or adjusted for, and so could be a second factor."""
        table, settings = self.table, self.settings
        taken = {*(settings.by or ()), *dict(settings.where), *table.causes}
        return [
            name for name, levels in table.levels.items() if name not in taken and len(levels) > 1
        ]

    @cached_property
    def comparison(self) -> Comparison:
        among = self.pairs_searched if self.pair == self.opening_pair else 1
        return state.drawn(Comparison.of_pair, self.rates, *self.pair, among)

    @property
    def notes(self) -> tuple[str, ...]:
        """Those on the rates, and on any overlap of the pair in focus."""
        overlap = self.comparison.overlap if len(self.rates.labels) > 1 else ""
        if overlap and record.current().page != "compare":  # where the remedy acts
            overlap = Caution(overlap)
        return (*self.rates.notes, overlap) if overlap else self.rates.notes

    @property
    def is_crowded(self) -> bool:
        return len(self.rates.labels) > len(PALETTE)

    @cached_property
    def highlighted(self) -> list[int]:
        if not self.is_crowded:
            return list(range(len(self.rates.labels)))
        others = (self._positions[label] for label in state.recall_many("also", self._positions))
        return list(dict.fromkeys([*self.pair, *others]))[: len(PALETTE)]

    @cached_property
    def colours(self) -> dict[str, str]:
        return colours_for([self.rates.labels[index] for index in self.highlighted])

    def pair_controls(self, with_others: bool = False) -> list[Control]:
        """None if there is nothing to choose between."""
        labels = self.rates.labels
        found: list[Control] = [
            Select(name, title, labels[index], labels)
            for name, title, index in zip(
                "ab", ("Compare", "With (the baseline)"), self.pair, strict=True
            )
            if len(labels) > 2
        ]
        if with_others and self.is_crowded:
            others = [labels[index] for index in self.highlighted if index not in self.pair]
            found.append(Several("also", "Also highlight", others, labels))
        return found

    def swap_control(self) -> list[Control]:
        """For a ratio, whose direction matters even with two groups."""
        labels = self.rates.labels
        lone = [Select("b", "Baseline", labels[self.pair[1]], labels)] * (len(labels) == 2)
        return self.pair_controls() or [*lone]

    def offer_pairs(self, pairs: Comparison) -> None:
        labels = self.rates.labels
        named = {
            f"{labels[a]} against {labels[b]}": {"a": labels[a], "b": labels[b]}
            for a, b in zip(pairs.groups, pairs.baselines, strict=True)
        }
        st.session_state["control.pair"] = None
        st.selectbox(
            "Show one of these pairs above",
            list(named),
            None,
            key="control.pair",
            placeholder="Choose a pair",
            on_change=lambda: state.store_all(named.get(st.session_state["control.pair"], {})),
        )

    @property
    def baseline(self) -> dict[str, str]:
        keys = self.rates.strata.counts.keys
        return {name: keys[name].iloc[self.pair[1]] for name in keys.columns}

    def call(self, function: str, *arguments: object, **changes: object) -> str:
        """This view as a call of the public interface. A keyword set to None is left out."""
        if not arguments and function not in ("decompose", "life_expectancy"):
            arguments = (python.standard_argument(self.standard),)
        keywords = {**python.options_of(self.settings), **changes}
        return python.call(
            "result",
            function,
            python.Code("table"),
            *arguments,
            **{name: value for name, value in keywords.items() if value is not None},
        )

    def reproduce(self, function: str, *arguments: object, **changes: object) -> None:
        """Say which call gives the numbers on this page."""
        record.current().analysis = self.call(function, *arguments, **changes)
