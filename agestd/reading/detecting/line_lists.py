"""Lists with one row for each person: their dates, and whether each had the event."""

import re
from collections.abc import Sequence

from agestd.errors import listing, quoted
from agestd.model.table import match_name
from agestd.model.words import column_kind, kind_of, phrases, plain
from agestd.reading.context import AGE_ROLES, DATES, LABEL_ROLES, Context
from agestd.reading.detecting.fields import Field, distinct, having
from agestd.reading.labels.age_columns import age_labels
from agestd.reading.labels.dates import orders_that_fit, read_date
from agestd.reading.labels.headings import is_person_time, measures_in, role_of
from agestd.reading.recipe import FILLED

EVERY_ROW = "all"
_BIRTH = re.compile(
    r"birth|\bdob\b|\bborn|naissance|nacimiento|nascimento|nascita|geburt|geboorte|f[øo]d(t|d|sel)"
)
_YES = phrases("1, y, yes, true, t, si, sim, oui, ja, j")
_NO = phrases("0, n, no, false, f, nao, non, nein, nee, nei, nej")
_FATES = re.compile(
    r"\b(outcome|status|result|vital|fate|esito|desfecho|evolucao|issue|ausgang)\b"
    r"|^(fatal|recover|discharg|discard|ruled out|not a case|descartad)"
)


def find_dates(fields: Sequence[Field], context: Context) -> None:
    """With no column of ages, a date of birth and the event's date give them."""
    if any(field.role in AGE_ROLES or field.named_role in AGE_ROLES for field in fields):
        return
    dated = [field for field in having(fields, None) if _holds_dates(field)]
    born = having(fields, "born") or [f for f in dated if _BIRTH.search(plain(f.heading))]
    others = having(fields, "date") or [field for field in dated if field not in born]
    if len(born) != 1 or not others:
        return
    if len(others) > 1:
        raise context.question(
            "there are several dates besides that of birth. On which should the age be taken?",
            "columns",
            {field.name: {field.name: "date"} for field in others},
        )
    born[0].role, others[0].role = "born", "date"


def _holds_dates(field: Field) -> bool:
    dates = sum(bool(read_date(text, True) or read_date(text, False)) for text in field.sample)
    return 2 * dates > len(field.sample)


def day_comes_first(fields: Sequence[Field], context: Context) -> bool:
    """Whether dates are day first. It asks if both orders fit and give different ages."""
    dates = {str(field.role): field.column for field in having(fields, "born", "date")}
    if "dates" in context.corrections or len(dates) < 2:
        return context.corrections.get("dates") != "month-first"
    orders = orders_that_fit(text for column in dates.values() for text in column.levels)
    ages = {tuple(found.texts()) for order in orders if (found := age_labels(dates, False, order))}
    if len(ages) > 1:
        context.ask(
            f"in a date like {quoted(dates['born'].sample()[0])}, does the day or the month "
            "come first?",
            "dates",
            {text: value for value, text in DATES.items()},
        )
    return orders[0]


def _is_yes_or_no(field: Field) -> bool:
    answers = {plain(text.removesuffix(".0")) for text in field.sample}
    known = answers - {"na", "nan", "unknown", ""}
    coded = bool(known) and known <= {*_legend(field)} and bool(_had_event(field))
    return coded or (
        bool(known) and known <= _YES | _NO and kind_of(field.heading, field.sample) != "sex"
    )


def _legend(field: Field) -> dict[str, str]:
    """From a heading such as "Died (1=yes, 2=no)"."""
    pairs = re.findall(r"(\w+) ?= ?([^,;/()=]*[^\s,;/()=])(?=[\s,;/)]|$)(?! ?=)", field.heading)
    return {plain(code): plain(meaning) for code, meaning in pairs}


def _had_event(field: Field) -> list[str]:
    """The answers that mark the event. Under "Alive", those are the noes."""
    legend, name = _legend(field), plain(re.split(r"[(\[]|\w+ ?=", field.heading)[0])
    spared = role_of(name) == "survivors" or re.match(r"cens|(no|not|non) |\w+ free$", name)
    meanings = {text: plain(text.removesuffix(".0")) for text in field.column.levels}
    meanings = {text: legend.get(code, "" if legend else code) for text, code in meanings.items()}
    return [
        text
        for text, meaning in meanings.items()
        if meaning in (_NO if spared else _YES) or role_of(meaning) == "events"
    ]


def _says_who(field: Field) -> bool:
    return bool({"events", "survivors"} & measures_in(field.heading))


def settle(fields: Sequence[Field], context: Context) -> bool:
    """Whether the rows are people. If so, give the columns their roles."""
    size = _size_of_rows(fields, context)
    if (
        context.corrections.get("holds") != "cases"
        and not size
        and not _lists_people(fields, context)
    ):
        return False
    if size:
        size.role = "population" if size.role == "population" else "value"
    _refuse_unread_table(fields, context)
    _find_outcome(fields, context)
    for field in fields:
        if (
            not field.forced
            and field is not size
            and field.role
            not in (
                *AGE_ROLES,
                "group",
                "outcome",
                "born",
                "date",
                "age_unit",
            )
        ):
            field.role = "group" if field.role is None else "ignore"
    return True


