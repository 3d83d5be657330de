"""Check rows labelled as totals against their parts, and take them out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agestd.errors import amount, counted
from agestd.model.arrays import Ints, Mask, combine_codes, sum_by
from agestd.model.words import TOTAL_HINT, TOTAL_LETTERS, is_part_of_year, is_total, kind_of, plain
from agestd.reading.building.records import Records
from agestd.reading.context import Context

_ROUNDING = 1e-3
_MANY_PARTS_MISSING = 0.9


@dataclass(frozen=True)
class Totals:
    drop: Mask
    kept: dict[str, str]  # column -> the total that stays as a group of its own
    confirmed: set[str]  # columns whose listed parts add up exactly, so that nothing is omitted
    unassigned: Mask  # all-ages totals whose events are not given by age


def check_totals(
    records: Records,
    all_ages: Mask,
    unknown_age: Mask,
    repeats: Mask,
    causes: Sequence[str],
    context: Context,
) -> Totals:
    """`repeats` are rows for ages that other rows cover too."""
    flags = {}
    for name, column in records.labels.items():
        of_sex = len(column.used) < 6 and kind_of(name, column.levels) == "sex"
        totals = {
            label for label in column.matching(TOTAL_HINT, TOTAL_LETTERS) if is_total(label, of_sex)
        }
        totals = {label for label in totals if not _only_named_total(records, name, label)}
        if (
            all_ages.any()
            and "(blank)" in column.levels
            and all_ages[column.where("(blank)".__eq__)].all()
        ):
            totals.add("(blank)")  # a sum row with no label at all
        if totals and len(column.used) > 1:
            flags[name] = column.where(totals.__contains__)
    result = Totals(all_ages.copy(), {}, set(), np.zeros(len(records), dtype=bool))
    if not flags and not all_ages.any():
        return result
    for name, flagged in list(flags.items()):
        levels = records.labels[name][flagged].levels
        wanted = context.corrections.get("keep_totals") or _parts_fall_short(
            records, name, flagged, name in causes
        )
        if wanted and not all_ages[flagged].all():
            del flags[name]
            if len(levels) == 1:
                result.kept[name] = levels[0]
                context.note(
                    f"{name} = {levels[0]} stays as a group of its own and is never added to its "
                    "parts."
                )

    patterns, examples = combine_codes(
        (f.astype(np.int8) for f in (all_ages, *flags.values())), len(records)
    )
    is_part = ~np.logical_or.reduce([all_ages, *flags.values()])
    wrong: list[tuple[int, str]] = []
    for pattern, example in enumerate(examples):
        if is_part[example]:
            continue
        summed = [name for name, flagged in flags.items() if flagged[example]]
        others = [name for name in records.labels if name not in summed]
        here = patterns == pattern
        series = records.number(others)[0]
        # A total with nothing under it is all the file says about those people, so it stays.
        here &= sum_by(series, is_part, series.max() + 1)[series] > 0
        result.drop[here] = True
        key = series if all_ages[example] else records.number(others, with_age=True)[0]
        found, exact = _compare(
            records,
            key,
            here,
            is_part & ~(repeats & all_ages[example]),
            unknown_age,
            [c for c in causes if c in summed],
        )
        wrong += found
        if exact and here.any():
            result.confirmed.update(summed)
        if all_ages[example] and not summed and "events" in records.values:
            events = records.values["events"]
            stated = ~np.isnan(events) | ~np.isnan(records.values.get("hidden", events))
            alone = here & (sum_by(series, is_part & stated, series.max() + 1)[series] == 0)
            result.unassigned[alone] = True
    for name, flagged in flags.items() if len(flags) > 1 else ():
        # Among the rows of a total that stays, both sexes together are still a total.
        if (flagged & ~result.drop).any():
            series = records.number([other for other in records.labels if other != name])[0]
            parts = sum_by(series, ~(flagged | result.drop), series.max() + 1)
            result.drop[flagged & (parts[series] > 0)] = True
    _report(int(result.drop.sum()), wrong, context)
    return result


def _only_named_total(records: Records, name: str, label: str) -> bool:
    """True of "Total tumours" where the numbers show it to be one group like the others."""
    first, *rest = plain(label).split() or [""]
    if first != "total" or not rest or is_total(" ".join(["all", *rest])):
        return False
    column, values = records.labels[name], np.nan_to_num(next(iter(records.values.values())))
    if "rate" in records.values:
        return kind_of(name, column.levels) == "cause"
    sums = sum_by(column.codes, values, len(column.distinct))
    others = [
        code for code, text in zip(column.used, column.levels, strict=True) if not is_total(text)
    ]
    return bool(sums[column.used[column.levels.index(label)]] < sums[others].max(initial=0))


def _parts_fall_short(records: Records, name: str, flagged: Mask, is_cause: bool) -> bool:
    """True of "All causes" beside two causes or nested ones, or "Persons" beside men alone."""
    nested = is_cause and not is_part_of_year(name)
    is_cause = is_cause or "population" not in records.values
    values = records.values.get("events" if is_cause else "population")
    if values is None or len(records.labels[name][flagged].used) > 1:
        return False
    key = records.number([other for other in records.labels if other != name], with_age=True)[0]
    size = key.max() + 1
    shared = (sum_by(key, flagged, size) > 0) & (sum_by(key, ~flagged, size) > 0)
    shared &= sum_by(key, np.isnan(values), size) == 0
    parts, total = values[shared[key] & ~flagged].sum(), values[shared[key] & flagged].sum()
    return bool(
        parts < _MANY_PARTS_MISSING * total or (nested and _MANY_PARTS_MISSING * parts > total)
    )


def _compare(
    records: Records, key: Ints, totals: Mask, parts: Mask, unknown_age: Mask, causes: Sequence[str]
) -> tuple[list[tuple[int, str]], bool]:
    """The totals that disagree with their parts, and whether all events agree exactly."""
    size, wrong, exact = key.max() + 1, [], False
    for measure in ("events", "population", "standard"):
        if (values := records.values.get(measure)) is None:
            continue
        counted_parts = parts
        if causes and measure == "population":
            people = records.number([n for n in records.labels if n not in causes], with_age=True)[
                0
            ]
            once = np.unique(people[parts], return_index=True)[1]
            counted_parts = np.isin(np.arange(len(records)), np.flatnonzero(parts)[once])
        known = np.nan_to_num(values) * counted_parts
        high, low = sum_by(key, known, size)[key], sum_by(key, known * ~unknown_age, size)[key]
        partial = sum_by(key, np.isnan(values) & counted_parts & ~unknown_age, size)[key] > 0
        slack = _ROUNDING * values
        agrees = (np.abs(values - high) <= slack) | (np.abs(values - low) <= slack)
        agrees |= np.isnan(values) | (partial & (values >= low))
        wrong += [
            (
                int(records.rows[i]),
                f"gives {amount(values[i])} as the {measure} but its parts add up to "
                f"{amount(high[i])}",
            )
            for i in np.flatnonzero(totals & ~agrees)
        ]
        if measure == "events":
            exact = bool((values == high)[totals].all())
    return wrong, exact


def _report(cells: int, wrong: Sequence[tuple[int, str]], context: Context) -> None:
    if not cells:
        return
    left_out = f"Left out {counted(cells, 'total')}, so that nothing is counted twice."
    if not wrong:
        context.note(f"{left_out} None disagrees with its parts by over 0.1%.")
        return
    row, problem = min(wrong)
    more = len({row for row, _ in wrong}) - 1
    others = f", and so with {counted(more, 'other row')}" if more else ""
    context.caution(
        f"{left_out} Row {row} {problem}{others}. "
        "The parts were used; check whether rows are missing."
    )
