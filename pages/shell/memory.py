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

from agestd.model.limits import DEFAULT_MEMORY, MEMORY_VARIABLE
from agestd.model.table import Table
from agestd.reading.files import isolation
from agestd.reading.files.isolation import NoRoom
from agestd.reading.files.sources import File
from pages.shell.visitor import Visitor, current_visitor
from pages.shell.visitor_data import VisitorData

# Estimates, as multiples of a thing's own size.
_TABLE_WITH_RESULTS, _FILE_WHILE_READ, _BOUNDARIES_WITH_MAPS = 3, 4, 2
_LARGE_BYTES = 5e6
_SHARE_FOR_ONE_PARSER = 0.9  # of the free memory, so that others can still bring small files

# Visitors with data, each with the time at which they left, or None while they are connected.
_owners: dict[Visitor, float | None] = {}
_reserved: dict[Visitor, int] = {}  # bytes held for files that are being read
_held_by_parsers: list[int] = []  # bytes, for each parser that is running
_accounts_lock, _large_file_lock = threading.RLock(), threading.Lock()


def size_of(*parts: Table | Sequence[File] | None) -> int:
    """The bytes that these tables and files are expected to take."""
    total = 0
    for part in parts:
        if isinstance(part, Table):
            arrays = sum(array.nbytes for array in part.cells.arrays.values())
            total += _TABLE_WITH_RESULTS * (arrays + int(part.keys.memory_usage().sum()))
        elif part:
            total += sum(len(file.content) for file in part)
    return total


def _bytes_held(own: VisitorData) -> int:
    total = 0
    if own.upload:
        total += size_of(own.upload.table)
    if own.draft:
        total += size_of(own.draft.files)
        if not (own.upload and own.upload.table is own.draft.table):
            total += size_of(own.draft.table)
    if own.reference:
        total += size_of(own.reference[1])
    if own.boundaries:
        total += _BOUNDARIES_WITH_MAPS * size_of([own.boundaries.file])
    return total


def _limit() -> float:
    return 1e6 * float(os.environ.get(MEMORY_VARIABLE, DEFAULT_MEMORY))


@contextmanager
def _reserve_for_parser(wanted: int) -> Iterator[int]:
    """Hold the bytes that a parser may take, or as many as are free, and give their number."""
    with _accounts_lock:
        used = sum(_bytes_held(visitor.own) for visitor in _owners)
        used += sum(_reserved.values()) + sum(_held_by_parsers)
        granted = int(min(wanted, _SHARE_FOR_ONE_PARSER * max(_limit() - used, 0)))
        _held_by_parsers.append(granted)
    try:
        yield granted
    finally:
        with _accounts_lock:
            _held_by_parsers.remove(granted)


isolation.reserve_memory = _reserve_for_parser


def check_room(needed: int, replaces_data: bool = False) -> None:
    """Raise NoRoom unless `needed` more bytes fit.

    With `replaces_data`, what this visitor holds now is about to be let go, so is not counted.
    """
    limit, visitor = _limit(), current_visitor()
    with _accounts_lock:
        staying = [other for other in _owners if other is not visitor or not replaces_data]
        used = sum(_bytes_held(other.own) for other in staying)
        used += sum(size for other, size in _reserved.items() if other is not visitor)
        used += sum(_held_by_parsers)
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
    visitor, size = current_visitor(), size_of(files)
    with _accounts_lock:
        check_room(_FILE_WHILE_READ * size, replaces_data)
        _reserved[visitor] = _FILE_WHILE_READ * size
        _owners.setdefault(visitor, None)
    try:
        with _large_file_lock if size > _LARGE_BYTES else nullcontext():
            yield
    finally:
        with _accounts_lock:
            _reserved.pop(visitor, None)


def _on_leaving(visitor: Visitor) -> None:
    """Free a visitor's data once Streamlit would no longer let their connection come back."""
    with _accounts_lock:
        left = _owners[visitor] = time.monotonic()
    timer = threading.Timer(st.get_option("server.disconnectedSessionTTL"), _free, (visitor, left))
    timer.daemon = True
    timer.start()


def _free(visitor: Visitor, left: float | None) -> None:
    """Drop the data of a visitor who `left` at that time, unless they have been back since."""
    with _accounts_lock:
        if left is None or _owners.get(visitor) != left:
            return
        del _owners[visitor]
        was_large = _bytes_held(visitor.own) > _LARGE_BYTES
        visitor.own, visitor.private_steps, visitor.last_working = VisitorData(), [], None
        visitor.results.clear()
        # Under a new token, a tab that does come back is asked for its work like any new one.
        visitor.token = secrets.token_hex()
    if was_large:
        gc.collect()
        pa.default_memory_pool().release_unused()


def free_earlier_visit(token: str) -> None:
    """After a reload, free the same person's last visit without waiting for its timer."""
    with _accounts_lock:
        earlier = [(other, left) for other, left in _owners.items() if other.token == token]
    for other, left in earlier:
        _free(other, left)


@st.cache_resource(scope="session", on_release=_on_leaving, show_spinner=False)
def _while_connected(token: str) -> Visitor:
    """Streamlit releases this when the connection drops, and has no other public sign of that."""
    with _accounts_lock:
        _owners[current_visitor()] = None
    return current_visitor()


def watch_for_leaving() -> None:
    """Count this visitor's data against the limit, and arrange to free them afterwards."""
    visitor = current_visitor()
    if visitor.own or visitor in _owners:
        _while_connected(visitor.token)
