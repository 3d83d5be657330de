"""Tables and standards as plain data that read back exactly, with no detection.

What is not as it was written raises ValueError or the like.
"""

import io
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from agestd.errors import Caution, Receipt, Remedy
from agestd.model import limits
from agestd.model.ages import NAMED_AGES, OLDEST, OPEN, Band, merge_overlaps
from agestd.model.arrays import Floats
from agestd.model.cells import ABSENT, Cells
from agestd.model.standard import Standard
from agestd.model.table import READY_MADE, Table
from agestd.model.words import fold

T = TypeVar("T")
_COUNTS, _BESIDE = (
    ("events", "population", "headroom"),
    ("rates", "standard", "reference", "errors"),
)
_FLAGS = ("omits_small_counts", "person_time", "estimates")
_NOTES: dict[str, type[str]] = {"note": str, "caution": Caution, "receipt": Receipt}
_HOLDS = {"events", "population", "rate", READY_MADE}


def checked(value: Any, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise ValueError
    return value


def texts(values: Any) -> list[str]:
    return [checked(value, str) for value in checked(values, list)]


def _write_bands(bands: Sequence[Band]) -> list[Any]:
    return [
        str(b) if b.is_named else [float(b.start), None if b.is_open else float(b.end)]
        for b in bands
    ]


def _read_band(given: Any) -> Band:
    if isinstance(given, str):
        names = given.split(" to ")
        return Band(NAMED_AGES[fold(names[0])], NAMED_AGES[fold(names[-1])] + 1)
    start, end = (OPEN if age is None else int(age) if age % 1 == 0 else age for age in given)
    if not 0 <= start < end or start > OLDEST:
        raise ValueError
    return Band(start, end)


def _read_bands(given: Any) -> tuple[Band, ...]:
    bands = tuple(map(_read_band, given))
    if not bands or [*bands] != sorted(set(bands)):
        raise ValueError
    return bands


def _read_keys(given: Mapping[str, Any], length: int) -> pd.DataFrame:
    columns = {name: pd.array(texts(labels), "str") for name, labels in given.items()}
    keys = pd.DataFrame(columns, index=pd.RangeIndex(length))
    if not length or (keys.duplicated().any() if columns else length > 1):
        raise ValueError
    return keys


def _write_note(note: str) -> dict[str, Any]:
    kind = next(name for name, made in _NOTES.items() if type(note) is made)
    return {kind: note} | ({"remedies": note.remedies} if isinstance(note, Caution) else {})


def _read_note(given: Mapping[str, Any]) -> str:
    (kind,) = given.keys() & _NOTES.keys()
    remedies = (
        Remedy(
            checked(label, str), checked(option, str), tuple(texts(values)), checked(column, str)
        )
        for label, option, values, column in given.get("remedies", ())
    )
    return _NOTES[kind](checked(given[kind], str), *remedies)


def write_table(table: Table) -> tuple[dict[str, Any], bytes]:
    """Its description, and a CSV with a row for each series and band."""
    about = {
        "groups": {name: table.keys[name].tolist() for name in table.group_columns},
        "bands": _write_bands(table.bands),
        "unknown_age": table.unknown_age.tolist(),
        "holds": sorted(table.holds),
        "causes": table.causes,
        "totals": dict(table.totals),
        "notes": [*map(_write_note, table.notes)],
        **{name: bool(getattr(table, name)) for name in _FLAGS},
    }
    arrays = table.cells.arrays | {name: getattr(table, name) for name in _BESIDE}
    stream = io.BytesIO()
    csv.write_csv(pa.table({n: a.ravel() for n, a in arrays.items() if a is not None}), stream)
    return about, stream.getvalue()


def read_table(about: Mapping[str, Any], content: bytes) -> Table:
    bands, unknown = _read_bands(about["bands"]), np.array(about["unknown_age"], dtype=float)
    limits.check_cells(*(shape := (len(unknown), len(bands))))
    numbers = csv.ConvertOptions(
        column_types=dict.fromkeys([*_COUNTS, "gaps", "repeats", *_BESIDE], pa.float64())
    )
    read = csv.read_csv(io.BytesIO(content), convert_options=numbers)
    arrays: dict[str, Floats] = {
        name: read[name].to_numpy().reshape(shape).copy() for name in read.column_names
    }
    events, population, headroom, gaps = (arrays.pop(name) for name in (*_COUNTS, "gaps"))
    repeats = arrays.pop("repeats", None)
    keys, holds = _read_keys(about["groups"], len(unknown)), frozenset(texts(about["holds"]))
    causes, totals = tuple(texts(about["causes"])), checked(about["totals"], dict)
    needed = {"rates", "errors"} if READY_MADE in holds else {"rates"} if "rate" in holds else set()
    sound = (
        unknown.ndim == 1
        and all(
            np.isfinite(counts).all() and (counts >= 0).all()
            for counts in (events, population, unknown)
        )
        and (headroom >= 0).all()
        and (repeats is None or (repeats >= 0).all())
        and np.isin(gaps, range(16)).all()
        and not any((values < 0).any() for values in arrays.values())
        and holds <= _HOLDS
        and needed <= arrays.keys() <= {*_BESIDE}
        and {*causes, *totals} <= {*keys.columns}
    )
    cells = Cells(events, population, headroom, gaps.astype(np.uint8), repeats) if sound else None
    if cells is None or _overlap(bands, cells):
        raise ValueError
    rest: dict[str, Any] = arrays | {name: checked(about[name], bool) for name in _FLAGS}
    notes = tuple(map(_read_note, about["notes"]))
    return Table(keys, bands, cells, unknown, holds, notes, causes, totals, **rest)


def _overlap(bands: Sequence[Band], cells: Cells) -> bool:
    """Whether some series counts an age twice."""
    starts, ends = np.array(bands).T
    reached = np.maximum.accumulate(np.where(present := ~cells.has(ABSENT), ends, 0), axis=1)
    return bool((present[:, 1:] & (reached[:, :-1] > starts[1:])).any())


def write_standard(standard: Standard) -> dict[str, Any]:
    return {
        "name": standard.name,
        "citation": standard.citation,
        "bands": _write_bands(standard.bands),
        "layers": {name: standard.layers[name].tolist() for name in standard.layers.columns},
        "weights": standard.by_layer.tolist(),
    }


def read_standard(about: Mapping[str, Any]) -> Standard:
    bands, weights = _read_bands(about["bands"]), np.array(about["weights"], dtype=float)
    fits = weights.shape[1:] == (len(merge_overlaps(bands)),) == (len(bands),)
    if not (fits and weights.min() >= 0 and 0 < weights.sum() < np.inf):
        raise ValueError
    name, citation = texts([about["name"], about["citation"]])
    layers = _read_keys(about["layers"], len(weights))
    return Standard("custom", name, bands, weights, layers, citation=citation)
