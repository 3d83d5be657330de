"""Settle the unit of every number: from the user, its heading or the titles, or else by asking."""

import math
import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import quoted
from agestd.reading.context import Context
from agestd.reading.detecting import evidence
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.doubts import raise_doubts
from agestd.reading.detecting.fields import Field, having
from agestd.reading.detecting.quantities import (
    BASES,
    COUNTS,
    RATES,
    Quantity,
    concerned_by,
    of_role,
)
from agestd.reading.detecting.row_units import scale_by_labels
from agestd.reading.detecting.surroundings import SHARES, Surroundings
from agestd.reading.detecting.unit_answers import answer_for
from agestd.reading.labels.statements import Statement
from agestd.reading.labels.units import read_units
from agestd.reading.recipe import Meaning


def settle_units(
    quantities: Sequence[Quantity],
    fields: Sequence[Field],
    block: Block,
    around: Surroundings,
    spans: dict[str, float],
    context: Context,
) -> None:
    """Set each quantity's scale. A column of rates may also settle the `spans` of years."""
    for quantity in quantities:
        _take_answers(quantity, block, context)
    if "population_scale" in context.corrections or (
        not of_role(quantities, "events") and "events" in spans
    ):
        spans.clear()
    unsettled = [q for q in quantities if not q.settled and q.role != "standard"]
    for quantity in unsettled:
        if quantity.role in COUNTS:
            _from_heading(quantity, around, context)
    _from_titles(unsettled, quantities, around, context)
    for quantity in unsettled:
        if quantity.role in RATES:
            _rate_base(quantity, quantities, around, context)
        else:
            _from_format(quantity, block, context)
    confirmed = evidence.check_against_rates(quantities, fields, around, spans, context)
    for quantity in unsettled:
        if not confirmed and not quantity.settled:
            raise_doubts(quantity, quantities, fields, around, context)
    _write_back(quantities, fields)
    scale_by_labels(quantities, fields, context)


def _take_answers(quantity: Quantity, block: Block, context: Context) -> None:
    corrections, field = context.corrections, quantity.fields[0]
    said = answer_for(quantity.name, quantity.role, context)
    if said is not None:
        if (said.per or (said.percent and not said.scale)) and quantity.role == "events":
            quantity.role = "rate"
        time = said.person_time or said.time or 1
        per = said.per or (100 if said.percent else said.scale) or 1
        quantity.scale = 1 / per / time if quantity.role in RATES else (said.scale or 1) * time
    elif quantity.role == "population" and "population_scale" in corrections:
        quantity.scale = corrections["population_scale"]
    elif (
        quantity.role in RATES
        and "rate_per" in corrections
        and not _keeps_own_base(quantity, context)
    ):
        quantity.scale = 1 / corrections["rate_per"]
    elif (pin := block.pins.get((field.index, field.part))) and quantity.rows is None:
        quantity.scale = pin.scale
    elif pinned := [
        p.meanings[quantity.name]
        for p in block.pins.values()
        if p.role == "measure" and quantity.name in p.meanings
    ]:
        quantity.scale = pinned[0].scale
    else:
        return
    quantity.settled = True


def _keeps_own_base(quantity: Quantity, context: Context) -> bool:
    """`rate_per` is meant for the data's rates, so a reference that states its unit keeps it."""
    return (quantity.role == "reference" or context.secondary) and quantity.said.has_unit


def _from_heading(quantity: Quantity, around: Surroundings, context: Context) -> None:
    said = quantity.said
    time = (said.person_time or said.time) if quantity.role == "population" else None
    quantity.scale, quantity.stated = (said.scale or 1) * (time or 1), said.scale is not None
    if quantity.role == "population" and quantity.in_percent and context.assume != "standard":
        _from_shares(quantity, around, context)
    elif quantity.role == "population" and time is None:
        times = [s.value for s in around.statements if s.kind == "time" and "population" in s.about]
        quantity.scale *= times[0] if times else 1


def _from_shares(quantity: Quantity, around: Surroundings, context: Context) -> None:
    totals = {
        int(re.sub(r"\D", "", found[1]))
        for line in (*around.titles, around.footer)
        for found in re.finditer(
            r"(?i)(?:total population|population(?: size| total)?|\bN)\s*(?:[:=]|is|of"
            r"|was)?\s*(\d{1,3}(?:[ ,.]\d{3})+|\d{5,}|(?!19|20)\d{3,4})(?![\d.,]*\s*(?:thous|mill"
            r"|k\b|m\b))",
            line,
        )
    }
    share = np.nansum(quantity.values)
    quantity.settled = True
    if len(totals) == 1 and any(
        math.isclose(share, whole, rel_tol=0.01) for whole in (1, 100, 200)
    ):
        total = totals.pop()
        quantity.scale = total / (1 if share < 2 else 100)
        context.note(f"{quoted(quantity.name)} was read as shares of {total:,} people.")
    elif (
        "events" in context.understood.roles.values() or "rate" in context.understood.roles.values()
    ):
        context.ask(
            f"{quoted(quantity.name)} gives percent shares, and rates need numbers of people. How "
            "many are there in all? Put that number in place of TOTAL.",
            "units",
            {"Shares of TOTAL people": {quantity.name: "% of TOTAL"}},
        )
    else:
        context.report(SHARES)


