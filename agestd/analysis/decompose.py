"""Why two crude rates differ: the mix of ages, any second factor, and the rates themselves."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import standardized
from agestd.analysis.groups import Group
from agestd.errors import listing
from agestd.methods.decompose import cross_classified, das_gupta
from agestd.model.arrays import Floats, Mask, divide
from agestd.model.result import Result
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.table import with_keys


@analysis
def decompose(
    data: Data,
    *,
    baseline: Group,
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
    whole: str | None = None,
) -> "Decomposition":
    """Split each group's crude rate minus the baseline's into parts that add up to it.

    Kitagawa's split by default; with `adjust_for`, Das Gupta's for age and that second factor.

    Parameters
    ----------
    {data}
    baseline
        A label such as "Sweden" or "Male, 2012", or a mapping of columns to labels. Columns
        that it leaves open are matched, so each country meets the baseline in the same year.
    {options}

    Returns
    -------
    A result whose `to_frame()` has the group columns, then crude_difference, age_structure,
    other_structure and rates. Its `notes` say what was done to the data.

    Examples
    --------
    >>> import agestd
    >>> parts = agestd.decompose("sample:sweden_kazakhstan", baseline="Kazakhstan", per=1000)
    >>> parts.to_frame()[["country", "crude_difference", "age_structure", "rates"]].round(2)
          country  crude_difference  age_structure  rates
    0  Kazakhstan              0.00           0.00   0.00
    1      Sweden              3.12           7.63  -4.51
    """
    settings = Settings.of(locals())
    table = as_table(data)
    table.require_counts()
    return Decomposition(Comparison.of(standardized(table, "pooled", settings), baseline))


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(Result):
    """Each pair's crude difference, split into parts due to structure and to the rates."""

    comparison: Comparison

    @property
    def factor(self) -> str:
        """The name of what is adjusted for besides age; empty if there is nothing."""
        return listing(self.comparison.rates.strata.counts.layers.columns)

    @cached_property
    def by_band(self) -> dict[str, Floats]:
        """Each part as pairs x bands, in the chosen unit; NaN for a pair with an unknown rate."""
        groups, baselines = self.comparison.groups, self.comparison.baselines
        rates = self.comparison.rates
        strata = rates.strata
        usable = rates.has_rate & strata.cells.population.all(axis=1) & ~np.isnan(rates.crude)
        shares = divide(strata.cells.population, rates.population[:, None])
        shares = np.where(usable[:, None], shares, np.nan)
        specific = strata.rates * rates.settings.per
        if self.factor:
            layers = np.array(strata.layers)
            due_to_age, due_to_factor, due_to_rates = cross_classified(
                shares=(shares[groups], shares[baselines]),
                rates=(specific[groups], specific[baselines]),
                same_age=strata.in_band @ strata.in_band.T,
                same_layer=layers[:, None] == layers,
            )
        else:
            due_to_age, due_to_rates = das_gupta(
                [shares[groups], specific[groups]], [shares[baselines], specific[baselines]]
            )
            due_to_factor = np.where(np.isfinite(due_to_age), 0.0, np.nan)
        return {
            "age_structure": due_to_age @ strata.in_band,
            "other_structure": due_to_factor @ strata.in_band,
            "rates": due_to_rates @ strata.in_band,
        }

    @property
    def suppressed_bands(self) -> Mask:
        """Pairs x bands: where the parts would give away a rate that is suppressed."""
        pairs = self.comparison
        suppressed = np.isnan(pairs.rates.age_specific) @ pairs.rates.strata.in_band > 0
        return suppressed[pairs.groups] | suppressed[pairs.baselines]

    @property
    def parts(self) -> dict[str, Floats]:
        """Each part for each pair, summed over the age bands."""
        return {name: values.sum(axis=1) for name, values in self.by_band.items()}

    @property
    def crude_difference(self) -> Floats:
        """Each group's crude rate minus its baseline's, which the parts add up to."""
        pairs = self.comparison
        return pairs.rates.crude[pairs.groups] - pairs.rates.crude[pairs.baselines]

    @property
    def notes(self) -> tuple[str, ...]:
        return self.comparison.notes

    def to_frame(self) -> pd.DataFrame:
        pairs, rates = self.comparison, self.comparison.rates
        columns = {
            "crude_difference": self.crude_difference,
            **self.parts,
            "baseline": [rates.labels[index] for index in pairs.baselines],
            "note": pairs.remarks,
            "ages": rates.ages,
            "per": rates.settings.per,
        }
        return with_keys(rates.strata.counts.keys.iloc[pairs.groups], columns)
