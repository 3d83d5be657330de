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

# A Series stands for a mapping where its labels matter, and elsewhere for a list.
_LABELLED = {"standard", "baseline", "observed", "where", "columns", "age_labels"}
_LABELLED |= {"population_where", "units"}
_TABLES = {"data", "source", "population", "reference"}
_keywords: dict[str, Collection[str]] = {}


def public(function: Callable[P, T], shared_help: Mapping[str, str] = {}) -> Callable[P, T]:
    """Take NumPy, pandas and polars values as plain ones, and say what a wrong keyword should be.

    Each text of `shared_help` replaces its name, in braces, in the docstring.
    """
    signature = inspect.signature(function)
    names = _keywords[function.__name__] = list(signature.parameters)

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> T:
        if unknown := [name for name in kwargs if name not in names]:
            raise TypeError(_wrong_keyword(function.__name__, unknown[0]))
        plain = [_plain(value, name) for name, value in zip(names, args, strict=False)]
        keywords = {name: _plain(value, name) for name, value in kwargs.items()}
        return function(*plain, *args[len(plain) :], **keywords)

    call.__doc__ = inspect.cleandoc(function.__doc__ or "")
    for name, text in shared_help.items():
        call.__doc__ = call.__doc__.replace(f"{{{name}}}", text)
    # Spelt out, the types would fill the screen; the docstring gives them in words.
    call.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    )
    return call


def _wrong_keyword(function: str, keyword: str) -> str:
    problem = f"{function}() has no keyword {keyword!r}."
    own = list(_keywords[function])
    near = get_close_matches(keyword.lower(), own, n=1)
    owners = [f"agestd.{name}" for name, known in _keywords.items() if keyword in known]
    if owners and not (near and near[0].rstrip("s") == keyword.rstrip("s")):
        return f"{problem} It belongs to {listing(owners)}."
    near = near or [name for name in own if {*name.split("_")} & {*keyword.split("_")}]
    if near:
        return f"{problem} Did you mean {near[0]!r}?"
    return f"{problem} It takes {listing(own, 30)}."


def _plain(value: Any, name: str = "") -> Any:
    if isinstance(value, pd.Series) and name in _TABLES:
        return value.to_frame()
    if isinstance(value, pd.Series) and name in _LABELLED:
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
        return type(value)(_plain(item, name if name in _TABLES else "") for item in value)
    return value


def number_from(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} is {value!r:.60}, which is not a number. Give one number.")
    return value  # type: ignore[return-value]


def label_from(value: object) -> str:
    """A label as the table spells it: 2012.0 is "2012", and ("Men", 2012) is "Men, 2012"."""
    if isinstance(value, tuple | list):
        return ", ".join(map(label_from, value))
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
