"""Turn a whole column of age labels into bands, letting it settle what each label means."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from statistics import median

from agestd.errors import listing, quoted
from agestd.model.ages import OLDEST, OPEN, Band, merge_overlaps
from agestd.reading.context import Context
from agestd.reading.detecting.age_codes import numbered_groups
from agestd.reading.labels.age_columns import Age, Part, parse_age
from agestd.reading.labels.ages import Label, read_label
from agestd.reading.labels.headings import names_working

_KINDS: dict[str, Age] = {"total": "total", "unknown": "unknown", "other": "ignore", "open": "open"}
_ASSUMED_OPEN = 80  # a table that reaches this age nearly always ends with an open band
_MONTH = 0.09  # and a little, in years


class Clues:
    """What the table can say about a label, beyond its text."""

    unit = ""  # of bare numbers, if not years
    numbered_columns = False  # as in Pop1, Pop2, …
    point = ""  # "middle" or "end", where the heading says that bare numbers are not starts
    exact = False  # a number is an age, never the start of a band

    def row_of(self, label: str) -> list[int]:
        """The first row with this label, in a list that is empty if it is not known."""
        return []

    def is_sum_of(self, label: str, parts: Sequence[str]) -> bool:
        """Whether the label's numbers are those of the other labels added up."""
        return False

    def people_at(self, label: str) -> float:
        """The population with this label, or NaN if there is none."""
        return math.nan


def read_ages(
    labels: Sequence[str], context: Context, clues: Clues, known_ages: Mapping[str, str] = {}
) -> list[Age]:
    """Say what each age label means. One that cannot be read is asked about, and left unknown."""
    corrected = {**known_ages, **context.corrections.get("age_labels", {})}
    ages = {text: parse_age(text, corrected[text]) for text in labels if text in corrected}
    spelled = _without_r_dots(labels)
    parsed = {
        text: _in_unit(spelled.get(text, text), clues.unit)
        for text in labels
        if text not in ages or text in known_ages
    }
    known = {text: label for text, label in parsed.items() if label}
    context.understood.ages.update(dict.fromkeys(labels, ""))
    if len(ages) < len(labels):
        ages = _read(known, ages, clues, context) | ages
    bands = [text for text, age in ages.items() if not isinstance(age, str)]
    for text in labels:
        if (
            text not in corrected
            and (text not in ages or text in ("999", "99"))
            and clues.is_sum_of(text, [b for b in bands if b != text])
        ):
            ages[text] = "total"
        elif text not in ages and names_working(text):
            ages[text] = "ignore"
    context.understood.ages.update({text: str(age) for text, age in ages.items()})
    if unread := [text for text in labels if text not in ages]:
        _ask_about(unread, clues, context)
    if len({age.is_named for age in _bands(ages)}) > 1:
        named = [text for text, age in ages.items() if isinstance(age, Band) and age.is_named]
        _ask_about(named, clues, context)
        ages |= dict.fromkeys(named, "ignore")
    return [ages.get(text, "unknown") for text in labels]


def _read(
    known: Mapping[str, Label], given: Mapping[str, Age], clues: Clues, context: Context
) -> dict[str, Age]:
    ages = {text: _KINDS[label.form] for text, label in known.items() if label.form in _KINDS}
    ages |= {
        text: Band(label.first, label.first + 1)
        for text, label in known.items()
        if label.form == "named"
    }
    numbers = {text: label.first for text, label in known.items() if label.form == "number"}
    # A code such as 0 or 99 may stand for all ages.
    extremes = []
    if len(numbers) > 4:
        extremes = [max(numbers, key=numbers.__getitem__), min(numbers, key=numbers.__getitem__)]
    for text in extremes:
        if not clues.exact and clues.is_sum_of(text, [other for other in numbers if other != text]):
            ages[text] = "total"
            del numbers[text]
    ages |= _written_bands(known, context)
    ages |= _dates(known, _bands({**ages, **given}), context)
    if clues.exact:
        ages |= {text: Band(int(age), int(age) + 1) for text, age in numbers.items()} | {
            "": "unknown"
        }
    elif numbers:
        ages |= _numbers(numbers, _bands(ages), clues, context)
    return ages | _parts(known, [] if clues.exact else _bands(ages), clues, context)


def _without_r_dots(labels: Sequence[str]) -> dict[str, str]:
    """Undo R's writing 40-59 as 40.59 or X40.59, and "Under 40" as Under.40."""
    spelled = {}
    for text in labels:
        band = re.fullmatch(r"X?(\d{1,2})\.(\d?[49])", text)
        if band and int(band[1]) < int(band[2]) and int(band[1]) % 5 in (0, 1):
            spelled[text] = f"{band[1]}-{band[2]}"
        elif re.fullmatch(r"\d+\.\d+", text):
            return {}  # ages with decimals
        elif re.fullmatch(r"[A-Za-z]+\.\d+|X?\d+(\.[a-z]+)+", text):
            spelled[text] = text.removeprefix("X").replace(".", " ")
    return spelled


