"""Turn a whole column of age labels into bands, letting it settle what each label means."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import Literal

from agestd.errors import InputError, Question, listing, quoted
from agestd.model.ages import OLDEST, OPEN, Band, parse_range
from agestd.reading.context import Context
from agestd.reading.labels.ages import Label, read_label

Age = Band | Literal["total", "unknown", "ignore", "open"]
AGE_NUMBERS = {"years": "Single years of age", "groups": "Numbers of five-year age groups"}
_NAMED: dict[str, Age] = {"total": "total", "unknown": "unknown", "other": "ignore", "open": "open"}
_ASSUMED_OPEN = 80  # a table that reaches this age nearly always ends with an open band


def read_ages(labels: Sequence[str], row_of: Callable[[str], int], context: Context) -> list[Age]:
    corrected = context.corrections.get("age_labels", {})
    ages = {text: _correction(text, corrected[text]) for text in labels if text in corrected}
    parsed = {text: read_label(text) for text in labels if text not in ages}
    known = {text: label for text, label in parsed.items() if label}
    context.understood.ages.update(dict.fromkeys(labels, ""))
    ages |= {text: _NAMED[label.form] for text, label in known.items() if label.form in _NAMED}
    ages |= _written_bands(known, context)
    ages |= _dates(known, _bands(ages), context)
    numbers = {text: label.first for text, label in known.items() if label.form == "number"}
    if numbers:
        written = [age for text, age in ages.items() if isinstance(age, Band) and text in known]
        ages |= _numbers(numbers, written, context)
    context.understood.ages.update({text: str(age) for text, age in ages.items()})
    for text in labels:
        if text not in ages:
            problem = f"{quoted(text)} is not an age band" if text else "the age is blank"
            raise context.error(
                f"{problem}. Write it like 0-4, 85+ or Unknown, or say how this label should be "
                "read.",
                row_of(text),
            )
    return [ages[text] for text in labels]


def _correction(label: str, reading: str) -> Age:
    for name in ("total", "unknown", "ignore", "open"):
        if reading.strip().lower() == name:
            return name
    try:
        return parse_range(reading)
    except InputError:
        raise InputError(
            f"The age label {quoted(label)} cannot be read as {quoted(reading)}. "
            "Give a band such as 0-4 or 85+, or one of total, unknown and ignore."
        ) from None


def _bands(ages: Mapping[str, Age]) -> list[Band]:
    return [age for age in ages.values() if isinstance(age, Band)]


def _written_bands(known: Mapping[str, Label], context: Context) -> dict[str, Band]:
    starts = {label.first for label in known.values() if label.form not in (*_NAMED, "date")}
    ranges = {text: label for text, label in known.items() if label.form == "range"}
    wide = [label for label in ranges.values() if label.first < label.last]
    shared = sum(label.last in starts and label.last + 1 not in starts for label in wide)
    apart = sum(label.last + 1 in starts and label.last not in starts for label in wide)
    yearly = bool(wide) and all(label.last - label.first == 1 for label in wide)
    # One shared end among bands that otherwise end in 4 or 9 is an overlap, not a convention.
    round_ends = all(label.last % 5 == 0 or label.last == 1 for label in wide)
    exclusive = (shared > apart and (round_ends or (shared > 1 and not apart))) or (
        yearly and sum(label.last in starts for label in wide) > len(wide) / 2
    )
    if exclusive:
        text = next(text for text, label in ranges.items() if label.last in starts)
        reading = Band(ranges[text].first, max(ranges[text].last, ranges[text].first + 1))
        context.note(
            f"Each band ends where the next begins, so {quoted(text)} was read as {reading}."
        )
    bands: dict[str, Band] = {}
    for text, label in ranges.items():
        end = max(label.last + (not exclusive), label.first + 1)
        if not exclusive and (label.first, label.last) == (0, 1) and 1 in starts:
            end = 1
            context.note(f"{quoted(text)} was read as under 1, because the next band starts at 1.")
        # "85-120" is how some agencies write 85+.
        is_top = label.first == max(starts) and label.last >= 110 and end - label.first > 5
        bands[text] = Band(label.first, OPEN if is_top else end)
    for text, label in known.items():
        if label.form in ("exact", "from"):
            bands[text] = Band(label.first, label.last if label.form == "exact" else OPEN)
    ends = {band.end for band in bands.values()}
    ends |= {label.first + 1 for label in known.values() if label.form == "number"}
    for text, label in known.items():
        if label.form == "over":
            included = label.first + 1 not in ends and (label.first in ends or label.first % 5 == 0)
            bands[text] = Band(label.first + (not included))
    if open_left := [t for t, label in known.items() if t[:1] in "(]" and label.first % 5 == 1]:
        text = open_left[0]
        context.caution(
            f"{quoted(text)} was read as completed years {bands[text]}. If ages were cut as exact "
            "times, correct the labels."
        )
    return bands


def _dates(known: Mapping[str, Label], others: Sequence[Band], context: Context) -> dict[str, Band]:
    """Undo a spreadsheet's turning 1-4 into 4 January, where the band fits among the others."""
    usual = [
        (1, 4),
        (5, 9),
        (10, 14),
        (5, 14),
        (1, 14),
        (10, 19),
        (1, 9),
        (5, 10),
        (10, 15),
        (1, 5),
    ]
    edges = {edge for band in others for edge in band}
    bands: dict[str, Band] = {}
    for text, label in known.items():
        ranked = sorted(label.readings, key=lambda r: usual.index(r) if r in usual else len(usual))
        for first, last in ranked:
            band = Band(first, last + (last % 5 != 0))
            fits = (first, last) in usual or len(ranked) == 1 or {*band} <= edges
            if others and fits and not any(band.overlaps(other) for other in others):
                bands[text] = band
                break
    if bands:
        pairs = listing((f"{quoted(text)} as {band}" for text, band in bands.items()), 6)
        context.note(f"A spreadsheet had turned some age bands into dates. Read {pairs}.")
    return bands


