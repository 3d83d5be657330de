"""What a page is looking at: the data, the standard population and the sidebar's settings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates, standardize
from agestd.analysis.sensitivity import Sensitivity, beside_published
from agestd.charts import PALETTE, colours_for
from agestd.errors import Caution, InputError
from agestd.export import python
from agestd.model.counts import filter_rows
from agestd.model.narrowing import narrowed_subject
from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard, FromData, Standard
from agestd.model.subject import Subject
from agestd.model.table import Table
from agestd.narrative.direct import telling_pair
from agestd.narrative.subject import credit
from agestd.standards.fitting import weigh
from pages.shell import app_settings, record
from pages.shell.datasets import Dataset
from pages.shell.remembering import LIGHT, cached, cached_picture, cached_result

_WITHOUT_A_STANDARD = ("decompose", "life_expectancy")


@dataclass(frozen=True, eq=False)
class View:
    """Results are worked out when first asked for. Groups are numbered as in `rates.labels`."""

    dataset: Dataset
    standard: AnyStandard
    settings: Settings
    standard_groups: Sequence[str] = ()  # on offer, when the standard is one of the groups
    time: str | None = None  # the column that a trend runs along, on the page that shows one
    opening_pair: tuple[int, int] | None = None
    pairs_searched: int = 1  # to find the opening pair

    @property
    def table(self) -> Table:
        return self.dataset.table

    @property
    def subject(self) -> Subject:
        """What the rows in view are about."""

        def narrow() -> Subject:
            return narrowed_subject(self.table, filter_rows(self.table, self.settings))

        return cached(("subject", self.table, self.settings.where), narrow, LIGHT)

    def credit(self, subject: Subject | None = None) -> str:
        """The line under a picture of these data."""
        return credit(subject or self.subject, self.dataset.title)

    @cached_property
    def rates(self) -> Rates:
        """The directly standardized rates."""
        return self.rates_under(self.settings)

    def rates_under(self, settings: Settings) -> Rates:
        """The rates with the same standard and other settings."""
        standard = self._standard_of_rates
        return cached_result(standardize, self.table, standard, settings, cached_result)

    @cached_property
    def _standard_of_rates(self) -> AnyStandard:
        """A trend's standard may be one year's population, which `rates` has no group for."""
        standard = self.standard
        if self.time is None or not (isinstance(standard, FromData) and standard.group):
            return standard
        yearly = with_groups_by(self.settings, self.time)
        rates = cached_result(standardize, self.table, standard, yearly, cached_result)
        return cached_picture(fixed_weights, rates)

    @property
    def sensitivity(self) -> Sensitivity:
        """The rates under every published standard."""
        standard = self._standard_of_rates
        return cached_result(beside_published, self.table, standard, self.settings, cached_result)

    def require_two_groups(self) -> None:
        """Raise InputError unless there are counts for two groups to compare."""
        self.table.require_counts()
        if len(self.rates.labels) < 2:
            raise InputError(
                "This needs two groups to compare, and the current view has one. Pick a column "
                "under “Compare by” in the sidebar, or load data with more groups."
            )

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {label: index for index, label in enumerate(self.rates.labels)}

    @cached_property
    def pair(self) -> tuple[int, int]:
        """The group in focus and its baseline. They are the same only if there is one group."""
        labels, positions = self.rates.labels, self._positions
        usual_group, usual_baseline = self.opening_pair or cached_picture(telling_pair, self.rates)
        group = positions[app_settings.GROUP.get(positions, labels[usual_group])]
        baseline = positions[app_settings.BASELINE.get(positions, labels[usual_baseline])]
        if group != baseline:
            return group, baseline
        if not app_settings.GROUP.is_chosen:
            return usual_baseline, baseline
        return group, usual_group if group == usual_baseline else usual_baseline

    def opening_on(self, group: int, baseline: int, pairs_searched: int) -> "View":
        """The same view, focused on this pair until the visitor picks another."""
        return replace(self, opening_pair=(group, baseline), pairs_searched=pairs_searched)

    @cached_property
    def comparison(self) -> Comparison:
        """The pair compared. One found by a search is corrected for multiple comparisons."""
        among = self.pairs_searched if self.pair == self.opening_pair else 1
        return cached_picture(Comparison.of_pair, self.rates, *self.pair, among)

    @property
    def baseline(self) -> dict[str, str]:
        """The baseline's label in each group column."""
        keys = self.rates.strata.counts.keys
        return {name: keys[name].iloc[self.pair[1]] for name in keys.columns}

    @property
    def other_factors(self) -> list[str]:
        """Columns that are being added up or adjusted for, and so could be a second factor."""
        table, settings = self.table, self.settings
        taken = {*(settings.by or ()), *dict(settings.where), *table.causes}
        return [
            name for name, levels in table.levels.items() if name not in taken and len(levels) > 1
        ]

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes on the rates, and a caution if one of the pair contains the other."""
        overlap = self.comparison.overlap if len(self.rates.labels) > 1 else None
        if overlap is None:
            return self.rates.notes
        if record.current().page != "compare":  # its remedies act only there
            overlap = Caution(overlap)
        return (*self.rates.notes, overlap)

    @property
    def is_crowded(self) -> bool:
        """Whether there are more groups than colours."""
        return len(self.rates.labels) > len(PALETTE)

    @cached_property
    def highlighted(self) -> list[int]:
        """The groups that get a colour: all of a few, or the pair and any others picked."""
        if not self.is_crowded:
            return list(range(len(self.rates.labels)))
        picked = app_settings.ALSO_HIGHLIGHTED.get(self._positions)
        groups = [*self.pair, *(self._positions[label] for label in picked)]
        return list(dict.fromkeys(groups))[: len(PALETTE)]

    @cached_property
    def colours(self) -> dict[str, str]:
        """The colour of each highlighted group, by its label."""
        return colours_for([self.rates.labels[index] for index in self.highlighted])

    def python_call(self, function: str, *arguments: object, **changes: object) -> str:
        """This view as a call of the public interface. A keyword set to None is left out."""
        if not arguments and function not in _WITHOUT_A_STANDARD:
            arguments = (python.standard_argument(self.standard),)
        keywords = {**python.options_of(self.settings), **changes}
        given = {name: value for name, value in keywords.items() if value is not None}
        return python.call("result", function, python.Code("table"), *arguments, **given)

    def reproduce(self, function: str, *arguments: object, **changes: object) -> None:
        """Record which call gives the numbers on this page, for "Show the Python"."""
        record.current().python_call = self.python_call(function, *arguments, **changes)


def with_groups_by(settings: Settings, column: str) -> Settings:
    """The same settings, with each group split by one more column."""
    return replace(settings, by=(*(settings.by or ()), column))


def fixed_weights(rates: Rates) -> Standard:
    """The weights of a standard that is made from the data, as these rates' filters give them."""
    counts, standard = rates.strata.counts, rates.strata.standard
    weights, _ = weigh(counts, standard)
    return Standard(
        standard.id, standard.name, counts.bands, weights, counts.layers, citation=standard.citation
    )
