"""What the public functions do with their arguments before using them."""

import inspect
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from functools import wraps
from numbers import Real
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from agestd.errors import InputError, listing, quoted

P = ParamSpec("P")
T = TypeVar("T")

# A pandas Series is taken as a mapping, as a table, or else as a list, by the argument's name.
_MAPPINGS = {
    "standard", "baseline", "observed", "where", "columns", "age_labels", "population_where",
    "units",
}  # fmt: skip
_TABLES = {"data", "source", "population", "reference"}
_keywords: dict[str, Collection[str]] = {}  # of each public function that has been imported


def public(function: Callable[P, T], shared_help: Mapping[str, str] = {}) -> Callable[P, T]:
    """Wrap a public function so that it takes NumPy, pandas and polars values as plain ones.

    A wrong keyword gets an error that suggests the right one. Each text of `shared_help` replaces
    its name, in braces, in the function's docstring.
    """
    signature = inspect.signature(function)
    names = list(signature.parameters)
    _keywords[function.__name__] = names

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> T:
        for name in kwargs:
            if name not in names:
                raise TypeError(_wrong_keyword(function.__name__, name))
        positional = [_plain(value, name) for name, value in zip(names, args, strict=False)]
        surplus = args[len(positional) :]  # passed on, so that Python reports them
        keywords = {name: _plain(value, name) for name, value in kwargs.items()}
        return function(*positional, *surplus, **keywords)

    call.__doc__ = inspect.cleandoc(function.__doc__ or "")
    for name, text in shared_help.items():
        call.__doc__ = call.__doc__.replace(f"{{{name}}}", text)
    # Spelt out, the types would fill the screen; the docstring gives them in words.
    call.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    )
    return call


def _wrong_keyword(function: str, keyword: str) -> str:
    """Word the error for an unknown keyword, with the best hint available."""
    problem = f"{function}() has no keyword {keyword!r}."
    own = list(_keywords[function])
    near = get_close_matches(keyword.lower(), own, n=1)
    differs_only_in_plural = bool(near) and near[0].rstrip("s") == keyword.rstrip("s")
    owners = [f"agestd.{name}" for name, known in _keywords.items() if keyword in known]
    if owners and not differs_only_in_plural:
        return f"{problem} It belongs to {listing(owners)}."
    if not near:
        words = set(keyword.split("_"))
        near = [name for name in own if words.intersection(name.split("_"))]
    if near:
        return f"{problem} Did you mean {near[0]!r}?"
    return f"{problem} It takes {listing(own, 30)}."


def _plain(value: Any, name: str | None = None) -> Any:
    """Convert the argument `name` to built-in Python types. Tables stay as they are."""
    if isinstance(value, pd.Series) and name in _TABLES:
        return value.to_frame()
    if isinstance(value, pd.Series) and name in _MAPPINGS:
        if not value.index.is_unique:
            twice = value.index[value.index.duplicated()][0]
            raise InputError(f"{name} lists {quoted(twice)} more than once. Give it one value.")
        value = value.to_dict()
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.floating):  # by way of text, so that float32's 0.95 stays 0.95
        return float(str(value))
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and not value.ndim:
        return _plain(value[()])
    if hasattr(value, "tolist") or hasattr(value, "to_list"):
        return [_plain(item) for item in value]
    if type(value) in (list, tuple):
        # Each item of a list of tables is a table too.
        item_name = name if name in _TABLES else None
        return type(value)(_plain(item, item_name) for item in value)
    return value


def number_from(value: object, name: str) -> float:
    """Return the value if it is one number, and otherwise raise an InputError that names it."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} is {value!r:.60}, which is not a number. Give one number.")
    return value  # type: ignore[return-value]


def label_from(value: object) -> str:
    """Spell a label as the table does: 2012.0 is "2012", and ("Men", 2012) is "Men, 2012"."""
    if isinstance(value, tuple | list):
        return ", ".join(map(label_from, value))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
