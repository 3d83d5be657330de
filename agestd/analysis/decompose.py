"""Why two crude rates differ: the mix of ages, any second factor, and the rates themselves."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.comparison import Comparison, Group
from agestd.analysis.direct import standardized
from agestd.errors import listing
from agestd.methods.decompose import cross_classified, das_gupta
from agestd.model.arrays import Floats, divide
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
    comparison: Comparison

    @property
    def factor(self) -> str:
        return listing(self.comparison.rates.strata.counts.layers.columns)

    @cached_property
    def by_band(self) -> dict[str, Floats]:
        """Each part as pairs x bands, in the chosen unit; NaN for a pair with an unknown rate."""
        pairs, rates = self.comparison, self.comparison.rates
        strata = rates.strata
        peopled = rates.shown & strata.cells.population.all(axis=1) & ~np.isnan(rates.crude)
        shares = np.where(
            peopled[:, None], divide(strata.cells.population, rates.population[:, None]), np.nan
        )
        specific = strata.rates * rates.settings.per
        one, base = (
            [values[rows] for values in (shares, specific)]
            for rows in (pairs.groups, pairs.baselines)
        )
        if self.factor:
            layers = np.array(strata.layers)
            parts = cross_classified(
                (one[0], base[0]),
                (one[1], base[1]),
                strata.in_band @ strata.in_band.T,
                layers[:, None] == layers,
            )
        else:
            by_age, by_rates = das_gupta(one, base)
            parts = [by_age, 0 * np.abs(by_age), by_rates]
        names = ("age_structure", "other_structure", "rates")
        return {name: part @ strata.in_band for name, part in zip(names, parts, strict=True)}

    @property
    def parts(self) -> dict[str, Floats]:
        return {name: values.sum(axis=1) for name, values in self.by_band.items()}

    @property
    def crude_difference(self) -> Floats:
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
