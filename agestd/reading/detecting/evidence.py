"""Arithmetic that confirms a reading or overturns it."""

import math
from collections.abc import Sequence

import numpy as np

from agestd.errors import Answer, quoted
from agestd.model.arrays import Mask, divide
from agestd.reading.context import Context
from agestd.reading.detecting.fields import Field, having
from agestd.reading.detecting.quantities import Quantity, of_column, of_role
from agestd.reading.detecting.surroundings import Surroundings

HIGHEST_USUAL_RISK = 0.5
_SUSPICIOUS_RISK = 0.05  # few death or disease rates are higher over all ages
_FEWEST_EVENTS = 5  # for a rounded rate to be worth checking


def crude(quantities: Sequence[Quantity], rows: Mask | None = None) -> float:
    """Events over population, as the units stand."""

    def mean(role: str) -> float:
        found = [
            (q.values if rows is None or q.rows is not None else q.values[rows[: len(q.values)]])
            * q.scale
            for q in of_role(quantities, role)
        ]
        values = np.concatenate([[], *found])
        return float(divide(np.nansum(values), np.count_nonzero(~np.isnan(values))))

    return float(np.nan_to_num(divide(mean("events"), mean("population"))))


def looks_scaled(quantity: Quantity, quantities: Sequence[Quantity]) -> bool:
    """Whether the numbers are odd enough for an unknown word beside them to be their unit."""
    if quantity.is_fractional and not quantity.said.person_time:
        return True
    if quantity.role != "population":
        return False
    if of_role(quantities, "events"):
        return crude(quantities) > _SUSPICIOUS_RISK
    return quantity.is_certain and float(np.nanmax(quantity.values, initial=0)) < 1000


def check_against_rates(
    quantities: Sequence[Quantity],
    fields: Sequence[Field],
    around: Surroundings,
    spans: dict[str, float],
    context: Context,
) -> bool:
    """Whether a column of rates that is not needed shows the counts' units to be right."""
    spare = [f for f in having(fields, "ignore") if f.named_role == "rate" and f.numeric]
    confirmed = False
    for field in spare[:20]:
        rate = of_column(field, "rate")
        events, people = (
            _partner(rate, of_role(quantities, role), len(spare))
            for role in ("events", "population")
        )
        if (
            not events
            or not people
            or not all(q.is_certain and q.rows is None for q in (events, people))
        ):
            continue
        implied = _implied_base(rate, events, people)
        titled = {s.value for s in around.statements if s.kind == "per"}
        stated = (
            rate.said.per
            or rate.said.scale
            or (100 if rate.in_percent else len(titled) == 1 and titled.pop())
        )
        if implied is None:
            if (
                stated
                and _is_anothers(rate, events, people, stated)
                and rate.beside()
                and len(spare) == 1
                and not field.forced
                and not having(fields, "reference")
            ):
                field.role, field.scale = "reference", 1 / stated  # someone else's rates
        elif stated:
            factor = stated / (rate.said.person_time or 1) / implied
            if math.isclose(factor, 1, rel_tol=0.03):
                confirmed = len(of_role(quantities, "population")) == 1
                if people.settled or spans.get("population") != 1:
                    spans.clear()
            elif not people.settled and math.isclose(factor, spans.get("events", 0), rel_tol=0.03):
                spans["population"] = 1
            elif not people.settled and not events.settled and rate.is_certain:
                _disagree(rate, people, factor, context)
    return confirmed


def _partner(rate: Quantity, found: Sequence[Quantity], rates: int) -> Quantity | None:
    if len(found) == 1 and rates == 1:
        return found[0]
    return next((quantity for quantity in found if quantity.beside() == rate.beside()), None)


def _implied_base(rate: Quantity, events: Quantity, people: Quantity) -> float | None:
    """The rate over events ÷ population, if that is the same on nearly every row."""
    ratios = divide(rate.values * people.values * people.scale, events.values * events.scale)
    ratios = ratios[
        np.isfinite(ratios) & (ratios > 0) & (events.values * events.scale >= _FEWEST_EVENTS)
    ]
    if len(ratios) < 2:
        return None
    middle = float(np.median(ratios))
    return middle if np.mean(np.abs(ratios / middle - 1) < 0.06) > 0.75 else None


def _is_anothers(rate: Quantity, events: Quantity, people: Quantity, base: float) -> bool:
    expected = rate.values * people.values * people.scale / base
    return bool(
        np.mean(np.abs(expected - events.values * events.scale) > 0.05 * expected + 0.5) > 0.5
    )


def _disagree(rate: Quantity, people: Quantity, factor: float, context: Context) -> None:
    """The rates would be right if the population were `factor` times as large."""
    power = 10.0 ** round(math.log10(factor))
    nearest = power if math.isclose(factor, power, rel_tol=0.03) else round(factor)
    if nearest == 1 or not math.isclose(factor, nearest, rel_tol=0.03):
        if not rate.beside():
            context.caution(
                f"{quoted(rate.name)} is not the events over the population. The counts were used."
            )
        return
    people.settled = True
    context.ask(
        f"the rates in {quoted(rate.name)} fit the counts only if {quoted(people.name)} is "
        f"multiplied by {nearest:,.10g}, as when it is in thousands or the events cover several "
        "years. Which is right?",
        "units",
        {
            label: Answer(units={people.name: f"{people.scale * times:.10g}"})
            for label, times in (
                (f"The rates: multiply by {nearest:,.10g}", nearest),
                ("The counts", 1),
            )
        },
    )
