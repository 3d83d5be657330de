"""Decide what each column is for, from its name, its cells and the user's corrections."""

import re
from collections.abc import Sequence
from itertools import pairwise

from agestd.errors import listing, not_among, quoted
from agestd.model.words import column_kind, kind_of, plain
from agestd.reading.context import AGE_ROLES, LABEL_ROLES, MEASURES, ROLES, Context
from agestd.reading.detecting import ledger, line_lists, row_kinds, siblings, unnamed
from agestd.reading.detecting.across import ages_across
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.fields import Field, complete_labels, distinct, having
from agestd.reading.detecting.repeats import find_repeats
from agestd.reading.labels.ages import is_band_label, read_label
from agestd.reading.labels.headings import bare_edge, names_a_label, names_a_reference

VALUE_ROLES = (*MEASURES, "value", "percent")
_OTHER_SCALES = r"\b(since|employ\w+|duration|service|exposure|dose|bmi|score|income|stay)\b"
# The names in R's Epi package, too short to trust unless they come together.
_SHORT_NAMES = {
    "a": "age",
    "p": "group",
    "d": "events",
    "dt": "events",
    "y": "population",
    "risk": "population",
}


def assign_roles(fields: Sequence[Field], block: Block, context: Context) -> None:
    """Give each column its role in the first reading, starting from those that the user chose."""
    try:
        _apply_corrections(fields, block, context)
        _ignore_codes(fields)
        ledger.overrule_words(fields)
        line_lists.find_dates(fields, context)
        _find_ages(fields, context)
        find_repeats(fields)
        siblings.pair_opposites(fields, block, context)
        siblings.keep_lone_ids(fields)
        _by_name(fields)
        siblings.set_aside_working(fields)
        siblings.find_denominators(fields, context)
        labels = [
            f
            for f in fields
            if f.role in (*AGE_ROLES, *LABEL_ROLES, "measure") or (f.role is None and not f.numeric)
        ]
        complete_labels(labels, fields, context)
        row_kinds.keep_only_counts(fields, context)
        row_kinds.find_indicator(fields)
        if not line_lists.settle(fields, context):
            _settle_the_rest(fields, context)
    finally:
        shown = {"percent": "ignore", "count": "value", None: "ignore"}
        context.understood.roles |= {f.name: shown.get(f.role, str(f.role)) for f in fields}


def _apply_corrections(fields: Sequence[Field], block: Block, context: Context) -> None:
    for field in fields:
        if pin := block.pins.get((field.index, field.part)):
            field.role, field.forced = pin.role, True
            field.keep, field.meanings = pin.keep, dict(pin.meanings)
        elif field.index in block.roles:
            field.role, field.forced = block.roles[field.index], True
    for name, role in context.corrections.get("columns", {}).items():
        if role not in ROLES:
            raise not_among("column role", role, ROLES)
        exact = [field for field in fields if field.name == name]
        for field in exact or [f for f in fields if f.name.casefold() == str(name).casefold()]:
            field.role, field.forced = role, True


def _ignore_codes(fields: Sequence[Field]) -> None:
    """A code beside its label matters only if two labels are alike."""
    by_name = {plain(field.name): field for field in fields}
    for name, field in by_name.items():
        label = by_name.get(name.removesuffix(" code")) if name.endswith(" code") else None
        if label and field.role is None:
            adds_nothing = distinct([label, field]) == len(label.column.used)
            field.role = "ignore" if adds_nothing or label.named_role == "age" else "group"
    for code, label in pairwise(fields):
        if code.role or code.heading or code.index < 0 or not any(f.heading for f in fields):
            continue
        if label.numeric or label.empty or (code.column.blank != label.column.blank).any():
            continue
        shorter = max(map(len, code.sample)) < max(map(len, label.sample))
        is_code = code.numeric or (shorter and (code.column.blank.any() or label.looks_like_ages))
        if is_code and distinct([code, label]) == len(code.column.used):
            if len(code.column.used) == len(label.column.used):
                code.role = "ignore"
            elif code.column.blank.any():
                code.role = "group"


def _find_ages(fields: Sequence[Field], context: Context) -> None:
    """Give the columns of ages their roles, and ignore any others that are named like them."""
    free = having(fields, None)
    has_named_ages = any(field.name == "age_from" and field.empty for field in free)
    for field in free:
        if has_named_ages and field.name == "age_name":  # as the tidy table has Young and Old
            field.role = "age"
    if not having(fields, "age", "born"):
        _find_bands_or_their_ends(fields, free, context)
    for field in having(fields, None):
        if plain(field.name) in ("age unit", "age units"):
            field.role = "age_unit"
        elif field.named_role in AGE_ROLES:
            field.role = "ignore"


def _find_bands_or_their_ends(
    fields: Sequence[Field], free: Sequence[Field], context: Context
) -> None:
    ends = {f.named_role: f for f in free if f.named_role in ("age_from", "age_to")}
    bare_ends = {end: field for field in free if (end := bare_edge(field.heading))}
    named = _headed_as_ages(free)
    by_cells = [field for field in free if field not in named and _has_age_labels(field, named)]
    if not ends and len(bare_ends) == 2 and not named and not by_cells:
        ends = bare_ends
    if len(ends) == 2 or having(fields, "age_from", "age_to"):
        for role, field in ends.items():
            field.role = "ignore" if having(fields, role) else role
    elif named or by_cells:
        _choose_ages([*named, *by_cells], fields, context)
    elif ends:
        next(iter(ends.values())).role = "age"


