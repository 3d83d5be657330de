"""Several years' events, or a month's, need a population that stands for as long."""

from collections.abc import Sequence
from dataclasses import replace

from agestd.errors import Question
from agestd.model.table import Table
from agestd.reading.combining.choosing import Holding
from agestd.reading.context import Context
from agestd.reading.recipe import Plan

_SURELY_SEVERAL = 3  # 2019-20 may be one financial year


def on_one_span(holdings: Sequence[Holding], context: Context) -> list[Holding]:
    """Turn each population into person-years for as long a time as its events cover."""
    fitted = []
    for holding in holdings:
        with_events = [holding] if holding.is_complete else holdings
        event_years = {years or 1 for years in _years_covered(with_events, "events")}
        population_years = _years_covered([holding], "population")
        differ = population_years and event_years - {1} and event_years != population_years
        table = holding.content
        if differ and isinstance(table, Table):
            years = _multiplier(event_years, population_years, holding, context)
            cells = replace(table.cells, population=table.cells.population * years)
            holding = replace(holding, content=replace(table, cells=cells))
        fitted.append(holding)
    return fitted


def _years_covered(holdings: Sequence[Holding], measure: str) -> set[float]:
    """The distinct lengths of time that the tables of this measure are said to cover."""
    found = set()
    for holding in holdings:
        if measure in holding.holds:
            found |= {plan.years[measure] for plan in _plans(holding) if measure in plan.years}
    return found


def _plans(holding: Holding) -> list[Plan]:
    return [piece.plan for piece in holding.pieces if piece.plan]


def _multiplier(
    event_years: set[float], population_years: set[float], holding: Holding, context: Context
) -> float:
    """The years to multiply the population by where that is clear. Otherwise the user is asked."""
    years = max(event_years - {1})
    scales = _population_scales(holding)
    if len(event_years) > 1 or len(scales) > 1:
        raise context.error(
            "the events cover several years, and the tables differ in their years or units. Give "
            "each population as person-years, with that word in its heading."
        )
    if population_years == {1} and years >= _SURELY_SEVERAL:
        context.caution(
            f"The events cover {years:g} years and the population one, so it was multiplied by "
            f"{years:g}."
        )
        return years
    raise _question(years, scale=max(scales, default=1))


def _population_scales(holding: Holding) -> set[float]:
    """The units of the population, whether its headings or its rows' labels give them."""
    scales = set()
    for plan in _plans(holding):
        scales |= {use.scale for use in plan.using("population")}
        for use in plan.columns:
            meanings = use.meanings.values()
            scales |= {meaning.scale for meaning in meanings if meaning.role == "population"}
    return scales


def _question(years: float, scale: float) -> Question:
    if years > 1:
        text = (
            f"The events cover {years:g} years. Is the population that of one year, or already "
            "person-years for the whole period?"
        )
        multiply, leave = f"One year's: multiply it by {years:g}", "The whole period's"
    else:
        text = (
            f"The events cover {365.25 * years:.0f} days. Should rates be for a year, or for "
            "that time?"
        )
        multiply, leave = f"For a year: multiply the population by {years:.4g}", "For that time"
    choices = {multiply: _as_typed(scale * years), leave: _as_typed(scale)}
    return Question(text, "population_scale", choices)


def _as_typed(value: float) -> float:
    """The number as a user would type it: without rounding error, and 3 rather than 3.0."""
    rounded = float(f"{value:.12g}")
    return int(rounded) if rounded.is_integer() else rounded
