"""A recipe: which cells are the table and what each means. Plain data, saved as JSON.

Detection proposes one, and building follows one. Rows and columns count from 1.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from typing import Any, get_args, get_origin, get_type_hints

from agestd.errors import InputError, quoted
from agestd.reading.context import MEASURES, ROLES

FORMAT, VERSION = "agestd recipe", 1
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
    """One column. A number times `scale` is people, events, or a rate per person and year."""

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
    """One table."""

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

    def using(self, *roles: str) -> list[Use]:
        return [use for use in self.columns if use.role in roles]


@dataclass(frozen=True)
class Recipe:
    tables: list[Plan]
    options: dict[str, Any] = field(default_factory=dict)  # corrections that no plan records

    def to_json(self) -> str:
        content = {"format": FORMAT, "version": VERSION, **_saved(self)}
        return json.dumps(content, ensure_ascii=False, indent=1) + "\n"


def _saved(value: Any) -> Any:
    """Without the entries that have their default."""
    if is_dataclass(value):
        usual = {
            f.name: f.default if f.default_factory is MISSING else f.default_factory()
            for f in fields(value)
        }
        return {name: _saved(item) for name, item in vars(value).items() if item != usual[name]}
    if isinstance(value, Mapping):
        return {name: _saved(item) for name, item in value.items()}
    return [*map(_saved, value)] if isinstance(value, list) else value


def is_recipe(content: object) -> bool:
    return isinstance(content, bytes) and f'"{FORMAT}"'.encode() in content[:200]


def parse_recipe(content: bytes | Mapping[str, Any]) -> Recipe:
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
        recipe: Recipe = _loaded(Recipe, entries, "the recipe")
        _check(recipe)
    except ValueError as error:
        raise InputError(f"The recipe is damaged: {error}. {remedy}") from None
    return recipe


def _loaded(kind: Any, value: Any, where: str) -> Any:
    shape = dict if is_dataclass(kind) else get_origin(kind) or kind
    if kind is Any:
        return value
    allowed: Any = int | float if shape is float else shape
    if not isinstance(value, allowed):
        raise ValueError(f"{where} cannot be {quoted(value)}")
    if is_dataclass(kind):
        hints = get_type_hints(kind)
        needed = {f.name for f in fields(kind) if f.default is f.default_factory}
        if odd := (value.keys() - hints.keys()) | (needed - value.keys()):
            raise ValueError(f"{quoted(min(odd))} is unknown or missing in {where}")
        return kind(**{n: _loaded(hints[n], v, quoted(n)) for n, v in value.items()})  # type: ignore[operator]
    if shape is list:
        return [_loaded(get_args(kind)[0], item, where) for item in value]
    if shape is dict:
        return {name: _loaded(get_args(kind)[1], item, where) for name, item in value.items()}
    return value


def _check(recipe: Recipe) -> None:
    if not recipe.tables or not all(plan.columns for plan in recipe.tables):
        raise ValueError("it has no table")
    for use in (use for plan in recipe.tables for use in plan.columns):
        meant = {meaning.role for meaning in use.meanings.values()}
        if use.role not in ROLES or not meant <= {*MEASURES, "ignore"} or use.column < 0:
            raise ValueError(f"{quoted(use.name)} has a role or place that does not exist")
        if not all(0 < part.scale < math.inf for part in (use, *use.meanings.values())):  # type: ignore[attr-defined]
            raise ValueError(f"the scale of {quoted(use.name)} is not above zero")