def _in_unit(text: str, unit: str) -> Label | None:
    text = re.sub(r"^[-–] ?(?=[1-9]\d|[2-9])", "0-", text)  # elsewhere -14 is a number
    bare = (
        unit
        and re.fullmatch(r"[\d\s<>+–-]+|(under )?\d+( to \d+)?", text.lower())
        and text != "999"
    )
    if not bare:
        return read_label(text)
    return read_label(f"{text.rstrip('+')} {unit}+" if text.endswith("+") else f"{text} {unit}")


def _ask_about(labels: Sequence[str], clues: Clues, context: Context) -> None:
    for text in labels[:8]:
        problem = f"{quoted(text)} is not an age band" if text else "the age is blank"
        if len(labels) > 8 and text == labels[7]:
            problem += f" (nor are {len(labels) - 8:,} more labels)"
        context.ask(
            f"{problem}. Write it like 0-4, 85+ or Unknown, or say how it should be read.",
            "age_labels",
            {
                "A band: put it in place of BAND": {text: "BAND"},
                "The age is unknown": {text: "unknown"},
                "A total": {text: "total"},
                "Leave it out": {text: "ignore"},
            },
            *clues.row_of(text),
        )


def _parts(
    known: Mapping[str, Label], whole: Sequence[Band], clues: Clues, context: Context
) -> dict[str, Age]:
    """Ages in days or months, gathered into whole years."""
    parts = {text: label for text, label in known.items() if label.form == "part"}
    spans = {}
    for text, label in parts.items():
        start = math.floor(label.first + 0.01)
        spans[text] = Band(start, max(start + 1, math.ceil(label.last - _MONTH)))
    if clues.exact:
        return dict(spans)
    ages: dict[str, Age] = {}
    for band in merge_overlaps(spans.values()):
        inside = {text: parts[text] for text, span in spans.items() if band.holds(span)}
        widest = {
            text: label
            for text, label in inside.items()
            if not any(
                o != label and o.first <= label.first and label.last <= o.last + 1e-9
                for o in inside.values()
            )
        }
        if any(other.holds(band) for other in whole):
            widest = {}  # the file has a row for the whole year
        ages |= dict.fromkeys(inside, "ignore")
        ages |= {
            text: Part(band, label.last - label.first) if len(widest) > 1 else band
            for text, label in widest.items()
        }
        covered = sum(label.last - label.first for label in widest.values())
        if widest and covered > band.years + 2 * _MONTH * len(widest):
            context.report(
                f"the ages {listing(map(quoted, widest))} overlap. Correct them so that each age "
                "is counted once."
            )
        elif widest and covered < band.years - 2 * _MONTH:
            context.caution(
                f"{listing(map(quoted, widest))} cover only part of age {band}, and were weighted "
                "as all of it."
            )
    if used := [text for text, age in ages.items() if age != "ignore"]:
        context.note(
            "Ages in days, weeks or months were put into whole years: "
            f"{listing(map(quoted, used), 3)}."
        )
    return ages


def _bands(ages: Mapping[str, Age]) -> list[Band]:
    return [age for age in ages.values() if isinstance(age, Band)]


def _written_bands(known: Mapping[str, Label], context: Context) -> dict[str, Band]:
    """The bands of the labels that are written as one, such as 0-4, 85+ or "over 84"."""
    not_bands = (*_KINDS, "date", "part", "named")
    starts = {label.first for label in known.values() if label.form not in not_bands}
    ranges = {text: label for text, label in known.items() if label.form == "range"}
    bands = _bands_of_ranges(ranges, starts, context)
    for text, label in known.items():
        if label.form == "exact":
            bands[text] = Band(label.first, label.last)
        elif label.form == "from" and text[-1] in "-–~～":
            # In a run such as 35-, 45-, 55-, each band ends where the next starts.
            later = [start for start in starts if start > label.first]
            bands[text] = Band(label.first, min(later, default=OPEN))
        elif label.form == "from":
            bands[text] = Band(label.first, OPEN)
    bands |= _bands_given_by_their_ends(bands, context)
    bands |= _bands_over_an_age(known, bands)
    open_left = [text for text, label in known.items() if text[:1] in "(]" and label.first % 5 == 1]
    if open_left:
        context.caution(
            f"{quoted(open_left[0])} was read as completed years {bands[open_left[0]]}. If ages "
            "were cut as exact times, correct the labels."
        )
    return bands


def _ends_are_next_starts(ranges: Mapping[str, Label], starts: set[float]) -> bool:
    """Whether the bands are written as 0-5, 5-10 rather than as 0-4, 5-9."""
    wide = [label for label in ranges.values() if label.first < label.last]
    shared = sum(label.last in starts and label.last + 1 not in starts for label in wide)
    apart = sum(label.last + 1 in starts and label.last not in starts for label in wide)
    # One shared end among bands that otherwise end in 4 or 9 is an overlap, not a convention.
    round_ends = all(label.last % 5 == 0 or label.last == 1 for label in wide)
    if shared > apart and (round_ends or (shared > 1 and not apart)):
        return True
    yearly = bool(wide) and all(label.last - label.first == 1 for label in wide)
    return yearly and sum(label.last in starts for label in wide) > len(wide) / 2


