"""One limit on the memory that all visitors' data may take, and freeing that of those who left."""

import gc
import os
import secrets
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

import pyarrow as pa
import streamlit as st

from agestd.errors import InputError
from agestd.model.limits import DEFAULT_MEMORY, MEMORY_VARIABLE
from agestd.model.table import Table
from agestd.reading.files.sources import File
from pages.shell import state
from pages.shell.state import Belongings, Visitor

_WITH_RESULTS, _WHILE_READ = 3, 4  # times a table's own size; times a file's
_LARGE = 5e6
_owners: dict[Visitor, float | None] = {}  # with when each left
_reserved: dict[Visitor, int] = {}
_books, _large_reading = threading.RLock(), threading.Lock()


class NoRoom(InputError):
    pass


def size_of(*parts: Table | Sequence[File] | None) -> int:
    total = 0
    for part in parts:
        if isinstance(part, Table):
            arrays = sum(array.nbytes for array in part.cells.arrays.values())
            total += _WITH_RESULTS * (arrays + int(part.keys.memory_usage().sum()))
        else:
            total += sum(len(file.content) for file in part or ())
    return total


def _held(own: Belongings) -> int:
    tables = {own.upload and own.upload.table, own.draft and own.draft.table}
    held = size_of(*tables, own.draft and own.draft.files, own.reference and own.reference[1])  # type: ignore[arg-type]
    return held + 2 * size_of(own.boundaries and own.boundaries[:1])


def check_room(needed: int, replaces_data: bool = False) -> None:
    """With `replaces_data`, what this visitor holds now is about to be let go."""
    limit, visitor = 1e6 * float(os.environ.get(MEMORY_VARIABLE, DEFAULT_MEMORY)), state.visitor()
    with _books:
        used = sum(
            _held(other.own) for other in _owners if not (replaces_data and other is visitor)
        )
        used += sum(size for other, size in _reserved.items() if other is not visitor)
    if used + needed > limit:
        raise NoRoom(
            f"The server has no room for this now. It needs about {max(needed / 1e6, 0.1):,.1f} "
            f"MB, and {max(limit - used, 0) / 1e6:,.1f} of its {limit / 1e6:,g} MB are free. "
            "Nothing of yours has changed. Try a smaller file or again later, or ask for the app "
            "to be started with a larger --max-memory."
        )


@contextmanager
def room_for(files: Sequence[File], replaces_data: bool = False) -> Iterator[None]:
    """Hold room while files are read. Large ones take turns, so that their peaks never add up."""
    visitor, size = state.visitor(), size_of(files)
    with _books:
        check_room(_WHILE_READ * size, replaces_data)
        _reserved[visitor] = _WHILE_READ * size
        _owners.setdefault(visitor, None)
    try:
        with _large_reading if size > _LARGE else nullcontext():
            yield
    finally:
        with _books:
            _reserved.pop(visitor, None)


def _leaves(visitor: Visitor) -> None:
    """Streamlit lets a dropped connection come back for so long, and so do we."""
    with _books:
        left = _owners[visitor] = time.monotonic()
    timer = threading.Timer(st.get_option("server.disconnectedSessionTTL"), _free, (visitor, left))
    timer.daemon = True
    timer.start()


def _free(visitor: Visitor, left: float | None) -> None:
    with _books:
        if left is None or _owners.get(visitor) != left:
            return
        del _owners[visitor]
        large = _held(visitor.own) > _LARGE
        # Under a new token, a tab that does come back is asked for its work like any new one.
        visitor.own, visitor.steps, visitor.token = Belongings(), [], secrets.token_hex()
        visitor.results.clear()
    if large:
        gc.collect()
        pa.default_memory_pool().release_unused()


def free_earlier(token: str) -> None:
    """After a reload, the same person's last visit need not wait for its timer."""
    with _books:
        earlier = [(other, left) for other, left in _owners.items() if other.token == token]
    for other, left in earlier:
        _free(other, left)


@st.cache_resource(scope="session", on_release=_leaves, show_spinner=False)
def _attend(token: str) -> Visitor:
    """Streamlit releases this when the connection drops, and has no other public sign of that."""
    with _books:
        _owners[state.visitor()] = None
    return state.visitor()


def attend() -> None:
    if (visitor := state.visitor()).own or visitor in _owners:
        _attend(visitor.token)
