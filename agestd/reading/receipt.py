"""One line, in the file's own headings, that says what was read as what."""

from collections.abc import Iterator, Sequence

from agestd.errors import Receipt, amount, listing, quoted
from agestd.model.table import ESTIMATES_COLUMN, Table
from agestd.reading.context import LABEL_ROLES
from agestd.reading.recipe import Plan

_TITLES = {
    "events": "Events",
    "rate": "Rates",
    "population": "Population",
    "survivors": "Population: the events plus",
    "standard": "Standard",
    "reference": "Reference rates",
}


def receipt(table: Table, plans: Sequence[Plan], files: Sequence[str]) -> Receipt:
    sums = dict(zip(("events", "population"), table.sums(), strict=True))
    sums["survivors"] = sums["population"]
    parts = []
    for role, title in _TITLES.items():
        found = [(plan, text) for plan in plans for text in _sources(plan, role, len(files))]
        if found:
            names = listing(dict.fromkeys(text for _, text in found), 2)
            used = dict.fromkeys(filter(None, (files[plan.file - 1] for plan, _ in found)))
            place = f" in {listing(used, 2)}" if used and len(files) > 1 else ""
            total = f" ({amount(sums[role])})" if role in sums else ""
            parts.append(f"{title}{':' * (':' not in title)} {names}{place}{total}.")
    bands = table.bands
    parts.append(f"Ages: {bands[0]}{f' to {bands[-1]}' * (len(bands) > 1)}.")
    if groups := table.group_columns:
        # A column that the reader named itself is better known by its labels.
        told = table.levels["group"] if groups == ["group"] and len(table.keys) < 50 else groups
        parts.append(f"Groups: {listing(map(quoted, told), 4)}.")
    uses = [use for plan in plans for use in plan.columns]
    unused = [
        use
        for use in uses
        if use.role == "ignore" and any(use.heading) and use.name != ESTIMATES_COLUMN
    ]
    unused += [
        u
        for u in uses
        if u.role in LABEL_ROLES and not _all_have_numbers(plans) and u.name not in groups
    ]
    if unused:
        parts.append(f"Not used: {listing(dict.fromkeys(quoted(use.name) for use in unused))}.")
    return Receipt(" ".join(" ".join(parts).split()))


def _all_have_numbers(plans: Sequence[Plan]) -> bool:
    return all(plan.using(*_TITLES, "value") and not plan.using("outcome") for plan in plans)


def _sources(plan: Plan, role: str, files: int) -> Iterator[str]:
    named = [(use.name, use.scale) for use in plan.using(role)]
    named += [
        (label, m.scale)
        for use in plan.using("measure")
        for label, m in use.meanings.items()
        if m.role == role
    ]
    if len(named) > 3 and len({scale for _, scale in named}) == 1:
        yield f"{quoted(named[0][0])} to {quoted(named[-1][0])}{_unit(role, named[0][1])}"
    else:
        yield from (f"{quoted(name)}{_unit(role, scale)}" for name, scale in named)
    if plan.using("outcome") or not plan.using(*_TITLES, "value"):
        outcomes = [
            f"rows with {quoted(u.name)} = {listing(u.keep, last='or')}"
            for u in plan.using("outcome")
        ]
        if role == "events":
            yield next(iter(outcomes), "one for each row")
        elif role == "population" and outcomes and files == 1 and not named:
            yield next((quoted(use.name) for use in plan.using("value")), "one for each row")


def _unit(role: str, scale: float) -> str:
    if role in ("rate", "reference"):
        return f" per {1 / scale:,.10g}"
    return "" if scale == 1 else f" × {scale:,.10g}" if scale > 1 else f" ÷ {1 / scale:,.6g}"