def _bands_of_ranges(
    ranges: Mapping[str, Label], starts: set[float], context: Context
) -> dict[str, Band]:
    excludes_last = _ends_are_next_starts(ranges, starts)
    if excludes_last:
        text = next(text for text, label in ranges.items() if label.last in starts)
        example = Band(ranges[text].first, max(ranges[text].last, ranges[text].first + 1))
        context.note(
            f"Each band ends where the next begins, so {quoted(text)} was read as {example}."
        )
    bands = {}
    for text, label in ranges.items():
        end = max(label.last if excludes_last else label.last + 1, label.first + 1)
        if not excludes_last and (label.first, label.last) == (0, 1) and 1 in starts:
            end = 1
            context.note(f"{quoted(text)} was read as under 1, because the next band starts at 1.")
        # "85-120" is how some agencies write 85+.
        is_top = label.first == max(starts) and label.last >= 110 and end - label.first > 5
        bands[text] = Band(label.first, OPEN if is_top else end)
    return bands


def _bands_given_by_their_ends(bands: Mapping[str, Band], context: Context) -> dict[str, Band]:
    """In -14, -44, -64 or <15, <45, <65, each band starts where the one before it ends."""
    closed = sorted((text for text in bands if not bands[text].is_open), key=bands.__getitem__)
    if len(closed) < 2 or len(bands) < 3 or len({bands[text] for text in closed}) < len(closed):
        return {}
    if any(bands[text].start > 0 or text[0] == "0" for text in closed):
        return {}
    later = {text: Band(bands[before].end, bands[text].end) for before, text in pairwise(closed)}
    context.caution(
        f"Only the ends of the bands are given, so {quoted(closed[1])} was read as "
        f"{later[closed[1]]}."
    )
    return later


def _bands_over_an_age(known: Mapping[str, Label], bands: Mapping[str, Band]) -> dict[str, Band]:
    """Read "over 84" as 85+ and "over 85" as 85+ too, by where the other bands end."""
    ends = {band.end for band in bands.values()}
    ends |= {label.first + 1 for label in known.values() if label.form == "number"}
    found = {}
    for text, label in known.items():
        if label.form == "over":
            included = label.first + 1 not in ends and (label.first in ends or label.first % 5 == 0)
            found[text] = Band(label.first if included else label.first + 1)
    return found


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
            if others and fits and not any(band.overlaps(o) and band != o for o in others):
                bands[text] = band
                break
    if bands:
        pairs = listing((f"{quoted(text)} as {band}" for text, band in bands.items()), 6)
        context.note(f"A spreadsheet had turned some age bands into dates. Read {pairs}.")
    return bands


def _numbers(
    numbers: Mapping[str, float], written: Sequence[Band], clues: Clues, context: Context
) -> Mapping[str, Age]:
    values = sorted(set(numbers.values()))
    people = {value: partial(clues.people_at, text) for text, value in numbers.items()}
    is_age = "999" in context.understood.ages and "age_numbers" not in context.corrections
    if (
        not written
        and not is_age
        and (groups := numbered_groups(people, clues.numbered_columns, context))
    ):
        return {text: groups[value] for text, value in numbers.items()}
    steps = [b - a for a, b in pairwise(values)]
    if clues.point == "end" and steps:
        bands = _upper_bounds(values, context)
    elif clues.point == "middle" and len(set(steps)) > 1:
        return {}  # asked about one by one
    elif any(not band.is_open for band in written) and (
        not steps or len(written) > 2 or min(steps) == 1
    ):
        bands = _among_bands(values, written, context)
    elif len(set(steps)) == 1 and (
        clues.point == "middle" or (steps[0] in (5, 10) and values[0] % 5 in (2, 2.5))
    ):
        half = steps[0] / 2 if clues.point else values[0] % steps[0]
        starts = [float(max(0, math.ceil(value - half))) for value in values]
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


def _upper_bounds(values: Sequence[float], context: Context) -> list[Band]:
    ends = [value + (value % 5 != 0) for value in values]
    steps = {b - a for a, b in pairwise(ends)}
    first = max(0, ends[0] - min(steps)) if len(steps) == 1 else 0
    bands = [
        Band(a, OPEN if b >= 100 and b == ends[-1] else b) for a, b in pairwise([first, *ends])
    ]
    context.caution(f"Each age was read as the end of a band, from {bands[0]} to {bands[-1]}.")
    return bands


def _lower_bounds(values: Sequence[float], written: Sequence[Band], context: Context) -> list[Band]:
    steps = [b - a for a, b in pairwise(values)]
    later = [band.start for band in written if band.start > values[-1]]
    regular = len(set(steps)) == 1 and steps[0] <= 10
    closed = regular and values[0] > 0 and values[-1] < _ASSUMED_OPEN
    end = min(later, default=values[-1] + steps[0] if closed else OPEN)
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
    bands = [Band(value, value + 1) for value in values]
    if not written and values[-1] >= _ASSUMED_OPEN:
        bands[-1] = Band(values[-1])
        context.note(f"The last age, {values[-1]:g}, was read as {bands[-1]}.")
    return bands
