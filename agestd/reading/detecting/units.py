"""Settle the unit of every number: from the user, its heading or the titles, or else by asking."""

import math
import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import Answer, InputError, quoted
from agestd.model.words import plain
from agestd.reading.context import Context
from agestd.reading.detecting import evidence
from agestd.reading.detecting.fields import Field, having
from agestd.reading.detecting.locating import Block
from agestd.reading.detecting.quantities import Quantity, of_role
from agestd.reading.detecting.row_kinds import names_the_unit
from agestd.reading.detecting.surroundings import SHARES, Surroundings
from agestd.reading.labels.headings import beside_measure, measure_in, measures_in, role_of
from agestd.reading.labels.statements import Statement
from agestd.reading.labels.units import Said, read_units
from agestd.reading.recipe import Meaning

_COUNTS = ("events", "survivors", "population")
_RATES = ("rate", "reference")
_BASES = (100_000, 10_000, 1000, 100, 1)


def settle_units(
    quantities: Sequence[Quantity],
    fields: Sequence[Field],
    block: Block,
    around: Surroundings,
    spans: dict[str, float],
    context: Context,
) -> None:
    """Evidence may also settle the `spans` of years."""
    for quantity in quantities:
        _take_answers(quantity, block, context)
    if "population_scale" in context.corrections or (
        not of_role(quantities, "events") and "events" in spans
    ):
        spans.clear()
    unsettled = [q for q in quantities if not q.settled and q.role != "standard"]
    for quantity in unsettled:
        if quantity.role in _COUNTS:
            _from_heading(quantity, around, context)
    _from_titles(unsettled, quantities, around, context)
    for quantity in unsettled:
        if quantity.role in _RATES:
            _rate_base(quantity, quantities, around, context)
        else:
            _from_format(quantity, block, context)
    confirmed = evidence.check_against_rates(quantities, fields, around, spans, context)
    for quantity in unsettled:
        if not confirmed and not quantity.settled:
            _raise_doubts(quantity, quantities, fields, around, context)
    _write_back(quantities, fields)
    _from_labels(quantities, fields, context)


def parse_unit(name: str, answer: str | float) -> Said:
    """A user's answer: a multiplier, or a unit as a heading would give it."""
    try:
        said = Said("", scale=float(answer))
    except (ValueError, TypeError):
        shares = re.fullmatch(r"(?:%|percent) of ([1-9][\d,]*)", str(answer))
        said = read_units(f"x ({answer})")._replace(rest="")
        said = Said("", per=1) if str(answer).strip() == "per 1" else said
        said = Said("", int(shares[1].replace(",", "")) / 100, percent=True) if shares else said
    if said.doubt or not (said.has_unit or said.time) or not 0 < (said.scale or 1) < 1e12:
        raise InputError(
            f"The unit of {quoted(name)} cannot be {quoted(answer)}. Give a multiplier such as "
            "1000, or a unit such as per 100000, person-months, months or % of 40000."
        )
    return said


def answer_for(name: str, role: str, context: Context) -> Said | None:
    units = {key.casefold(): value for key, value in context.corrections.get("units", {}).items()}
    key = next((key for key in (name.casefold(), role) if key in units), None)
    return None if key is None else parse_unit(name, units[key])


