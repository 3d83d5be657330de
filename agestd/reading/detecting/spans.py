"""The length of time that a table's events and population each stand for."""

import math
import re
from collections.abc import Mapping, Sequence

from agestd.errors import quoted
from agestd.model.periods import read_periods
from agestd.model.seasons import month_named, parts_in_a_year
from agestd.model.words import kind_of, plain, years_in
from agestd.reading.context import Context
from agestd.reading.detecting.fields import Field
from agestd.reading.detecting.quantities import Quantity, of_role
from agestd.reading.detecting.surroundings import Surroundings
from agestd.reading.labels.headings import is_person_time
from agestd.reading.labels.times import is_averaged, span_in
from agestd.reading.recipe import AGE

UNSTATED = 0


def spans_of(
    quantities: Sequence[Quantity],
    labels: Mapping[str, Field],
    around: Surroundings,
    context: Context,
) -> dict[str, float]:
    """The years that the events and the population each cover; infinite for person-years."""
    seasonal = any(parts_in_a_year(name, f.sample) for name, f in labels.items() if f.sample)
    dated = [f.sample for name, f in labels.items() if kind_of(name, f.sample) == "time"]
    spans = {}
    for role in ("events", "population"):
        if found := of_role(quantities, role):
            across = [
                [f.labels[name] for q in found for f in q.fields if name in f.labels]
                for name in found[0].fields[0].labels
                if name != AGE
            ]
            times = [*dated, *(texts for texts in across if all(map(years_in, texts)))]
            spans[role] = UNSTATED if seasonal else _span(found[0], times, around, context)
    events, people = of_role(quantities, "events")[:1], of_role(quantities, "population")[:1]
    if (
        len(of_role(quantities, "events")) == 1
        and spans["events"] in (UNSTATED, 1)
        and not seasonal
    ):
        spans["events"] = _part_of_a_year(events[0].name) or spans["events"]
    if events and people and _is_a_cohort(people[0]):
        return {}  # a cohort, such as "Patients", whose risk is for the whole time
    if events and people and math.isinf(spans["population"]):
        _check_person_time(events[0], people[0], context)
    return spans


def _part_of_a_year(heading: str) -> float:
    """What "Q1", "March 2020" or "week 12" covers; 0 for none of them."""
    text = plain(heading)
    if re.search(
        r"\b(year|months|to|end\w*|as|since|until|through)\b", text.replace("half year", "")
    ):
        return 0  # as in "year to March 2020"
    dated = any(
        len(word) > 2 and month_named(word) for word in re.findall(r"([a-z]+) \d{4}\b", text)
    )
    parts = {
        r"\bq [1-4]\b|\bquarter\b": 1 / 4,
        r"\bh [12] \d{4}|\b(first|second) half": 1 / 2,
        r"\bweek \d": 7 / 365.25,
    }
    return next((years for form, years in parts.items() if re.search(form, text)), dated / 12)


def _is_a_cohort(people: Quantity) -> bool:
    return (
        people.rows is None
        and re.search(r"(?i)patient|particip|subject|cohort|enrol", people.name) is not None
        and not is_person_time(people.name)
    )


def _check_person_time(events: Quantity, people: Quantity, context: Context) -> None:
    years = people.said.years or events.said.years or 1
    yearly = events.said.averaged or events.said.every == 1
    if (
        yearly
        and years > 1
        and "population_scale" not in context.corrections
        and not people.fields[0].forced
    ):
        scale = (people.said.scale or 1) * (people.said.person_time or 1)
        context.ask(
            f"{quoted(events.name)} is a yearly average. Is {quoted(people.name)} for one "
            "year too, "
            f"or for all {years:g}?",
            "population_scale",
            {f"All {years:g} years": float(f"{scale / years:.12g}"), "One year": scale},
        )


def _span(
    quantity: Quantity, times: Sequence[Sequence[str]], around: Surroundings, context: Context
) -> float:
    said, role = quantity.said, quantity.role
    if role == "population" and (
        said.time
        or is_person_time(quantity.name)
        or any(s.kind == "time" and role in s.about for s in around.statements)
    ):
        return math.inf
    if said.averaged or said.every:
        return (said.every or 1) if role == "events" else 1
    is_age = quantity.rows is None and AGE in quantity.fields[0].labels
    if said.years and not is_age and not (times and len({*times[-1]}) > 1):
        return said.years
    if times:
        periods = read_periods(times[-1])
        lengths = {periods[t].years if t in periods else span_in(t) or 1 for t in times[-1]}
        several = len({*times[-1]}) > 1
        if several and (role == "population" or len(lengths) > 1):
            return math.inf if role == "population" else UNSTATED
        yearly = role == "events" and any(map(is_averaged, around.titles))
        return 1 if yearly else max(lengths)
    if len(years_in(quantity.name)) == 1:
        return 1
    for statement in around.statements:
        if statement.kind in ("years", "every") and (
            role in statement.about or not statement.about
        ):
            if statement.about and not statement.about >= {"events", "population"}:
                return (
                    statement.value if role == "events" or statement.kind == "years" else UNSTATED
                )
            if statement.kind == "years" and statement.value > 2 and role == "population":
                context.caution(
                    f"The title names {statement.value:g} years. The population was taken to cover "
                    f"them all; if it is one year's, multiply it by {statement.value:g}."
                )
    return UNSTATED
