"""Read one cell as a number, however it is written, or as a sign that stands in for one."""

import math
import re
from enum import IntEnum
from typing import NamedTuple

from agestd.model.words import fold, phrases


class Kind(IntEnum):
    """What a cell holds. HIDDEN is a suppressed count. All from MISSING on stand for numbers."""

    BLANK = 0
    TEXT = 1
    MISSING = 2
    HIDDEN = 3
    DASH = 4
    NUMBER = 5
    PERCENT = 6


class Number(NamedTuple):
    """One cell, read as a number."""

    kind: Kind
    value: float = math.nan  # of a suppressed count, its upper bound
    mark: str = ""  # the decimal mark that the spelling proves, if any
    doubt: str = ""  # the mark in 1.234 or 1,234, whose `value` is then the reading as thousands


_MISSING = phrases(
    "na, n/a, n.a., n.a, nan, null, none, nd, n.d., n/d, #n/a, <na>, ., .., ..., …, :, /, ~, ?,"
    "missing, not applicable, not available, no data, unreliable, [x], [z], [u], k.a., : z, : u,"
    ": m, : n, : d, : w, (no saved value)"
)
UNCALCULATED = "(no saved value)"  # a formula that no spreadsheet has worked out
_HIDDEN = phrases(
    "suppressed, supp, suppr, masked, redacted, confidential, censored, *, **, ***, ^, x, c, s,"
    "[c], (c), (s), (d), : c, :c, : @c, np, n.p., secret, geheim, suprimido"
)
_BELOW = re.compile(r"(<=|≤|<|less than|fewer than|under)\s*(\d{1,3})")
# A footnote sign, quality flag or unit after the digits.
_FLAG = re.compile(
    r"(?<=\d)(\s+([bdefinprsuz]{1,3}|py(rs?)?|person.years|people|deaths|cases)|[abepr]|\s*[*†‡§⁰¹²³⁴⁵⁶⁷⁸⁹⁾˒]+\)?"
    r"|\s*[(\[](note )?\d+([.,]\d+)? ?%?[)\]]|\s*[(\[]([a-z]{1,3}|unreliable|\*)[)\]])$"
)
_PLAINLY_TEXT = re.compile(r"[A-Za-z]{1,4}\d+|\d+(-\d+|\+)")  # a shortcut for codes and bands
_SPACED = re.compile(r"\d{1,3}([ '’_]\d{3})+([.,]\d+)?")
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
# Ways to write a number, each with the decimal mark that it proves.
_FORMS = (
    (re.compile(r"\d+(e[+-]?\d+)?"), ""),
    (re.compile(r"(\d*\.\d+|\d+\.)(e[+-]?\d+)?|[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?"), "."),
    (re.compile(r"\d*,\d+(e[+-]?\d+)?|[1-9]\d{0,2}(\.\d{3})+(,\d+)?"), ","),
)


def read_number(cell: str) -> Number:
    """Read a cell as a number, or as a sign for a missing or suppressed one, or else as text."""
    if not cell:
        return Number(Kind.BLANK)
    if len(cell) > 40 or _PLAINLY_TEXT.fullmatch(cell):
        return Number(Kind.TEXT)
    if cell.isascii() and cell.isdigit():
        return Number(Kind.NUMBER, float(cell))
    text = fold(_FLAG.sub("", cell.lower())).replace("−", "-").removeprefix("'")
    if text in ("-", "–", "—", "--"):
        return Number(Kind.DASH, 0)
    if text in _MISSING:
        return Number(Kind.MISSING)
    if text in _HIDDEN:
        return Number(Kind.HIDDEN)
    if below := _BELOW.fullmatch(text):
        limit = int(below[2])
        largest = limit if below[1] in ("<=", "≤") else limit - 1
        return Number(Kind.HIDDEN, max(0, largest))
    return _read_digits(text)


def _read_digits(text: str) -> Number:
    """Read digits with any sign, percent sign, thousands separators and decimal mark."""
    kind = Kind.PERCENT if text.endswith("%") else Kind.NUMBER
    sign = -1 if text.startswith("-") else 1
    text = re.sub(r"^[+±-]|\s*%$", "", text)
    if _SPACED.fullmatch(text):
        text = re.sub(r"[ '’_]", "", text)
    if doubtful := _DOUBTFUL.fullmatch(text):
        return Number(kind, sign * float(text.replace(doubtful[1], "")), doubt=doubtful[1])
    for form, mark in _FORMS:
        if form.fullmatch(text):
            thousands = "." if mark == "," else ","
            digits = text.replace(thousands, "").replace(",", ".")
            return Number(kind, sign * float(digits), mark)
    return Number(Kind.TEXT)


def write_number(value: float) -> str:
    """Spell a stored number so that `read_number` cannot mistake it."""
    if math.isnan(value):
        return ""
    if value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    text = repr(value)
    return text + "0" if _DOUBTFUL.fullmatch(text.lstrip("-")) else text
