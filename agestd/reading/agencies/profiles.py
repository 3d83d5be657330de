"""The contents of an agency's data file, and loading all such files.

docs/reading.md describes each key. As in a recipe, a key that is left out is empty.
"""

import os
import re
import tomllib
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from agestd.errors import InputError, listing, quoted
from agestd.model.subject import KINDS
from agestd.reading.labels.age_columns import Age, parse_age
from agestd.reading.recipe import loaded
from agestd.standards import published

OWN_AGENCIES = "AGESTD_AGENCIES"  # the environment variable that names a user's file or folder
_BUNDLED = Path(__file__).with_name("data")

LABELS = ("group", "cause", "sum")
MEASURES = ("events", "population", "rate", "standard")
_OTHER_ROLES = ("age", "age_format", "measure", "value", "subdivision", "ignore", "refuse")
_EMPTY_BANDS = ("", "blank events", "zero population")


@dataclass(frozen=True)
class ColumnRule:
    """One column of a layout, or a run of columns whose headings hold ages."""

    role: str
    headings: list[str] = field(default_factory=list)  # patterns, with the preferred one first
    required: bool = False
    name: str = ""  # by which other rules refer to it, and what it is called if it has no heading
    cells: str = ""  # a pattern that its first cells must match
    includes: list[str] = field(default_factory=list)  # cells that it must have as well
    unit: float = 1  # a multiplier, or for a rate the number that it is per
    labels: dict[str, str] = field(default_factory=dict)  # codes, and what they stand for
    age_codes: str = ""  # the name of the scheme that its ages follow
    coded: bool = False  # a number among its ages is always a code
    totals: list[str] = field(default_factory=list)  # labels that cover all the others
    years: bool = False  # its dates stand for years
    advice: str = ""  # the message, where the column shows that the file cannot be used


@dataclass(frozen=True)
class RowRule:
    """What the numbers are on the rows that have certain labels."""

    where: dict[str, str]  # a column's name, and a pattern for its label
    role: str
    unit: float = 1


@dataclass(frozen=True)
class SubjectRule:
    """What a table is about, if all its rows have certain labels."""

    outcome: str  # may hold a column's name in braces, to stand for its only label
    kind: str = ""
    where: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Layout:
    """One form of table that an agency publishes."""

    name: str
    columns: list[ColumnRule]
    header: bool = True
    data_after: str = ""  # the first cell of the last row of descriptions under the headings
    sheets: str = ""  # a pattern for the names of sheets that continue one table sideways
    numbered_groups: bool = False  # whole numbers in a column that no rule names are labels
    ignored_ages: list[str] = field(default_factory=list)
    rows: list[RowRule] = field(default_factory=list)
    age_formats: dict[str, list[int]] = field(default_factory=dict)  # the first age of each band
    empty_bands: str = ""  # how a band shows that it is included in the one before
    overlapping_ages: bool = False  # users can tick any bands, of which the finest are wanted
    omits_zeros: bool = False  # a cause has no rows for the ages at which it does not occur
    keep_totals: bool = False
    person_time: bool = False
    estimates: bool = False
    subjects: list[SubjectRule] = field(default_factory=list)
    source: str = ""  # if it differs from the agency's
    caution: str = ""  # shown if all the labels of some group column are codes


@dataclass(frozen=True)
class AgeCodes:
    """A scheme of numbered age groups."""

    description: str
    first: int
    ages: list[str]  # what each number stands for, from the first on
    unknown: list[int] = field(default_factory=list)  # further codes for an unknown age

    @property
    def meanings(self) -> dict[int, Age]:
        """What each number stands for."""
        ages = dict(enumerate((parse_age(age, age) for age in self.ages), self.first))
        return ages | dict.fromkeys(self.unknown, "unknown")


@dataclass(frozen=True)
class Agency:
    """All that is known of one agency."""

    name: str
    signs: list[str] = field(default_factory=list)  # patterns, found anywhere in its files
    mentions: list[str] = field(default_factory=list)  # of it, in the lines around a table
    source: str = ""  # if it differs from the name
    standard: str = ""  # the id of the standard population that its own rates use
    suppressed: dict[str, float] = field(default_factory=dict)  # a word, and the most that it hides
    age_codes: dict[str, AgeCodes] = field(default_factory=dict)
    layouts: list[Layout] = field(default_factory=list)