def _size_of_rows(fields: Sequence[Field], context: Context) -> Field | None:
    """Beside a yes or no for the event: each person's time at risk, or how many the row counts."""
    sizes = having(fields, "population", "count", "value")
    if len(sizes) != 1 or not having(fields, "age") or having(fields, "rate", "measure"):
        return None
    if having(fields, "outcome") or "count_where" in context.corrections:
        return sizes[0]
    if sizes[0].role == "population" and not is_person_time(sizes[0].heading):
        return None
    answers = [
        f
        for f in fields
        if not f.forced
        and f is not sizes[0]
        and len(f.sample) < 5
        and _says_who(f)
        and _is_yes_or_no(f)
    ]
    if len(answers) != 1 or any(f is not answers[0] for f in having(fields, "events")):
        return None

    ids = [f for f in having(fields, "ignore") if len(f.column.used) == len(f.column)]
    keys = [f for f in fields if f not in (*ids, *answers, *sizes)]
    return (
        sizes[0]
        if distinct(keys) < len(sizes[0].column)
        and (ids or not answers[0].numeric or sizes[0].role != "population")
        else None
    )


def _refuse_unread_table(fields: Sequence[Field], context: Context) -> None:
    """One row for each age band is a table, whose numbers cannot have been recognised."""
    ages = having(fields, "age")
    tabular = ages and ages[0].looks_like_ages and len(ages[0].column.used) == len(ages[0].column)
    odd = [
        f
        for f in having(fields, None)
        if f.sample and all(t[0].isdigit() for t in f.sample) and not _holds_dates(f)
    ]
    if tabular and odd and context.corrections.get("holds") != "cases":
        raise context.error(
            f"{quoted(odd[0].sample[0])} in column {quoted(odd[0].name)} is not a number. Give the "
            "events and the population a column each."
        )


def _lists_people(fields: Sequence[Field], context: Context) -> bool:
    """Ages with nothing counted beside them, or with ages that repeat and no column of counts."""
    if having(fields, "born", "outcome"):
        return True
    counts = ("population", "rate", "count", "value", "measure")
    if (
        not having(fields, "age")
        or having(fields, *counts)
        or context.assume in ("population", "standard")
    ):
        return False
    rows, age = len(fields[0].column), having(fields, "age")[0]
    numbers = [
        f for f in having(fields, None, "events", "survivors", "standard", "percent") if f.numeric
    ]
    counting = [field for field in numbers if not _is_yes_or_no(field)]
    events = having(fields, "events")
    if any(field.forced or not (_is_yes_or_no(field) or _is_date(field)) for field in events):
        return False
    if not numbers:
        return True
    labels = [f for f in having(fields, None) if not f.numeric and len(f.column.used) < rows]
    repeats = distinct([*having(fields, *AGE_ROLES, *LABEL_ROLES), *labels]) < rows
    numbered = any(
        f.role == "ignore"
        and len(f.column.used) == rows
        and not f.said.has_unit
        and re.search(r"\b(id|case|no|nr|number|record)\b", plain(f.name))
        for f in fields
    )
    if not counting:
        return repeats or (numbered and age.numeric)
    return repeats and age.numeric and (context.assume == "events" or bool(events))


def _is_date(field: Field) -> bool:
    return not field.numeric and _holds_dates(field)


def _find_outcome(fields: Sequence[Field], context: Context) -> None:
    names = {field.name: field for field in fields}
    for name, value in context.corrections.get("count_where", {}).items():
        field = names[match_name("column", name, list(names))]
        if value == FILLED and FILLED not in field.column.levels:
            field.role, field.keep = "outcome", [FILLED]
        elif value != EVERY_ROW or EVERY_ROW in field.column.levels:
            field.role, field.keep = "outcome", [match_name(field.name, value, field.column.levels)]
    for field in having(fields, "outcome"):
        field.keep = field.keep or _had_event(field)
    if "count_where" in context.corrections or any(f.keep for f in having(fields, "outcome")):
        return
    free = having(fields, "outcome") or [
        f for f in fields if not f.forced and f.role not in AGE_ROLES
    ]
    answers = [field for field in free if _is_yes_or_no(field)]
    named = [field for field in answers if _says_who(field)]
    alone = context.assume is None and not context.partnered
    sure = named or (answers if alone else [])
    if len(sure) == 1 and (_had_event(sure[0]) or not _legend(sure[0])):
        sure[0].role, sure[0].keep = "outcome", _had_event(sure[0]) or ["(none)"]
        return
    choices = {
        f"Those with {field.name} = {label}": {field.name: label}
        for field in free
        for label in _fates(field, field in answers and (field in sure or _names_a_fate(field)))
    }
    for field in free:
        if (
            "events" in measures_in(field.heading)
            and _is_date(field)
            and field.column.blank.any()
            and field.role != "date"
        ):
            choices[f"Those with a {field.name}"] = {field.name: FILLED}
    if choices:
        asked = list(dict.fromkeys(name for choice in choices.values() for name in choice))
        raise context.question(
            f"each row is a person, and {listing(map(quoted, asked))} may say who had the event. "
            "Which rows count?",
            "count_where",
            {**choices, "Every row": {asked[0]: EVERY_ROW}},
        )


def _names_a_fate(field: Field) -> bool:
    """A question answered yes or no could be the outcome, unless it is known to describe people."""
    return column_kind(field.heading) in (None, "cause") or bool(
        _FATES.search(plain(field.heading))
    )


def _fates(field: Field, is_answer: bool) -> list[str]:
    """The labels that could mark the event, where the column says how each person fared."""
    levels = [text for text in field.column.levels if text] if len(field.column.used) <= 8 else []
    if len(levels) < 2:
        return []
    dead = [text for text in levels if role_of(text) == "events" or plain(text) == "fatal"]
    spared = any(role_of(text) == "survivors" or _FATES.match(plain(text)) for text in levels)
    named = re.search(
        r"\b(outcome|vital|result|fate|esito|desfecho|evolucao)\b|^status$", plain(field.heading)
    )
    if is_answer or named or spared or dead:
        return sorted(levels, key=lambda text: text not in (*dead, *_had_event(field)))
    return []
