"""The questions that can be asked of a table. Each joins data, settings and methods in a result."""

import textwrap
from collections.abc import Callable
from typing import Protocol

from agestd.model.arguments import P, T, public
from agestd.model.settings import OPTIONS
from agestd.model.table import Table
from agestd.reading import Sources, read

Data = Table | Sources
_HELP = {
    "data": "A table from `agestd.read`, or anything that it reads: a path, bytes, a pandas\n"
    'or polars DataFrame, a list of them, or "sample:NAME".',
    "standard": 'The id of a published standard, such as "esp2013" or "us2000"; "pooled", "mean",\n'
    '"group:NAME" or "own"; a file; or a mapping of age bands to weights.',
    **OPTIONS,
}


class Memo(Protocol):
    """Makes a call, or recalls its result. The app thus shares work between standards."""

    def __call__(self, make: Callable[P, T], /, *arguments: P.args, **options: P.kwargs) -> T: ...


def as_table(data: Data) -> Table:
    return data if isinstance(data, Table) else read(data)


def analysis(function: Callable[P, T]) -> Callable[P, T]:
    """A public analysis. Its docstring describes its own keywords, and gains the shared ones."""
    own = {line.strip() for line in (function.__doc__ or "").splitlines()}
    code = function.__code__
    shared = {
        name: f"{name}\n{textwrap.indent(_HELP[name], '    ')}"
        for name in code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        if name in _HELP and name not in own
    }
    first = [shared.pop(name) for name in ("data", "standard") if name in shared]
    return public(function, {"data": "\n".join(first), "options": "\n".join(shared.values())})
