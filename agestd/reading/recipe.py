"""A recipe: which cells are the table and what each means. Plain data, saved as JSON.

Detection proposes one, and building follows one. Rows and columns count from 1.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass
from typing import Any, get_args, get_origin, get_type_hints

from agestd.errors import InputError, quoted
from agestd.reading.context import MEASURES, ROLES

FORMAT = "agestd recipe"
VERSION = 1
AGE = ""  # the key of the age among a column's labels, which no column's name can be
FILLED = "filled"  # in an outcome's `keep`: any cell that is not blank
SECTIONS = 0  # the column made of the headings between blocks of rows
_MOST_BYTES = 20_000_000


@dataclass(frozen=True)
class Meaning:
    """What one label says about the numbers on its rows."""

    role: str
    scale: float = 1
    group: str = ""


@dataclass(frozen=True)
class Use:
    """How one column is used.

    A number times `scale` is people, events, or a rate per person and year.
    """

    column: int
    name: str
    role: str
    heading: list[str] = field(default_factory=list)  # as the file has it, top to bottom
    scale: float = 1
    labels: dict[str, str] = field(default_factory=dict)  # of every number in the column
    meanings: dict[str, Meaning] = field(default_factory=dict)
    keep: list[str] = field(default_factory=list)  # only rows with these labels; empty for all
    fill: str = ""  # how blank labels are completed: "down", "block" or "total"
    part: int = 0  # which of the comma-separated parts of its cells; 0 for the whole
    indented: list[int] = field(default_factory=list)  # columns in which its labels continue
    size: float = 0  # of a typical number, by which a silent change of unit is noticed
    chosen: bool = False  # its role is the user's


@dataclass(frozen=True)
class Plan:
    """Where one table is in its file, and how to read each of its columns."""

    first_row: int
    last_row: int
    columns: list[Use]
    file: int = 1
    sheet: str = ""
    place: int = 1  # among the sheet's tables
    name: str = ""  # tells it from the other tables
    header_rows: list[int] = field(default_factory=list)
    skipped_rows: list[int] = field(default_factory=list)
    section_rows: list[int] = field(default_factory=list)
    first_section: str = ""
    constants: dict[str, str] = field(default_factory=dict)  # labels of the whole table
    ages: dict[str, str] = field(default_factory=dict)  # label -> a band, part of one, or a kind
    years: dict[str, float] = field(default_factory=dict)  # that the events and population span
    person_time: bool = False
    day_first: bool = True
    hidden_max: float = 0
    omits_small_counts: bool = False
    statements: list[str] = field(default_factory=list)  # titles and footnotes that give a unit
    left_out: list[str] = field(default_factory=list)  # the text of rows marked to be ignored
    pointed: bool = False
    above: str = ""  # the text of the rows around cells that were pointed at, to find them again
    below: str = ""
    layout: str = ""  # the name of the agency's layout by which it was read

    @property
    def roles(self) -> set[str]:
        """The roles of its columns, and of the rows that a column's labels name."""
        of_rows = {meaning.role for use in self.columns for meaning in use.meanings.values()}
        return of_rows | {use.role for use in self.columns}

    def using(self, *roles: str) -> list[Use]:
        """The columns that have one of these roles."""
        return [use for use in self.columns if use.role in roles]


@dataclass(frozen=True)
class Recipe:
    """The plans of all the tables that make up one reading."""

    tables: list[Plan]
    options: dict[str, Any] = field(default_factory=dict)  # corrections that no plan records

    def to_json(self) -> str:
        """The text of a recipe's file."""
        content = {"format": FORMAT, "version": VERSION, **_saved(self)}
        return json.dumps(content, ensure_ascii=False, indent=1) + "\n"


def _saved(value: Any) -> Any:
    """The value as JSON's own types, without the fields that have their default."""
    if is_dataclass(value):
        defaults = {each.name: _default_of(each) for each in fields(value)}
        return {name: _saved(item) for name, item in vars(value).items() if item != defaults[name]}
    if isinstance(value, Mapping):
        return {name: _saved(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_saved(item) for item in value]
    return value


def _default_of(declared: Field[Any]) -> Any:
    """A field's default, or MISSING if it has none."""
    return declared.default if declared.default_factory is MISSING else declared.default_factory()


def is_recipe(content: object) -> bool:
    """Whether a file's content starts as a recipe does."""
    return isinstance(content, bytes) and f'"{FORMAT}"'.encode() in content[:200]


def parse_recipe(content: bytes | Mapping[str, Any]) -> Recipe:
    """Read a recipe's JSON, raising InputError if it is damaged or of a later version."""
    remedy = "Save it again from the Data page, or with agestd read --save-recipe."
    try:
        saved = content if isinstance(content, Mapping) else json.loads(content[:_MOST_BYTES])
        version = saved["version"] if saved["format"] == FORMAT else None
    except (ValueError, LookupError, TypeError, RecursionError):
        version = None
    if not isinstance(version, int):
        raise InputError(f"This is not a recipe, or it is damaged. {remedy}")
    if version > VERSION:
        raise InputError(
            f"The recipe is of version {version}, and this agestd reads up to {VERSION}. Upgrade "
            "agestd."
        )
    try:
        entries = {name: item for name, item in saved.items() if name not in ("format", "version")}
        recipe: Recipe = loaded(Recipe, entries, "the recipe")
        _check(recipe)
    except ValueError as error:
        raise InputError(f"The recipe is damaged: {error}. {remedy}") from None
    return recipe


def loaded(kind: Any, value: Any, where: str) -> Any:
    """Turn a value from JSON or TOML into the type `kind`, checked against its annotations."""
    if kind is Any:
        return value
    json_type = dict if is_dataclass(kind) else get_origin(kind) or kind
    allowed: Any = int | float if json_type is float else json_type
    if not isinstance(value, allowed):
        raise ValueError(f"{where} cannot be {quoted(value)}")
    if is_dataclass(kind):
        return _loaded_dataclass(kind, value, where)
    if json_type is list:
        (item_kind,) = get_args(kind)
        return [loaded(item_kind, item, where) for item in value]
    if json_type is dict:
        _, item_kind = get_args(kind)
        return {name: loaded(item_kind, item, where) for name, item in value.items()}
    return value


def _loaded_dataclass(kind: Any, entries: Mapping[str, Any], where: str) -> Any:
    hints = get_type_hints(kind)
    required = {each.name for each in fields(kind) if _default_of(each) is MISSING}
    unknown, missing = entries.keys() - hints.keys(), required - entries.keys()
    if unknown or missing:
        raise ValueError(f"{quoted(min(unknown | missing))} is unknown or missing in {where}")
    values = {name: loaded(hints[name], item, quoted(name)) for name, item in entries.items()}
    return kind(**values)


def _check(recipe: Recipe) -> None:
    if not recipe.tables or not all(plan.columns for plan in recipe.tables):
        raise ValueError("it has no table")
    for plan in recipe.tables:
        for use in plan.columns:
            _check_use(use)


def _check_use(use: Use) -> None:
    meanings = use.meanings.values()
    known_meanings = all(meaning.role in (*MEASURES, "ignore") for meaning in meanings)
    if use.role not in ROLES or not known_meanings or use.column < 0:
        raise ValueError(f"{quoted(use.name)} has a role or place that does not exist")
    scales = [use.scale, *(meaning.scale for meaning in meanings)]
    if not all(0 < scale < math.inf for scale in scales):
        raise ValueError(f"the scale of {quoted(use.name)} is not above zero")