def _numbers(
    numbers: Mapping[str, float], written: Sequence[Band], context: Context
) -> dict[str, Band]:
    values = sorted(set(numbers.values()))
    steps = [b - a for a, b in pairwise(values)]
    if any(not band.is_open for band in written) and (
        not steps or len(written) > 2 or min(steps) == 1
    ):
        bands = _among_bands(values, written, context)
    elif steps and set(steps) == {steps[0]} and steps[0] in (5, 10) and values[0] % 5 in (2, 2.5):
        starts = [value - value % steps[0] for value in values]
        context.caution(
            f"Ages were read as midpoints, so {values[0]:g} is "
            f"{Band(starts[0], starts[0] + steps[0])}."
        )
        bands = _lower_bounds(starts, written, context)
    elif steps and median(steps) > 1:
        bands = _lower_bounds(values, written, context)
    else:
        bands = _single_years(values, written, context)
    by_value = dict(zip(values, bands, strict=True))
    return {
        text: by_value[value]
        for text, value in numbers.items()
        if float(by_value[value].start).is_integer() and by_value[value].start <= OLDEST
    }


def _among_bands(values: Sequence[float], written: Sequence[Band], context: Context) -> list[Band]:
    bands = [Band(value, value + 1) for value in values]
    if values[0] == 1 and min(band.start for band in written) == 1:
        bands[0] = Band(0, 1)
        context.note("The age “1” was read as under 1, because another band starts at 1.")
    last = max(written)
    if values[-1] == last.end and last.years > 1:
        bands[-1] = Band(values[-1])
        context.note(f"The last age, {values[-1]:g}, was read as {bands[-1]}.")
    return bands


def _lower_bounds(values: Sequence[float], written: Sequence[Band], context: Context) -> list[Band]:
    steps = [b - a for a, b in pairwise(values)]
    later = [band.start for band in written if band.start > values[-1]]
    regular = len(set(steps)) == 1 and steps[0] <= 10
    closed = regular and values[0] > 0 and values[-1] < _ASSUMED_OPEN
    end = min(later) if later else values[-1] + steps[0] if closed else OPEN
    bands = [Band(a, b) for a, b in pairwise([*values, end])]
    note = f"Each age was read as the start of a band, from {bands[0]} to {bands[-1]}."
    if later or values[-1] >= _ASSUMED_OPEN:
        context.note(note)
    else:
        context.caution(
            f"{note} The file does not say where the last band ends; correct it if need be."
        )
    return bands


def _single_years(values: Sequence[float], written: Sequence[Band], context: Context) -> list[Band]:
    meaning = context.corrections.get("age_numbers")
    numbered = not written and values[0] <= 1 and len(values) > 2 and values[-1] <= 21
    if numbered and meaning is None:
        raise Question(
            context.locate(
                f"the ages run from {values[0]:g} to {values[-1]:g}. Are they single years, or "
                "the numbers of five-year age groups?"
            ),
            "age_numbers",
            {text: value for value, text in AGE_NUMBERS.items()},
        )
    if meaning == "groups":
        # Nineteen groups is SEER's scheme, which gives infants a group of their own.
        count = int(values[-1] - values[0]) + 1
        starts = [0, 1, *range(5, 90, 5)] if count == 19 else list(range(0, 5 * count, 5))
        scheme = [Band(a, b) for a, b in pairwise([*starts, OPEN])]
        context.caution(
            f"Age group numbers were read as {listing(scheme[:3], last='then')}, up to "
            f"{scheme[-1]}."
        )
        return [scheme[int(value - values[0])] for value in values]
    bands = [Band(value, value + 1) for value in values]
    if not written and values[-1] >= _ASSUMED_OPEN:
        bands[-1] = Band(values[-1])
        context.note(f"The last age, {values[-1]:g}, was read as {bands[-1]}.")
    return bands