def _take_answers(quantity: Quantity, block: Block, context: Context) -> None:
    corrections, field = context.corrections, quantity.fields[0]
    said = answer_for(quantity.name, quantity.role, context)
    if said is not None:
        if (said.per or (said.percent and not said.scale)) and quantity.role == "events":
            quantity.role = "rate"
        time = said.person_time or said.time or 1
        per = said.per or (100 if said.percent else said.scale) or 1
        quantity.scale = 1 / per / time if quantity.role in _RATES else (said.scale or 1) * time
    elif quantity.role == "population" and "population_scale" in corrections:
        quantity.scale = corrections["population_scale"]
    elif (
        quantity.role in _RATES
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
            r"(?i)(?:total population|population(?: size| total)?|\bN)\s*(?:[:=]|is|of|was)?\s*(\d{1,3}(?:[ ,.]\d{3})+|\d{5,}|(?!19|20)\d{3,4})(?![\d.,]*\s*(?:thous|mill|k\b|m\b))",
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


def _concerned(statement: Statement, quantities: Sequence[Quantity]) -> list[Quantity]:
    """Those it names by measure, and among them any that it names by group."""
    about = statement.about | ({"survivors"} if "events" in statement.about else set())
    found = [q for q in quantities if not about or "all" in about or q.role in about]
    words = f" {plain(statement.text)} "
    named = [q for q in found if q.beside() and f" {plain(q.beside())} " in words]
    return named if named and len({q.beside() for q in found}) > 1 else found


def _from_titles(
    unsettled: Sequence[Quantity],
    quantities: Sequence[Quantity],
    around: Surroundings,
    context: Context,
) -> None:
    """A multiple in a title or footnote, for the counts whose own headings give none."""
    counts = [q for q in unsettled if q.role in _COUNTS and not q.settled]
    scales = sorted(
        (s for s in around.statements if s.kind == "scale"), key=lambda s: len(s.about) != 1
    )
    for statement in scales:
        concerned = _concerned(statement, counts)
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
            f"{quoted(quantity.name)} is shown in units of {unit:,.0f}; the whole numbers were used."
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
    lone = len([q for q in quantities if q.role in _RATES]) == 1 or not any(
        q.said.has_unit for q in quantities if q.role in _RATES
    )
    by_option = lone and quantity.role == "rate" and not context.secondary and not own
    context.ask(
        "the file gives rates but not their unit. Per how many people are they?"
        if by_option
        else f"the unit of the rates in {quoted(quantity.name)} is not clear. Per how many people are they?",
        "rate_per" if by_option else "units",
        {f"Per {base:,}": base if by_option else {quantity.name: f"per {base}"} for base in _BASES},
    )


def _raise_doubts(
    quantity: Quantity,
    quantities: Sequence[Quantity],
    fields: Sequence[Field],
    around: Surroundings,
    context: Context,
) -> None:
    if doubt := _doubt_in_heading(quantity, quantities):
        subject = (
            f"{quoted(doubt)} in " * (doubt != quantity.name)
            + f"the heading {quoted(quantity.name)}"
        )
        alike = [
            q for q in of_role(quantities, quantity.role) if doubt in (q.said.doubt, q.said.maybe)
        ]
    elif doubt := _doubt_around(quantity, quantities, fields, around):
        subject, alike = (
            quoted(doubt),
            [q for q in of_role(quantities, quantity.role) if not q.stated and not q.settled],
        )
    else:
        return
    everyone = len(alike) > 1 and len(alike) == len(of_role(quantities, quantity.role))
    # A name such as "Population" may be that of a role too, and would then answer for all.
    names = [quantity.role] if everyone else [q.name for q in alike or [quantity]]
    units: dict[str, object] = {
        "Plain numbers": 1,
        "Hundreds": 100,
        "Thousands": 1000,
        "Millions": 1_000_000,
    }
    if quantity.role == "events":
        units |= {f"Rates per {base:,}": f"per {base}" for base in (100_000, 1000)}
    elif quantity.role in _RATES:
        units = {f"Per {base:,} a year": f"per {base}" for base in _BASES}
    if doubt == "cumulative":
        subject = f"if {quoted(quantity.name)} holds running totals, give each age's own count instead. That word"
    context.ask(
        f"{subject} may change what the {'rates' if quantity.role in _RATES else quantity.role + ' figures'} "
        "mean, and agestd does not know how. What are they? Any other multiplier can be given too.",
        "units",
        {label: Answer(units=dict.fromkeys(names, unit)) for label, unit in units.items()},
    )
    for other in alike:
        other.settled = True


def _doubt_in_heading(quantity: Quantity, quantities: Sequence[Quantity]) -> str:
    said, role = quantity.said, quantity.role
    age = " ".join(field.labels.get("", "") for field in quantity.fields[:1])
    if role in _RATES:
        return said.doubt or (quantity.name if (said.every or 1) != 1 else "")
    if said.per or (role == "events" and (said.person_time or (said.time or 1) != 1)):
        return quantity.name
    if said.scale == 1e6 and re.search(r"(?i)\bm\W*$", quantity.name.replace("_", " ")):
        male = np.nanmax(quantity.values, initial=0) > 3000 or role == "events"
        return "m" if male else ""
    if said.cumulative and (role == "population" or (np.diff(quantity.values) >= 0).all()):
        return "cumulative"
    leftover = said.doubt or said.maybe
    if not leftover or (age and leftover in age):
        return ""
    counts = [q for q in quantities if q.role in _COUNTS]
    sharers = {
        q.role for q in counts if plain(leftover) and f" {plain(leftover)} " in f" {plain(q.name)} "
    }
    varies = any(leftover not in q.name for q in of_role(counts, role))
    wordy = not re.search(r"\d|^per\b|/", leftover) and not read_units(f"x {leftover}").doubt
    if wordy and (len(sharers) > 1 or (varies and not said.doubt)):
        return ""  # the name of a group
    if said.doubt and not (wordy and varies and len({q.role for q in counts}) == 1):
        return said.doubt
    return leftover if not quantity.stated and evidence.looks_scaled(quantity, quantities) else ""


def _doubt_around(
    quantity: Quantity,
    quantities: Sequence[Quantity],
    fields: Sequence[Field],
    around: Surroundings,
) -> str:
    if quantity.stated:
        return ""
    field = quantity.fields[0]
    unnamed = (
        quantity.rows is None and field.named_role is None and not (field.labels or field.forced)
    )
    if (
        unnamed
        and quantity.role == "events"
        and quantity.is_fractional
        and not any(map(measure_in, around.titles))
    ):
        return quantity.name  # fractions under an unknown word are more often rates than counts
    has_rates = any(field.named_role in _RATES for field in fields)
    for statement in around.statements:
        of_events = statement.kind == "per" and quantity.role == "events" and not has_rates
        if of_events and (statement.about == {"events"} or quantity.is_fractional):
            return statement.text
        vague = (
            not statement.about
            and quantity.role == "events"
            and of_role(quantities, "population")
            and not quantity.is_fractional
        )
        if (
            statement.kind == "doubt"
            and not vague
            and quantity in _concerned(statement, quantities)
        ):
            return statement.text
    for statement in around.unsure:
        vague = (
            not statement.about and quantity.role == "events" and of_role(quantities, "population")
        )
        if (
            statement.kind in ("scale", "doubt")
            and not vague
            and quantity in _concerned(statement, quantities)
        ):
            return statement.text
    return ""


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


def _from_labels(quantities: Sequence[Quantity], fields: Sequence[Field], context: Context) -> None:
    """A unit in a row's label, or in the heading of its block, belongs to those rows."""
    counts = [q for q in quantities if q.role in _COUNTS]
    for field in having(fields, "group", "cause", "ignore"):
        if field.numeric or field.meanings or len(field.column.used) < 2 or not counts:
            continue
        of_units = names_the_unit(field) and not having(fields, "measure")
        if field.role == "ignore" and not of_units:
            continue
        hinted = (
            field.column.levels if of_units else field.column.matching(_UNIT_HINT, needs="([, ")
        )
        for label in hinted[:500]:
            said = answer_for(label, "", context) or read_units(
                f"x ({label})" if of_units else label
            )
            if said.scale or said.per or (of_units and said.doubt):
                _scale_rows(field, label, said, counts, context)


_UNIT_HINT = r"(?i)[(\[,].*(000|thous|mill|hundred|lakh|tsd|taus|tus[ei]n|migl|\bk\)|\bmn\b)|\b(in|per|x) ?(thous|mill|1[ ,.]?000)"


def _scale_rows(
    field: Field, label: str, said: Said, counts: Sequence[Quantity], context: Context
) -> None:
    named = measures_in(said.rest) & {q.role for q in counts}
    roles = named or {q.role for q in counts}
    if (
        len(roles) > 1
        and not named
        and evidence.crude(counts, field.column.where(label.__eq__)) > evidence.HIGHEST_USUAL_RISK
    ):
        roles = {"population"}
    if said.scale == 1 or (said.scale and len(roles) == 1):
        role = min(roles)
        scale = said.scale / of_role(counts, role)[0].scale if said.scale != 1 else 1
        name = "" if names_the_unit(field) or role_of(label) else beside_measure(label, True)
        field.meanings[label] = Meaning(role, scale, name)
        if scale != 1:
            context.note(f"The {role} of {quoted(label)} was multiplied by {said.scale:,.10g}.")
    else:
        context.ask(
            f"the label {quoted(label)} gives a unit, and it is not clear for which numbers. Put "
            "the unit in a column's heading, or say that it changes nothing.",
            "units",
            {"It changes nothing": {label: 1}},
        )