def agencies() -> tuple[Agency, ...]:
    """The user's own agencies, and then the bundled ones."""
    own = os.environ.get(OWN_AGENCIES)
    return (*_own_agencies(own), *_bundled()) if own else _bundled()


def age_codes() -> dict[str, AgeCodes]:
    """Every agency's schemes of numbered age groups, by name."""
    return {name: codes for agency in agencies()[::-1] for name, codes in agency.age_codes.items()}


def bundled_age_codes() -> dict[str, AgeCodes]:
    """The schemes that the option `age_numbers` offers, by name."""
    return {name: codes for agency in _bundled() for name, codes in agency.age_codes.items()}


@lru_cache(maxsize=1)
def _bundled() -> tuple[Agency, ...]:
    """These are checked by the tests, which spares each command the time."""
    return tuple(map(_load, sorted(_BUNDLED.glob("*.toml"))))


@lru_cache(maxsize=1)
def _own_agencies(place: str) -> tuple[Agency, ...]:
    path = Path(place)
    return tuple(map(load_checked, sorted(path.glob("*.toml")) if path.is_dir() else [path]))


def load_checked(path: Path) -> Agency:
    """Read an agency's file, raising InputError if anything in it cannot be used."""
    remedy = f"Correct the file, or change {OWN_AGENCIES}."
    try:
        agency = _load(path)
        _check(agency)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. {remedy}") from None
    except re.error as error:
        raise InputError(
            f"{path.name}: {quoted(error.pattern)} is not a regular expression. {remedy}"
        ) from None
    except ValueError as error:
        raise InputError(f"{path.name}: {str(error).rstrip('.')}. {remedy}") from None
    return agency


def _load(path: Path) -> Agency:
    return loaded(Agency, tomllib.loads(path.read_text(encoding="utf-8-sig")), "the agency")


def _require(value: str, choices: tuple[str, ...], what: str) -> None:
    if value not in choices:
        known = listing(filter(None, choices), 30, "or")
        raise ValueError(f"{quoted(value)} is not {what}. Use {known}")


def _check(agency: Agency) -> None:
    for pattern in (*agency.signs, *agency.mentions):
        re.compile(pattern)
    _require(agency.standard, ("", *published()), "a standard population")
    for codes in agency.age_codes.values():
        for age in codes.ages:
            parse_age(age, age)
    schemes = agency.age_codes | bundled_age_codes()
    for layout in agency.layouts:
        _check_columns(layout, ("", *schemes))
        _check_rules(layout)


def _check_columns(layout: Layout, schemes: tuple[str, ...]) -> None:
    for rule in layout.columns:
        _require(rule.role, (*LABELS, *MEASURES, *_OTHER_ROLES), "the role of a column")
        _require(rule.age_codes, schemes, "a scheme of age codes")
        for pattern in (*rule.headings, rule.cells):
            re.compile(pattern)
    identifying = [rule.required if layout.header else rule.cells for rule in layout.columns]
    if not any(identifying):
        raise ValueError(f"nothing identifies {quoted(layout.name)}. Require some of its columns")
    units = [rule.unit for rule in layout.columns] + [rule.unit for rule in layout.rows]
    if not all(0 < unit < 1e12 for unit in units):
        raise ValueError(f"a unit in {quoted(layout.name)} is not above zero")


def _check_rules(layout: Layout) -> None:
    re.compile(layout.sheets)
    _require(layout.empty_bands, _EMPTY_BANDS, "a kind of empty band")
    for row in layout.rows:
        _require(row.role, (*MEASURES, "ignore"), "the role of a row")
    for subject in layout.subjects:
        _require(subject.kind, ("", *KINDS), "a kind of outcome")
    names = tuple(rule.name for rule in layout.columns if rule.name)
    for where in [rule.where for rule in layout.rows] + [rule.where for rule in layout.subjects]:
        for name, pattern in where.items():
            _require(name, names, "the name of a column")
            re.compile(pattern)