def _headed_as_ages(free: Sequence[Field]) -> list[Field]:
    """The columns headed "Age" or the like, apart from those that belong to ages across the top."""
    named = [field for field in free if field.named_role == "age" and not _describes_ages(field)]
    across = ages_across(free)
    if len(across) < 2:
        return named
    remaining = []
    for field in named:
        if field in across:  # "CasesAgeUnder5"
            field.named_role = None
        elif not any(map(read_label, field.sample)):  # "Age" in the corner names the row of ages
            field.name, field.path, field.heading, field.named_role = "label", [], "", None
        else:
            remaining.append(field)
    return remaining


def _has_age_labels(field: Field, named: Sequence[Field]) -> bool:
    """Whether its cells are ages. Beside a column headed as ages, they must spell out its codes."""
    if named and (field.numeric or not named[0].numeric):
        return False
    if not field.looks_like_ages or _may_be_periods(field):
        return False
    return not named or distinct([field, named[0]]) == len(field.column.used)


def _describes_ages(field: Field) -> bool:
    about = r"\b(mean|median|average|units?|width)\b"
    return re.search(about, plain(field.heading)) is not None


def _choose_ages(candidates: Sequence[Field], fields: Sequence[Field], context: Context) -> None:
    """The finest, and among equals the one in words. The others must follow from it."""

    def merit(field: Field) -> tuple[bool, int, bool]:
        written = any(map(is_band_label, field.column.matching(r"\D")[:50]))
        return any(map(read_label, field.sample)), len(field.column.used), written

    best = max(candidates, key=merit) if len(candidates) > 1 else candidates[0]
    best.role = "age"
    if best.named_role != "age" and re.search(_OTHER_SCALES, plain(best.heading)):
        raise context.question(
            f"the bands under {quoted(best.name)} may not be ages, and there are no others. Add "
            "the ages, or use these in their place, with the standard “pooled”.",
            "columns",
            {"Use them as the ages": {best.name: "age"}},
        )
    others = [f for f in candidates if f is not best and any(map(read_label, f.sample))]
    if rivals := [field for field in others if not _agree(best, field)]:
        raise context.question(
            f"the columns {listing(quoted(f.name) for f in (best, *rivals))} give different ages. "
            "Which goes with the counts?",
            "columns",
            {field.name: _roles_with(field, candidates, fields) for field in (best, *rivals)},
        )
    for field in others:
        field.role = "ignore"


def _roles_with(
    ages: Field, candidates: Sequence[Field], fields: Sequence[Field]
) -> dict[str, str]:
    """The roles that make one column the ages. If each has its own counts, only its are used."""
    following = dict(pairwise(fields))
    counts = [following.get(field) for field in candidates]
    roles = {field.named_role if field else None for field in counts}
    if roles not in ({"events"}, {"population"}):
        return {ages.name: "age"}
    own = following[ages]
    unused = [
        field for field in fields if field.named_role == own.named_role or field in candidates
    ]
    chosen = {ages.name: "age", own.name: str(own.named_role)}
    return {field.name: "ignore" for field in unused} | chosen


def _agree(one: Field, other: Field) -> bool:
    filled = ~one.column.blank & ~other.column.blank
    pairs = set(
        zip(one.column[filled][:2000].texts(), other.column[filled][:2000].texts(), strict=True)
    )
    for ours, theirs in pairs:
        a, b = read_label(ours), read_label(theirs)
        if a and b and a.form == b.form == "range" and (a.first > b.last or b.first > a.last):
            return False
    return len(pairs) == len({ours for ours, _ in pairs}) or other.looks_like_ages


def _may_be_periods(field: Field) -> bool:
    """58-62 under "Period" is no age, but a column with 85+ in it is, whatever its name."""
    only_ranges = not any(
        label and label.form in ("from", "over") for label in map(read_label, field.sample)
    )
    return only_ranges and column_kind(field.heading) in ("time", "cause")


def _by_name(fields: Sequence[Field]) -> None:
    """Give the columns the roles that their headings name."""
    _by_short_names(fields)
    names = {plain(field.name) for field in fields}
    for field in having(fields, None):
        field.role = _named_role(field, names, fields)
    _keep_counts_full_of_text(fields)
    for role in MEASURES:
        _ignore_rivals(role, fields)


def _by_short_names(fields: Sequence[Field]) -> None:
    """Read D and Y, or n and N, as the events and their population."""
    free = having(fields, None)
    short = {f: _SHORT_NAMES[plain(f.name)] for f in free if plain(f.name) in _SHORT_NAMES}
    names_a_measure = any(field.named_role in MEASURES for field in fields)
    has_no_rivals = len(fields) <= len(short) + 3 or not names_a_measure
    if {"events", "population"} <= set(short.values()) and has_no_rivals:
        for field, role in short.items():
            if role != "age" or not having(fields, *AGE_ROLES):
                field.role = role
    by_name = {field.name: field for field in free}
    if "n" in by_name and "N" in by_name and not names_a_measure:
        by_name["n"].role, by_name["N"].role = "events", "population"


