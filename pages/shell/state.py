"""What a visitor has chosen. It is held as text, so that the address can hold it too."""

import secrets
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import streamlit as st

from agestd.errors import listing, quoted
from agestd.model.standard import Standard
from agestd.model.table import Table
from pages.shell.cache import Cache

if TYPE_CHECKING:
    from agestd.places.atlases import Atlas
    from agestd.reading.files.sources import File
    from pages.shell.datasets import Upload
    from pages.shell.draft import Draft

P = ParamSpec("P")
T = TypeVar("T")
Choices = Mapping[str, str | Sequence[str]]

UPLOAD = "upload"
# Choices that say nothing about any data. They outlive a change of data, and may go into the
# address of a view of uploaded data. A name's part before the dot stands for its family.
_LASTING = {
    "data",
    "standard",
    "per",
    "ci",
    "level",
    "rule",
    "log",
    "present",
    "tab",
    "adjust",
    "crude",
    "story",
    "lab",
    "learn",
    "case",
    "standards",
    "dial",
    "calculator",
    "smr",
    "summary",
}
_ABOUT_DATA = {
    "by",
    "where",
    "keep",
    "against",
    "ages",
    "measure",
    "fill",
    "bands",
    "spread",
    "a",
    "b",
    "also",
    "working",
    "risk",
    "factor",
    "reference",
    "trend",
    "standard_group",
    "explore",
    "order",
    "map",
}
MOST_RESULTS = 18
_shared, _versions = Cache(1000), count()
_STEP = "step"  # in an address, the number under which the private choices are held
# What a sample that stands in for unsuitable data takes from its own defaults.
_ABOUT_ROWS = {"by", "where", "keep", "ages", "measure", "fill", "bands", "spread"}


@dataclass
class Belongings:
    """What the visitor has brought."""

    upload: "Upload | None" = None
    draft: "Draft | None" = None
    standard: Standard | None = None
    reference: tuple[str, Table] | None = None
    boundaries: "tuple[File, Sequence[Atlas]] | None" = None
    version: int = field(init=False, compare=False)  # new with each change of a part

    def __setattr__(self, name: str, value: object) -> None:
        super().__setattr__(name, value)
        super().__setattr__("version", next(_versions))

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.upload, self.draft, self.standard, self.reference, self.boundaries)

    def __bool__(self) -> bool:
        return any(part is not None for part in self.parts)


@dataclass(eq=False)
class Visitor:
    token: str = field(default_factory=secrets.token_hex)
    own: Belongings = field(default_factory=Belongings)
    chosen: dict[str, list[str]] = field(default_factory=dict)
    defaults: Choices = field(default_factory=dict)  # those of the current data
    unchecked: set[str] = field(default_factory=set)  # came from a link and may be stale
    data_version: int = 0  # for widgets whose values belong to one set of data
    turn: int = 0  # of the last move in a live view
    borrowing: bool = False  # this run shows a sample in place of the chosen data
    page: str = ""  # of the last run
    written: dict[str, list[str]] = field(default_factory=dict)
    touched: bool = False  # since the address was last written
    notices: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    steps: list[dict[str, list[str]]] = field(default_factory=list)  # private choices, for Back
    wanted: str = ""  # a download that has yet to be handed over
    results: Cache = field(default_factory=lambda: Cache(MOST_RESULTS))


def visitor() -> Visitor:
    try:
        return st.session_state["visitor"]
    except KeyError:
        return st.session_state.setdefault("visitor", Visitor())


def _family(name: str) -> str:
    return name.partition(".")[0]


def own_name(name: str) -> str:
    """Choices made in a borrowed world are kept apart from those about the visitor's data."""
    return f"explore.{name}" if visitor().borrowing else name


def is_setting(name: str) -> bool:
    return _family(name) in _LASTING | _ABOUT_DATA


def _in_address() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def stay() -> None:
    """For a run that a widget started. Its address may be from before the last one was written."""
    visitor().touched = True


def read_address() -> None:
    """Take on the view in the address: on arrival, and after the browser's Back or Forward."""
    current, given = visitor(), _in_address()
    if current.touched or not given or given == current.written:
        return
    known = {name: values for name, values in given.items() if is_setting(name)}
    step = "".join(given.get(_STEP, ()))
    private = current.steps[int(step)] if step in map(str, range(len(current.steps))) else {}
    current.chosen = (private if given.get("data") == [UPLOAD] else {}) | known
    current.unchecked, current.written = set(known), given
    if unknown := given.keys() - known.keys() - {_STEP}:
        current.touched = True
        current.notices.append(
            "The link has a setting that this app does not know: "
            f"{listing(map(quoted, sorted(unknown)))}."
        )


