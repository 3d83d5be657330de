"""Adjusted rates over time, with their annual percent change by segment."""

from collections.abc import Iterable
from dataclasses import replace
from operator import call

import pandas as pd

from agestd.analysis import Data, Memo, analysis
from agestd.analysis.direct import DEFAULT_STANDARD, standardize
from agestd.analysis.groups import Group
from agestd.analysis.trend_lines import Trend
from agestd.analysis.trend_notes import unused_options_caution
from agestd.errors import Caution, InputError
from agestd.model.arguments import number_from
from agestd.model.counts import filter_rows, report_columns
from agestd.model.dated_series import as_dated_series
from agestd.model.left_out_sums import refuse_left_out
from agestd.model.longer_periods import pool_years
from agestd.model.narrowing import narrowed_subject
from agestd.model.periods import within
from agestd.model.pooling import pooling_notes
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.standard import AnyStandard
from agestd.model.table import Table, match_name
from agestd.model.words import kind_of
from agestd.reading import files_of
from agestd.reading.combining.files import Reading
from agestd.reading.rate_series import read_table_or_rates
from agestd.reading.standard import StandardSource, find_standard

MOST_JOINPOINTS = 9
RATE_COLUMN_UNUSED = (
    "A rate column cannot be chosen here: the data have events and population by age, so the rates "
    "were worked out from those."
)


@analysis
def trend(
    data: Data,
    standard: StandardSource = DEFAULT_STANDARD,
    *,
    time: str | None = None,
    joinpoints: int | None = None,
    period_years: int = 1,
    years: str | None = None,
    exclude: int | str | Iterable[int | str] | None = None,
    baseline: Group | None = None,
    rate_column: str | None = None,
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
) -> Trend:
    """Each group's annual percent change, by joinpoint regression.

    The data may also be ready-made rates with no ages, with or without standard errors.

    Parameters
    ----------
    {data}
    time
        The column of years, periods or months. Default: the one that there is.
    joinpoints
        The number of bends. Default: chosen by weighted BIC, if a test finds any.
    period_years
        Pool this many years at a time.
    years
        Keep only this range, such as "2000-2019".
    exclude
        A year, or several, to leave out of the fit.
    baseline
        The group whose average change the others' are compared with.
    rate_column
        For ready-made rates, the column to fit. Default: the one that is called adjusted.
    {options}

    Returns
    -------
    A result whose `to_frame()` has a row for each segment: the group columns, then start, end,
    apc, lower and upper. For the average change, aapc, the columns robust_lower, robust_upper and
    robust_p_value allow for correlation between years. Its `notes` say what was done to the data.

    Examples
    --------
    >>> import agestd
    >>> result = agestd.trend("sample:testis_cancer", joinpoints=0)
    >>> result.to_frame()[["start", "end", "apc"]].round(1)
       start   end  apc
    0   1943  1996  2.5
    """
    settings = Settings.of(locals())
    if number_from(period_years, "period_years") % 1 or period_years < 1:
        raise InputError(f"Years cannot be pooled {period_years} at a time. Give a whole number.")
    if joinpoints is not None and joinpoints not in range(MOST_JOINPOINTS + 1):
        raise InputError(
            f"There cannot be {joinpoints} joinpoints. Give a number from 0 to {MOST_JOINPOINTS}."
        )
    if joinpoints is not None:
        joinpoints = int(joinpoints)
    if isinstance(data, Table):
        table = data
    else:
        table = read_table_or_rates(files_of(data), [], Reading({}), time, rate_column)
    # Ready-made rates use no standard population, so one that needs counts must not be looked for.
    found = find_standard(DEFAULT_STANDARD if table.is_ready_made else standard, table)
    result = over_time(table, found, settings, time, joinpoints, int(period_years), years)
    if table.is_ready_made:
        standard_is_chosen = not (isinstance(standard, str) and standard == DEFAULT_STANDARD)
        result = result.with_note(unused_options_caution(settings, standard_is_chosen))
    elif rate_column is not None:
        result = result.with_note(Caution(RATE_COLUMN_UNUSED))
    refuse_left_out(table, baseline)
    return result.without(exclude).against(baseline)


def over_time(
    table: Table,
    standard: AnyStandard,
    settings: Settings,
    time: str | None = None,
    joinpoints: int | None = None,
    period_years: int = 1,
    years: str | None = None,
    memo: Memo = call,
) -> Trend:
    """Standardize each group at each time, ready for its trend to be fitted."""
    original_table = table
    if not table.is_ready_made:
        table.require_counts()
    time = _time_column(table.keys, time or table.time_column)
    if table.is_ready_made or time in table.seasons or period_years > 1:
        # The filters are applied early for these, so what they say of the subject is kept now.
        table = replace(table, subject=narrowed_subject(table, filter_rows(table, settings)))
    if time in table.seasons:
        if period_years > 1:
            raise InputError(f"To pool years, run the trend along a column of years, not {time}.")
        table, settings = as_dated_series(table, time, settings)
    if years is not None:
        times_in_range = within(table.levels[time], time, years)
        table = table.take(table.keys[time].isin(times_in_range).to_numpy())
        table = _with_period_of_its_rows(table)
    if table.is_ready_made:
        return _of_ready_made(
            filter_rows(table, settings), time, settings, joinpoints, period_years
        )
    by = [name for name in report_columns(table, settings) if name != time]
    if period_years > 1:
        table = pool_years(filter_rows(table, settings), time, period_years, by)
        table = _with_period_of_its_rows(table)
        settings = replace(settings, where=())
    if table is not original_table:
        memo = call  # a table that was made just now would never be found in the cache
    rates = standardize(table, standard, replace(settings, by=(*by, time)), memo)
    variance = rates.total.variance * settings.per**2
    return Trend(
        rates.strata.counts.keys, time, rates.adjusted, variance, settings, joinpoints, rates
    )


def _with_period_of_its_rows(table: Table) -> Table:
    """Forget the stated period, which may now be too wide, so that the rows' own times give it."""
    return replace(table, subject=replace(table.subject, period=None))


def _of_ready_made(
    table: Table, time: str, settings: Settings, joinpoints: int | None, period_years: int
) -> Trend:
    """The trend of rates that were adjusted elsewhere, and so have no ages or counts."""
    assert table.rates is not None and table.errors is not None
    keys = table.keys[list(dict.fromkeys([*report_columns(table, settings), time]))]
    if settings.ages is not None or period_years > 1 or keys.duplicated().any():
        raise InputError(
            "Ready-made rates cannot be pooled or restricted by age. Give one row for each "
            "group and time."
        )
    notes = (*table.notes, *pooling_notes(table, table.group_columns))
    rates, variance = table.rates[:, 0], table.errors[:, 0] ** 2
    subject = narrowed_subject(table, table)
    return Trend(
        keys, time, rates, variance, settings, joinpoints, None, notes, own_subject=subject
    )


def _time_column(keys: pd.DataFrame, wanted: str | None) -> str:
    """The column that was asked for, or else the first that holds several times."""
    if wanted is not None:
        return match_name("column", wanted, list(keys.columns))
    for name in keys.columns:
        if kind_of(name, keys[name].unique()) == "time" and keys[name].nunique() > 1:
            return name
    raise InputError(
        "A trend needs a column with several years or periods, and these data have none."
    )
