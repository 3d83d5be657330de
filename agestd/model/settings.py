"""The options that analyses share, checked once."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypedDict, Unpack

from agestd.errors import InputError, not_among
from agestd.model.ages import Band, parse_range
from agestd.model.small_numbers import RULES

METHODS = {
    "fay-feuer": "Fay–Feuer gamma",
    "tiwari": "Tiwari gamma",
    "mid-p": "mid-p gamma",
    "dobson": "Dobson",
    "normal": "normal",
    "log-normal": "log-normal",
}
PROPORTION_METHODS = {"normal": "binomial normal", "log-normal": "binomial logit"}
FILLS = {
    "zero": "Count hidden and missing events as zero",
    "middle": "Put hidden counts at the middle of their range",
    "max": "Put hidden counts at the top of their range",
}
MEASURES = ("rate", "proportion")


class Options(TypedDict, total=False):
    """Keyword arguments of every analysis; docs/python.md describes each."""

    by: str | Sequence[str] | None
    where: Mapping[str, object] | None
    ages: str | None
    per: float
    ci: str | None
    confidence_level: float
    measure: str
    adjust_for: str | Sequence[str]
    bands: Sequence[int] | None
    fill: str | None
    spread_unknown_age: bool
    small_numbers: str | None


@dataclass(frozen=True)
class Settings:
    by: tuple[str, ...] | None = None
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()
    ages: Band | None = None
    per: float = 100_000
    ci: str = "fay-feuer"
    confidence_level: float = 0.95
    measure: str = "rate"
    adjust_for: tuple[str, ...] = ()
    bands: tuple[int, ...] = ()
    fill: str | None = None
    spread_unknown_age: bool = False
    small_numbers: str | None = None

    def __post_init__(self) -> None:
        if not 0 < self.confidence_level < 1:
            raise InputError(
                f"The confidence level is {self.confidence_level:g}. "
                "Give a number between 0 and 1, such as 0.95."
            )
        if not 0 < self.per < math.inf:
            raise InputError(f"Rates cannot be per {self.per:g}. Give a number such as 100000.")
        methods = PROPORTION_METHODS if self.is_proportion else METHODS
        for kind, value, known in (
            ("measure", self.measure, MEASURES),
            (f"interval method for a {self.measure} called", self.ci, methods),
            ("fill", self.fill, FILLS),
            ("small-number rule", self.small_numbers, RULES),
        ):
            if value is not None and value not in known:
                raise not_among(kind, value, known)

    @classmethod
    def of(cls, **options: Unpack[Options]) -> "Settings":
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        by, ages = options.get("by"), options.get("ages")
        measure = options.get("measure", "rate")
        columns = None if by is None else _texts(by)
        where = options.get("where") or {}
        return cls(
            by=() if columns == ("none",) else columns,
            where=tuple((str(name), _texts(values)) for name, values in where.items()),
            ages=None if ages is None else parse_range(str(ages)),
            per=options.get("per", cls.per),
            ci=options.get("ci") or ("normal" if measure == "proportion" else cls.ci),
            confidence_level=options.get("confidence_level", cls.confidence_level),
            measure=measure,
            adjust_for=_texts(options.get("adjust_for") or ()),
            bands=tuple(sorted(set(options.get("bands") or ()))),
            fill=options.get("fill"),
            spread_unknown_age=options.get("spread_unknown_age", False),
            small_numbers=options.get("small_numbers"),
        )

    @property
    def alpha(self) -> float:
        return 1 - self.confidence_level

    @property
    def is_proportion(self) -> bool:
        return self.measure == "proportion"

    @property
    def unit(self) -> str:
        return "per person" if self.per == 1 else f"per {self.per:,.10g}"

    @property
    def level(self) -> str:
        return f"{100 * self.confidence_level:g}%"


def _texts(values: object) -> tuple[str, ...]:
    many = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return tuple(dict.fromkeys(map(str, many)))