def _named_role(field: Field, names: set[str], fields: Sequence[Field]) -> str | None:
    """The role that a heading names, if the column's cells allow it. `names` has all headings."""
    role, name = field.named_role, plain(field.name)
    limit = re.fullmatch(r"(.+) (low|high|lo|hi|min|max|lb|ub|moe)", name)
    if limit and limit[1] in names:
        return "ignore"
    if field.empty:
        return role if role in ("events", "population", "events_at_most") else "ignore"
    may_be_labels = role != "population" and not field.said.has_unit and name != "status"
    if may_be_labels and names_a_label(field.heading) and not _holds_counts(field, fields):
        return "group"
    if role == "events" and _is_serial(field):
        return "ignore"
    return role if field.numeric or role in ("ignore", "events_at_most") else None


def _keep_counts_full_of_text(fields: Sequence[Field]) -> None:
    """Keep as counts a column of them that looks like labels, so that its cells get reported."""
    for field in having(fields, None):
        role, counts = field.named_role, having(fields, "count")
        if role == "events":
            is_needed = not counts or any(map(str.isdigit, "".join(field.sample)))
        else:
            is_needed = role == "population" and not counts
        if is_needed and not having(fields, role) and not field.beside:
            field.role = role


def _ignore_rivals(role: str, fields: Sequence[Field]) -> None:
    """Of several columns of one measure, ignore the empty ones and those the user passed over."""
    named = having(fields, role)
    if len(named) < 2:
        return
    chosen = {field.beside for field in named if field.forced}
    paired = len(having(fields, "events")) > 1 and len(having(fields, "population")) > 1
    for field in named:
        passed_over = chosen and not field.forced and (not paired or field.beside in chosen)
        if passed_over or (field.empty and not paired):
            field.role = "ignore"


def _holds_counts(field: Field, fields: Sequence[Field]) -> bool:
    """Under "Cancer" or "Town", numbers that change from age to age are counts and no codes."""
    kind = column_kind(field.heading)
    if not field.numeric or kind == "time" or re.search(r"(?i)code|icd|fips", field.heading):
        return False
    one_series = any(len(f.column.used) == len(f.column) for f in having(fields, "age"))
    return (kind == "cause" or one_series) and len(field.column.used) > max(
        2 * (kind == "sex"), len(field.column) / 2
    )


def _is_serial(field: Field) -> bool:
    """True of a column named "Case" that numbers the rows 1, 2, 3, …"""
    return (
        plain(field.name) in ("case", "death", "event")
        and len(field.column.used) == len(field.column)
        and field.sample[:3] == ["1", "2", "3"]
    )


def _settle_the_rest(fields: Sequence[Field], context: Context) -> None:
    texts = [field for field in having(fields, None) if not field.numeric]
    for field in texts:
        field.role = "group"
    _find_references(fields)
    unnamed.settle(fields, context)
    for redundant, given in (("rate", "events"), ("survivors", "population")):
        if any(not field.empty for field in having(fields, given)):
            for field in having(fields, redundant):
                gives_population = field.forced and not having(fields, "population", "survivors")
                if not gives_population:
                    field.role = "ignore"
    if having(fields, *MEASURES, "value"):
        for field in having(fields, "percent"):
            field.role = "ignore"
    for field in texts:
        vague = column_kind(field.heading) is None or plain(field.name) == "status"
        if vague and _only_annotates(field, fields):
            field.role = None
    for field in having(fields, None, "count"):
        field.role = "ignore"


def _find_references(fields: Sequence[Field]) -> None:
    """A national rate beside a town's counts is there to be compared with."""
    people = {field.beside for field in having(fields, "population")}
    for field in having(fields, "events") if len(having(fields, "events")) > 1 else ():
        if (
            not field.forced
            and field.beside not in people
            and re.fullmatch(r"(?i)ref(erence)?|national", field.beside)
        ):
            field.role = "ignore"  # with no population of their own they give no rates
    whose = {field.beside for field in having(fields, "events", "population")}
    for field in having(fields, "rate") if whose else ():
        if not field.forced and names_a_reference(field.beside) and field.beside not in whose:
            field.role = "reference"
    for field in having(fields, "reference") if not whose and not having(fields, "rate") else ():
        field.role = field.role if field.forced else "rate"


def _only_annotates(field: Field, fields: Sequence[Field]) -> bool:
    """True of a column of remarks, which would split each group's ages between several groups."""
    others = [
        key for key in having(fields, *AGE_ROLES, *LABEL_ROLES, "measure") if key is not field
    ]
    if not having(fields, *AGE_ROLES) or len(field.column.used) == 1:
        return False
    if distinct(others) < len(field.column):
        return False
    groups = [key for key in others if key.role in LABEL_ROLES]
    return distinct([*groups, field]) > distinct(groups) and kind_of("", field.sample) is None
