"""Ages given as the numbers of groups, such as 1 to 18."""

from collections.abc import Callable, Mapping
from itertools import pairwise

from agestd.errors import listing
from agestd.model.ages import OPEN, Band
from agestd.reading.agencies.profiles import bundled_age_codes
from agestd.reading.context import Context
from agestd.reading.labels.age_columns import Age

AGE_NUMBERS = {
    "years": "Single years of age",
    "groups": "Numbers of five-year age groups",
    **{name: codes.description for name, codes in bundled_age_codes().items()},
}
_MOST_CODE = 21


def _bands(starts: list[int]) -> list[Age]:
    return [Band(a, b) for a, b in pairwise([*starts, OPEN])]


def numbered_groups(
    people: Mapping[float, Callable[[], float]], are_columns: bool, context: Context
) -> dict[float, Age] | None:
    """What each number stands for, or None if they are ages. `people` has their populations."""
    values = sorted(people)
    codes = (
        values[:-1]
        if values[-1] in bundled_age_codes()["seer"].unknown
        and len(values) > 3
        and values[-2] <= _MOST_CODE
        else values
    )
    meaning = context.corrections.get("age_numbers")
    in_turn = all(b - a == 1 for a, b in pairwise(codes)) and all(code % 1 == 0 for code in codes)
    numbered = (
        len(codes) > 2
        and codes[0] <= 1
        and codes[-1] <= _MOST_CODE
        and codes[1] - codes[0] == 1
        and codes[2] - codes[1] == 1
    )
    after_total = codes[0] == 2 and "1" in context.understood.ages
    by_column = (
        are_columns and (codes[0] == 1 or after_total) and codes[-1] <= 26 and len(codes) > 2
    )
    if meaning == "years" or (meaning is None and not (numbered or by_column)):
        return None
    if meaning == "groups" and not numbered and not in_turn:
        return None
    if meaning is None:
        offered = _offered(codes, by_column)
        context.ask(
            f"the ages run from {codes[0]:g} to {codes[-1]:g}. Are they single years, or the "
            "numbers of age groups?",
            "age_numbers",
            {AGE_NUMBERS[name]: name for name in offered},
        )
        return None
    if codes[-1] > 30:
        return None
    first, count = int(codes[0]), int(codes[-1] - codes[0]) + 1
    if meaning == "groups" and first <= 1 and count >= 19:
        # Nobody is of unknown age in a population, and infants are a fifth of those under five.
        infants = people[codes[0]]() / (people[codes[1]]() or 1)
        count -= people[codes[-1]]() == 0
        meaning = "seer" if count == 19 and not infants > 0.6 + (count < len(codes)) else meaning
    start = 1 if meaning in ("iarc", "who") else min(first, 1)
    scheme = _scheme(meaning, count + first - start, codes)
    if first < start:
        raise context.error(
            f"the age numbers start at 0, so they cannot be {AGE_NUMBERS[meaning]}."
        )
    bands = [age for age in scheme if isinstance(age, Band)]
    context.caution(
        f"Age group numbers were read as {listing(bands[:3], last='then')}, up to {bands[-1]}."
    )
    return {v: scheme[int(v) - start] if v - start < len(scheme) else "unknown" for v in values}


def _offered(codes: list[float], by_column: bool) -> list[str]:
    fitting = {
        "years": True,
        "groups": len(codes) != 19 and codes[0] <= 1 and codes[-1] <= _MOST_CODE,
        "iarc": codes[0] == 1 and 18 <= codes[-1] <= 19,
        "seer": 19 <= codes[-1] - codes[0] + 1 <= 20,
        "who": by_column and codes[-1] > 18,
    }
    return [name for name, fits in fitting.items() if fits]


def _scheme(meaning: str, count: int, codes: list[float]) -> list[Age]:
    """What each number stands for, from the first on. Any later one is an unknown age."""
    if meaning == "groups":
        return _bands(list(range(0, 5 * count, 5)))
    scheme = bundled_age_codes()[meaning]
    ages = {code: age for code, age in scheme.meanings.items() if age != "unknown"}
    if meaning != "who":
        return list(ages.values())
    # A column that a country leaves empty is part of the one before it.
    used = {code: age for code, age in ages.items() if code in codes and isinstance(age, Band)}
    widened = dict(zip(used, _bands([int(band.start) for band in used.values()]), strict=True))
    return [age if age == "total" else widened.get(code, "ignore") for code, age in ages.items()]
