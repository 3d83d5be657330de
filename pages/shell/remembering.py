"""Remember results between runs.

Visitors who have brought nothing share one large cache. Any other has a small cache alone, so that
nothing of an upload can reach someone else.
"""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, ParamSpec, TypeVar

from pages.shell.cache import Cache
from pages.shell.visitor import current_visitor

P = ParamSpec("P")
T = TypeVar("T")
LIGHT = 0.25  # the room that a picture takes, where a result takes 1
_shared = Cache(1000)


def cached(key: Hashable, compute: Callable[[], T], weight: float = 1) -> T:
    """The value of `compute()`, remembered under `key`."""
    visitor = current_visitor()
    cache = visitor.results if visitor.own else _shared
    return cache.get(key, compute, weight)


def cached_result(make: Callable[P, T], /, *arguments: P.args, **options: P.kwargs) -> T:
    """Call an analysis, unless its result for these arguments is remembered."""
    return cached((make, *arguments, *options.items()), lambda: make(*arguments, **options))


def cached_picture(make: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
    """The same for what is made from a result and is smaller: a picture, table or finding."""
    key = (make, *map(_hashable, arguments), *options.items())
    return cached(key, lambda: make(*arguments, **options), LIGHT)


def _hashable(value: Any) -> Hashable:
    if isinstance(value, Mapping):
        return tuple(value.items())
    if isinstance(value, list):
        return tuple(value)
    return value