def address() -> dict[str, list[str]]:
    """The choices that a link holds. Labels from uploaded data are never among them."""
    chosen = visitor().chosen
    if chosen.get("data") != [UPLOAD]:
        return dict(chosen)
    return {name: values for name, values in chosen.items() if _family(name) in _LASTING}


def write_address(page: str) -> None:
    """Every write is a step in the browser's history, so going back must not cause another."""
    current = visitor()
    wanted, given = address(), _in_address()
    if private := {n: values for n, values in current.chosen.items() if n not in wanted}:
        current.steps += [private] * (private not in current.steps)
        wanted[_STEP] = [str(current.steps.index(private))]
    # A link to a page has no settings, even if it is to the page that is already shown.
    if (current.touched or page != current.page or not given) and wanted != given:
        st.query_params.from_dict(wanted)
    current.page, current.written, current.touched = page, _in_address(), False


def _as_list(value: str | Sequence[str]) -> list[str]:
    return [value] if isinstance(value, str) else list(value) or [""]


def store(name: str, value: str | Sequence[str]) -> None:
    visitor().chosen[name] = _as_list(value)
    visitor().unchecked.discard(name)
    visitor().touched = True


def store_all(choices: Choices) -> None:
    for name, value in choices.items():
        store(name, value)


def forget(*names: str) -> None:
    for name in names:
        visitor().chosen.pop(name, None)
    visitor().touched = True


def switch_data(source: str, choices: Choices | None = None) -> None:
    current = visitor()
    current.chosen = {
        name: values for name, values in current.chosen.items() if _family(name) in _LASTING
    }
    current.chosen.pop("dial.drawn", None)  # its shares are of the last data's bands
    current.results.clear()
    current.data_version += 1
    store_all({"data": source, **(choices or {})})


def reject(name: str) -> None:
    """Pass over a choice that does not fit, and if it came from a link, say so and drop it."""
    current = visitor()
    if name in current.unchecked:
        current.unchecked.discard(name)
        values = listing(map(quoted, current.chosen.get(name, [])))
        forget(name)
        current.notices.append(
            f"The link asks for {name} = {values}, which is not available here. The default is "
            "shown instead."
        )


def recall(name: str, parse: Callable[[list[str]], T], default: T) -> T:
    """The visitor's choice, or else the data's default. `parse` raises ValueError on a misfit."""
    current = visitor()
    if name in current.chosen and not (current.borrowing and _family(name) in _ABOUT_ROWS):
        try:
            value = parse(current.chosen[name])
        except ValueError:
            reject(name)
        else:
            current.unchecked.discard(name)
            return value
    try:
        return parse(_as_list(current.defaults[name]))
    except (KeyError, ValueError):
        return default


def recall_many(name: str, options: Collection[str], default: Sequence[str] = ()) -> list[str]:
    def parse(values: list[str]) -> list[str]:
        if values != [""] and not all(value in options for value in values):
            raise ValueError
        return [value for value in dict.fromkeys(values) if value]

    return recall(name, parse, list(default))


def recall_one(name: str, options: Collection[str], default: str) -> str:
    def parse(values: list[str]) -> str:
        if values[-1] not in options:
            raise ValueError
        return values[-1]

    return recall(name, parse, default)


def remember(key: Hashable, compute: Callable[[], T], weight: float = 1) -> T:
    """Visitors who have brought nothing share their results. Any other has a small cache alone."""
    current = visitor()
    return (current.results if current.own else _shared).get(key, compute, weight)


def drawn(make: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
    """`make(*arguments)`, remembered: for pictures, tables and words about remembered results."""
    key = (make, *map(_frozen, arguments), *options.items())
    return remember(key, lambda: make(*arguments, **options), 0.25)


def computed(make: Callable[P, T], /, *arguments: P.args, **options: P.kwargs) -> T:
    """The same for results themselves, which take more room."""
    return remember((make, *arguments, *options.items()), lambda: make(*arguments, **options))


def _frozen(value: Any) -> Hashable:
    if isinstance(value, Mapping):
        return tuple(value.items())
    return tuple(value) if isinstance(value, list) else value
