"""Ratio and difference of each group's adjusted rate against a baseline."""

from collections.abc import Iterable

from agestd.analysis import Data, analysis
from agestd.analysis.against import against as compare_against
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import DEFAULT_STANDARD, standardized
from agestd.analysis.groups import Group
from agestd.model.settings import Columns, Filters, Settings
from agestd.reading.standard import StandardSource


@analysis
def compare(
    data: Data,
    standard: StandardSource = DEFAULT_STANDARD,
    *,
    baseline: Group | None = None,
    against: str | None = None,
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
) -> "Comparison":
    """Each group against a baseline, crude and adjusted, with intervals and a finding.

    Parameters
    ----------
    {data}
    baseline
        A label such as "Sweden" or "Male, 2012", or a mapping of columns to labels. Columns
        that it leaves open are matched, so each country meets the baseline in the same year.
    against
        "whole" or "rest" compares each group with all of them together, or with all the others,
        and adds the column position. A `baseline` that includes the groups can be that whole.
    {options}

    Returns
    -------
    A result whose `to_frame()` has the group columns, then crude_ratio, ratio, lower, upper,
    difference, finding and p_value. Its `notes` say what was done to the data.

    Examples
    --------
    >>> import agestd
    >>> result = agestd.compare("sample:sweden_kazakhstan", "mean", baseline="Kazakhstan")
    >>> result.to_frame()[["country", "crude_ratio", "ratio", "finding"]].round(2)
          country  crude_ratio  ratio   finding
    0  Kazakhstan         1.00   1.00  baseline
    1      Sweden         1.42   0.62   paradox
    """
    settings = Settings.of(locals())
    if baseline is None and against is None:
        raise TypeError('compare() needs a baseline, or against="rest" or "whole".')
    rates = standardized(data, standard, settings)
    if baseline is None:
        return compare_against(str(against), rates)
    pairs = Comparison.of(rates, baseline)
    return compare_against(str(against), rates, pairs) if against else pairs
