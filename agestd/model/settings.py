"""The options that analyses share, checked once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from agestd.errors import InputError, not_among
from agestd.model.ages import Band, parse_range
from agestd.model.arguments import label_from, number_from
from agestd.model.small_numbers import RULES

# The methods for a confidence interval, each with its name in results.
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


Columns = str | Iterable[str] | None
Filters = Mapping[str, object] | None
# Each shared keyword, with its text for help().
OPTIONS = {
    "by": 'Columns to report by; the others are added up. "none" pools them all.\n'
    "Default: every group column.",
    "where": 'Rows to keep, as a column to a value or values: {"year": [2011, 2012]}.',
    "ages": 'The age range, such as "0-74" or "65+". Default: all in the data.',
    "per": "The unit of rates.",
    "ci": 'The interval method: "fay-feuer" (the default), "tiwari", "mid-p", "dobson",\n'
    '"normal" (the default for proportions) or "log-normal".',
    "confidence_level": "Between 0 and 1.",
    "measure": '"rate", or "proportion" for prevalence and risk.',
    "adjust_for": "Columns to adjust for as well as age.",
    "bands": "The first ages of wider bands, such as [0, 15, 65].",
    "fill": 'Put hidden counts at the "middle" or "max" of their range, or count them and\n'
    'missing ones as "zero". Default: such a group gets no rate.',
    "spread_unknown_age": "Raise rates to cover events of unknown age.",
    "small_numbers": 'Hide rates by the rule of "nchs", "uscs", "ons" or "ohid".',
    "whole": "The group that includes all the others, such as a country beside its regions.\n"
    "Default: one that is labelled as a total, or that the others add up to.",
}


@dataclass(frozen=True)
class Settings:
    """The options of an analysis, in a checked and hashable form. OPTIONS describes each."""

    by: tuple[str, ...] | None = None
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each column with the labels to keep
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
    whole: str | None = None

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
    def of(cls, arguments: Mapping[str, Any]) -> "Settings":
        """Make settings from a function's arguments, of which those in OPTIONS are used.

        An argument that is None takes its default.
        """
        given = {name: arguments[name] for name in OPTIONS if arguments.get(name) is not None}
        where = given.get("where") or {}
        if not isinstance(where, Mapping):
            raise InputError('where takes columns with their values, such as {"year": 2012}.')
        if given.get("measure") == "proportion":
            given.setdefault("ci", "normal")
        if "by" in given:
            by = _labels(given["by"])
            given["by"] = () if by == ("none",) else by
        if "whole" in given:
            given["whole"] = label_from(given["whole"])
        if "ages" in given:
            given["ages"] = parse_range(label_from(given["ages"]))
        for name in ("per", "confidence_level"):
            if name in given:
                number_from(given[name], name)
        starts = {number_from(age, "An age in bands") for age in _items(given.get("bands", ()))}
        given["bands"] = tuple(sorted(starts))
        given["where"] = tuple((str(name), _labels(values)) for name, values in where.items())
        given["adjust_for"] = _labels(given.get("adjust_for") or ())
        return cls(**given)

    @property
    def alpha(self) -> float:
        """The significance level, such as 0.05 for 95% confidence."""
        return 1 - self.confidence_level

    @property
    def is_proportion(self) -> bool:
        """Whether the events are a share of people, as in prevalence, rather than a rate."""
        return self.measure == "proportion"

    @property
    def unit(self) -> str:
        """The unit of rates in words, such as "per 100,000"."""
        return "per person" if self.per == 1 else f"per {self.per:,.10g}"

    @property
    def level(self) -> str:
        """The confidence level in words, such as "95%"."""
        return f"{100 * self.confidence_level:g}%"


def _items(values: object) -> Iterable[object]:
    """The items of an argument that may be one value or several."""
    if isinstance(values, Iterable) and not isinstance(values, str):
        return values
    return [values]


def _labels(values: object) -> tuple[str, ...]:
    """One value or several, as distinct labels in the order given."""
    return tuple(dict.fromkeys(map(label_from, _items(values))))