def _from_titles(
    unsettled: Sequence[Quantity],
    quantities: Sequence[Quantity],
    around: Surroundings,
    context: Context,
) -> None:
    """A multiple in a title or footnote, for the counts whose own headings give none."""
    counts = [q for q in unsettled if q.role in COUNTS and not q.settled]
    scales = sorted(
        (s for s in around.statements if s.kind == "scale"), key=lambda s: len(s.about) != 1
    )
    for statement in scales:
        concerned = concerned_by(statement, counts)
        if len(statement.about) != 1 and any(
            q.stated and q.said.scale == statement.value for q in concerned
        ):
            continue  # it repeats what a heading says
        targets: Sequence[Quantity] = [
            q for q in concerned if not q.stated and not _says_plain_number(q)
        ]
        roles = {q.role for q in targets}
        if {"events", "population"} <= roles and "all" not in statement.about:
            targets = _meant_by(statement, targets, quantities, context)
        elif (
            roles == {"events"}
            and of_role(quantities, "population")
            and evidence.crude(quantities) * statement.value > 1
        ):
            targets = _ask_which(statement, [*targets, *of_role(counts, "population")], context)
        for quantity in targets:
            quantity.scale *= statement.value
            quantity.stated = True
            context.caution(
                f"The {quantity.role} {'was' if quantity.role == 'population' else 'were'} "
                f"multiplied by {statement.value:,.10g}. A title or footnote gives that unit."
            )


def _says_plain_number(quantity: Quantity) -> bool:
    return (
        quantity.role == "events"
        and re.search(r"(?i)\((number|no\.?|n|count)\)", quantity.name) is not None
    )


def _meant_by(
    statement: Statement,
    targets: Sequence[Quantity],
    quantities: Sequence[Quantity],
    context: Context,
) -> Sequence[Quantity]:
    """ "In thousands" over events and population may mean both, or the population alone."""
    if any(quantity.is_fractional for quantity in of_role(targets, "events")):
        return targets
    if evidence.crude(quantities) > evidence.HIGHEST_USUAL_RISK:
        return of_role(targets, "population")
    return _ask_which(statement, targets, context)


def _ask_which(
    statement: Statement, targets: Sequence[Quantity], context: Context
) -> list[Quantity]:
    size = int(statement.value)
    context.ask(
        f"which numbers does {quoted(statement.text)} apply to?",
        "units",
        {
            label: {"events": events, "population": people}
            for label, events, people in (
                ("The population only", 1, size),
                ("Events and population", size, size),
                ("Neither", 1, 1),
            )
        },
    )
    for quantity in targets:
        quantity.settled = True
    return []


def _from_format(quantity: Quantity, block: Block, context: Context) -> None:
    """A workbook's number format may show 12,000 as 12 or 12k, with no heading to say so."""
    shown = block.sheet.shown_in.get(quantity.fields[0].index)
    if not shown or quantity.stated or quantity.settled:
        return
    field = quantity.fields[0]
    rows = (
        block.rows[~np.isnan(field.values) & (True if quantity.rows is None else quantity.rows)]
        if len(field.column) == len(block.rows)
        else block.rows
    )
    units = {shown.get(row, 1) for row in rows.tolist()}
    if len(units) > 1:
        context.report(
            f"some cells of {quoted(quantity.name)} are formatted to show thousands or millions "
            "and others are not. Give them all one format."
        )
    elif (unit := max(units, default=1)) != 1:
        quantity.scale, quantity.stated = quantity.scale * unit, True
        context.note(
            f"{quoted(quantity.name)} is shown in units of {unit:,.0f}; the whole numbers "
            "were used."
        )


def _rate_base(
    quantity: Quantity, quantities: Sequence[Quantity], around: Surroundings, context: Context
) -> None:
    said = quantity.said
    titled = {s.value for s in around.statements if s.kind == "per"}
    if not titled and any(read_units(text).percent for text in around.titles):
        titled = {100}
    own = {base for base in (said.per or said.scale, quantity.in_percent and 100) if base}
    bases = own or titled
    times = [s.value for s in around.statements if s.kind == "time" and "rate" in s.about]
    time = said.person_time or (times[0] if times and not own else 1)
    if len(bases) == 1 and not (said.per and said.scale):
        quantity.scale, quantity.stated = 1 / bases.pop() / time, True
        return
    quantity.settled = True
    lone = len([q for q in quantities if q.role in RATES]) == 1 or not any(
        q.said.has_unit for q in quantities if q.role in RATES
    )
    by_option = lone and quantity.role == "rate" and not context.secondary and not own
    context.ask(
        "the file gives rates but not their unit. Per how many people are they?"
        if by_option
        else (
            f"the unit of the rates in {quoted(quantity.name)} is not clear. Per how many people "
            "are they?"
        ),
        "rate_per" if by_option else "units",
        {f"Per {base:,}": base if by_option else {quantity.name: f"per {base}"} for base in BASES},
    )


def _write_back(quantities: Sequence[Quantity], fields: Sequence[Field]) -> None:
    for quantity in (q for q in quantities if q.rows is None):
        quantity.fields[0].role, quantity.fields[0].scale = quantity.role, quantity.scale
    for indicator in having(fields, "measure"):
        indicator.meanings = dict.fromkeys(indicator.column.levels, Meaning("ignore"))
        for quantity in (q for q in quantities if q.rows is not None):
            several = len(of_role(quantities, quantity.role)) > 1
            group = (quantity.beside() or quantity.name) if several else ""
            indicator.meanings[quantity.name] = Meaning(quantity.role, quantity.scale, group)
        for field in having(fields, "percent"):
            field.role = "value"
