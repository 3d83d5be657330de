"""The analyses. Each applies statistical methods to a table and returns a result."""

import inspect
import textwrap
from collections.abc import Callable
from functools import wraps
from typing import Any, Protocol

from agestd.analysis.idle_options import chosen_options, noting_idle_options
from agestd.model.arguments import P, T, public
from agestd.model.settings import OPTIONS
from agestd.model.table import Table
from agestd.reading import Sources, files_of, read
from agestd.reading.combining.files import Reading
from agestd.reading.rate_series import read_table_or_rates

Data = Table | Sources
_HELP = {
    "data": "A table from `agestd.read`, or anything that it reads: a path, bytes, a pandas\n"
    'or polars DataFrame, a list of them, or "sample:NAME".',
    "standard": 'The id of a published standard, such as "esp2013" or "us2000"; "pooled", "mean",\n'
    '"group:NAME" or "own"; a file; or a mapping of age bands to weights.',
    **OPTIONS,
}


class Memo(Protocol):
    """Calls a function, or returns its cached result, so that the app can reuse work."""

    def __call__(self, make: Callable[P, T], /, *arguments: P.args, **options: P.kwargs) -> T: ...


def as_table(data: Data) -> Table:
    """Return the data as a table, reading them first if they are not one already."""
    return data if isinstance(data, Table) else read(data)


def analysis(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a function as a public analysis, and complete its docstring.

    The docstring's {data} and {options} are replaced by the help for the arguments that all
    analyses share, apart from any that the docstring describes itself. A call with an option that
    the analysis cannot use gets a note that says so.
    """
    docstring_lines = {line.strip() for line in (function.__doc__ or "").splitlines()}
    data_help, options_help = [], []
    for name in inspect.signature(function).parameters:
        if name not in _HELP or name in docstring_lines:
            continue
        entry = f"{name}\n{textwrap.indent(_HELP[name], '    ')}"
        if name in ("data", "standard"):
            data_help.append(entry)
        else:
            options_help.append(entry)
    shared_help = {"data": "\n".join(data_help), "options": "\n".join(options_help)}
    return public(_with_notes_on_idle_options(function), shared_help)


def _with_notes_on_idle_options(function: Callable[P, T]) -> Callable[P, T]:
    """Wrap an analysis so that its result's notes name any option that it could not use."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Any, **options: Any) -> T:
        if not chosen_options(options):
            return function(*args, **options)
        bound = signature.bind(*args, **options)
        data = bound.arguments["data"]
        if "rate_column" in signature.parameters and not isinstance(data, Table):
            time, rate_column = options.get("time"), options.get("rate_column")
            data = read_table_or_rates(files_of(data), [], Reading({}), time, rate_column)
        bound.arguments["data"] = noting_idle_options(function.__name__, as_table(data), options)
        return function(*bound.args, **bound.kwargs)

    return call
