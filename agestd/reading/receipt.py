"""One line, in the file's own headings, that says what was read as what."""

from collections.abc import Sequence

from agestd.errors import Receipt, amount, listing, quoted
from agestd.model.table import ESTIMATES_COLUMN, WEIGHTED_COLUMN, Table
from agestd.reading.context import LABEL_ROLES
from agestd.reading.recipe import Plan

_MARKS = (ESTIMATES_COLUMN, WEIGHTED_COLUMN)
_MOST_UNUSED = 12
_TITLES = {
    "events": "Events:",
    "rate": "Rates:",
    "population": "Population:",
    "survivors": "Population: the events plus",
    "standard": "Standard:",
    "reference": "Reference rates:",
}


def receipt(table: Table, plans: Sequence[Plan], files: Sequence[str]) -> Receipt:
    """Name the columns of each measure, the ages, the groups, and the columns not used."""
    events, population = table.sums()
    totals = {"events": events, "population": population, "survivors": population}
    return Receipt(
        _text(table, plans, files, totals), without_counts=_text(table, plans, files, totals={})
    )


def _text(
    table: Table, plans: Sequence[Plan], files: Sequence[str], totals: dict[str, float]
) -> str:
    sentences = _measures(plans, files, totals)
    first, last = table.bands[0], table.bands[-1]
    sentences.append(f"Ages: {first} to {last}." if len(table.bands) > 1 else f"Ages: {first}.")
    if table.group_columns:
        sentences.append(f"Groups: {listing(map(quoted, _groups(table)), 4)}.")
    if unused := _unused_columns(table, plans):
        sentences.append(f"Not used: {listing(dict.fromkeys(map(quoted, unused)), _MOST_UNUSED)}.")
    words = " ".join(sentences).split()  # a heading may have a line break in it
    return " ".join(words)


def _measures(plans: Sequence[Plan], files: Sequence[str], totals: dict[str, float]) -> list[str]:
    """A sentence for each measure: its columns, its files if there are several, and its total."""
    sentences = []
    for role, title in _TITLES.items():
        sources, file_names = [], []
        for plan in plans:
            found = _sources(plan, role, len(files))
            sources += found
            if found and files[plan.file - 1]:
                file_names.append(files[plan.file - 1])
        if not sources:
            continue
        sentence = f"{title} {listing(dict.fromkeys(sources), 2)}"
        if file_names and len(files) > 1:
            sentence += f" in {listing(dict.fromkeys(file_names), 2)}"
        if role in totals:
            sentence += f" ({amount(totals[role])})"
        sentences.append(f"{sentence}.")
    return sentences


def _groups(table: Table) -> list[str]:
    """The group columns. One that the reader named itself is better known by its labels."""
    if table.group_columns == ["group"] and len(table.keys) < 50:
        return table.levels["group"]
    return table.group_columns


def _unused_columns(table: Table, plans: Sequence[Plan]) -> list[str]:
    ignored = [use for plan in plans for use in plan.using("ignore")]
    names = [use.name for use in ignored if any(use.heading) and use.name not in _MARKS]
    if any(map(_lists_people, plans)):  # such a list is not split by all of its labels
        labels = [use.name for plan in plans for use in plan.using(*LABEL_ROLES)]
        names += [name for name in labels if name not in table.group_columns]
    return names


def _lists_people(plan: Plan) -> bool:
    """Whether the rows are cases or people, rather than counts."""
    return bool(plan.using("outcome")) or not plan.using(*_TITLES, "value")


def _sources(plan: Plan, role: str, files: int) -> list[str]:
    """Where one table has this measure: its headings or row labels, or the rows themselves."""
    sources = _headings(plan, role)
    if not _lists_people(plan):
        return sources
    outcomes, tallies = plan.using("outcome"), plan.using("value")
    if role == "events" and outcomes:
        values = listing(outcomes[0].keep, last="or")
        sources.append(f"rows with {quoted(outcomes[0].name)} = {values}")
    elif role == "events":
        sources.append("one for each row")
    elif role == "population" and outcomes and files == 1 and not sources:
        sources.append(quoted(tallies[0].name) if tallies else "one for each row")
    return sources


def _headings(plan: Plan, role: str) -> list[str]:
    """Each heading or row label of the measure with its unit; of many, the first and the last."""
    names = [use.name for use in plan.using(role)]
    scales = [use.scale for use in plan.using(role)]
    for use in plan.using("measure"):
        for label, meaning in use.meanings.items():
            if meaning.role == role:
                names.append(label)
                scales.append(meaning.scale)
    if len(names) > 3 and len(set(scales)) == 1:
        return [f"{quoted(names[0])} to {_with_unit(names[-1], role, scales[0])}"]
    return [_with_unit(name, role, scale) for name, scale in zip(names, scales, strict=True)]


def _with_unit(name: str, role: str, scale: float) -> str:
    if role in ("rate", "reference"):
        return f"{quoted(name)} per {1 / scale:,.10g}"
    if scale > 1:
        return f"{quoted(name)} × {scale:,.10g}"
    if scale < 1:
        return f"{quoted(name)} ÷ {1 / scale:,.6g}"
    return quoted(name)
