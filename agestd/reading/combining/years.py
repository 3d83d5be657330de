"""Several years' events, or a month's, need a population that stands for as long."""

from collections.abc import Sequence
from dataclasses import replace

from agestd.errors import Question
from agestd.model.table import Table
from agestd.reading.combining.choosing import Holding
from agestd.reading.context import Context

_SURELY_SEVERAL = 3  # 2019-20 may be one financial year


def on_one_span(holdings: Sequence[Holding], context: Context) -> list[Holding]:
    def spans(among: Sequence[Holding], role: str) -> list[float]:
        plans = (
            piece.plan for holding in among if role in holding.holds for piece in holding.pieces
        )
        return [plan.years[role] for plan in plans if plan and role in plan.years]

    fitted = []
    for holding in holdings:
        events = {years or 1 for years in spans([holding] if holding.whole else holdings, "events")}
        people, table = set(spans([holding], "population")), holding.content
        if people and events - {1} and events != people and isinstance(table, Table):
            years = _multiplier(events, people, holding, context)
            cells = replace(table.cells, population=table.cells.population * years)
            holding = replace(holding, content=replace(table, cells=cells))
        fitted.append(holding)
    return fitted


def _multiplier(
    events: set[float], people: set[float], holding: Holding, context: Context
) -> float:
    years = max(events - {1})
    plans = [piece.plan for piece in holding.pieces if piece.plan]
    scales = {use.scale for plan in plans for use in plan.using("population")}
    scales |= {
        m.scale
        for plan in plans
        for use in plan.columns
        for m in use.meanings.values()
        if m.role == "population"
    }
    if len(events) > 1 or len(scales) > 1:
        raise context.error(
            "the events cover several years, and the tables differ in their years or units. Give "
            "each population as person-years, with that word in its heading."
        )
    if people == {1} and years >= _SURELY_SEVERAL:
        context.caution(
            f"The events cover {years:g} years and the population one, so it was multiplied by "
            f"{years:g}."
        )
        return years
    scale = max(scales, default=1)
    if years > 1:
        text = (
            f"The events cover {years:g} years. Is the population that of one year, or already "
            "person-years for the whole period?"
        )
        labels = (f"One year's: multiply it by {years:g}", "The whole period's")
    else:
        text = (
            f"The events cover {365.25 * years:.0f} days. Should rates be for a year, or for "
            "that time?"
        )
        labels = (f"For a year: multiply the population by {years:.4g}", "For that time")
    values = (float(f"{value:.12g}") for value in (scale * years, scale))
    raise Question(
        text,
        "population_scale",
        {k: int(v) if v % 1 == 0 else v for k, v in zip(labels, values, strict=True)},
    )
