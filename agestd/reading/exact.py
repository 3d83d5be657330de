"""Tables and standards as plain data that read back exactly, with no detection.

Reading data that have been altered raises ValueError, or another of Python's own errors.
"""

import io
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from agestd.errors import Caution, Note, Receipt, Remedy, Topic
from agestd.model import limits
from agestd.model.ages import NAMED_AGES, OLDEST, OPEN, Band, merge_overlaps
from agestd.model.arrays import Floats
from agestd.model.cells import ABSENT, Cells
from agestd.model.notes import from_an_older_project
from agestd.model.standard import Standard
from agestd.model.subject import Subject
from agestd.model.table import READY_MADE, Table
from agestd.model.words import fold

T = TypeVar("T")
_IN_CELLS = ("events", "population", "headroom", "gaps", "repeats")
_BESIDE = ("rates", "standard", "reference", "errors")
_FLAGS = ("omits_small_counts", "person_time", "estimates")
_NOTES: dict[str, type[Note]] = {"caution": Caution, "receipt": Receipt, "note": Note}
_HOLDS = {"events", "population", "rate", READY_MADE}


def checked(value: Any, kind: type[T]) -> T:
    """The value, provided that it is of this type."""
    if not isinstance(value, kind):
        raise ValueError
    return value


def texts(values: Any) -> list[str]:
    """The values, provided that they are a list of strings."""
    return [checked(value, str) for value in checked(values, list)]


def _write_band(band: Band) -> str | list[float | None]:
    if band.is_named:
        return str(band)
    return [float(band.start), None if band.is_open else float(band.end)]


def _read_age(given: Any) -> float:
    if given is None:
        return OPEN
    return int(given) if given % 1 == 0 else given


def _read_band(given: Any) -> Band:
    if isinstance(given, str):
        names = given.split(" to ")
        return Band(NAMED_AGES[fold(names[0])], NAMED_AGES[fold(names[-1])] + 1)
    start, end = map(_read_age, given)
    if not 0 <= start < end or start > OLDEST:
        raise ValueError("not an age band")
    return Band(start, end)


def _read_bands(given: Any) -> tuple[Band, ...]:
    bands = tuple(map(_read_band, given))
    if not bands or list(bands) != sorted(set(bands)):
        raise ValueError("the bands are not in order")
    return bands


def _read_keys(given: Mapping[str, Any], length: int) -> pd.DataFrame:
    columns = {name: pd.array(texts(labels), "str") for name, labels in given.items()}
    keys = pd.DataFrame(columns, index=pd.RangeIndex(length))
    repeated = keys.duplicated().any() if columns else length > 1
    if length == 0 or repeated:
        raise ValueError("the groups are missing or repeated")
    return keys


def _write_note(note: str) -> dict[str, Any]:
    if not isinstance(note, Note):
        return {"note": note}
    kind = next(name for name, note_type in _NOTES.items() if isinstance(note, note_type))
    written: dict[str, Any] = {kind: note}
    if isinstance(note, Caution):
        written["remedies"] = note.remedies
    fields = {"topic": note.topic, "groups": note.groups, "without_counts": note.without_counts}
    return written | {name: value for name, value in fields.items() if value}


def _read_note(given: Mapping[str, Any]) -> str:
    (kind,) = given.keys() & _NOTES.keys()
    text, remedies = checked(given[kind], str), map(_read_remedy, given.get("remedies", ()))
    fields: dict[str, Any] = {}
    if "topic" in given:
        fields["topic"] = Topic(given["topic"])
    if "groups" in given:
        fields["groups"] = texts(given["groups"])
    if "without_counts" in given:
        fields["without_counts"] = checked(given["without_counts"], str)
    if fields:
        return _NOTES[kind](text, *remedies, **fields)
    return from_an_older_project(text if kind == "note" else _NOTES[kind](text, *remedies))


def _read_remedy(given: Any) -> Remedy:
    label, option, values, column = given
    return Remedy(
        checked(label, str), checked(option, str), tuple(texts(values)), checked(column, str)
    )


def write_table(table: Table) -> tuple[dict[str, Any], bytes]:
    """A table as a description to save as JSON, and a CSV with a row for each series and band."""
    about = {
        "groups": {name: table.keys[name].tolist() for name in table.group_columns},
        "bands": list(map(_write_band, table.bands)),
        "unknown_age": table.unknown_age.tolist(),
        "holds": sorted(table.holds),
        "causes": table.causes,
        "totals": dict(table.totals),
        "notes": list(map(_write_note, table.notes)),
        **{name: bool(getattr(table, name)) for name in _FLAGS},
        "weighted": table.weighted,
        "subject": table.subject.to_dict(),
    }
    arrays = table.cells.arrays | {name: getattr(table, name) for name in _BESIDE}
    columns = {name: array.ravel() for name, array in arrays.items() if array is not None}
    stream = io.BytesIO()
    csv.write_csv(pa.table(columns), stream)
    return about, stream.getvalue()


def read_table(about: Mapping[str, Any], content: bytes) -> Table:
    """Read back what `write_table` wrote, checking that it is still a possible table."""
    bands = _read_bands(about["bands"])
    unknown_age = np.array(about["unknown_age"], dtype=float)
    limits.check_cells(len(unknown_age), len(bands))
    if unknown_age.ndim != 1 or not _are_counts(unknown_age):
        raise ValueError("impossible events of unknown age")
    arrays = _read_arrays(content, (len(unknown_age), len(bands)))
    cells = _cells_from(arrays)
    if _counts_an_age_twice(bands, cells):
        raise ValueError("the bands of a series overlap")
    keys = _read_keys(about["groups"], len(unknown_age))
    causes, totals = tuple(texts(about["causes"])), checked(about["totals"], dict)
    if not {*causes, *totals} <= set(keys.columns):
        raise ValueError("no such group column")
    holds = frozenset(texts(about["holds"]))
    beside: dict[str, Any] = {name: arrays[name] for name in arrays if name not in _IN_CELLS}
    if not holds <= _HOLDS or not _arrays_needed(holds) <= beside.keys() <= set(_BESIDE):
        raise ValueError("the columns are not those that the table is said to hold")
    facts: dict[str, Any] = {name: checked(about[name], bool) for name in _FLAGS}
    # Tables that were saved before there were subjects have neither of these.
    facts["weighted"] = checked(about.get("weighted", False), bool)
    facts["subject"] = Subject().updated(checked(about.get("subject", {}), dict))
    notes = tuple(map(_read_note, about["notes"]))
    return Table(keys, bands, cells, unknown_age, holds, notes, causes, totals, **beside, **facts)


def _read_arrays(content: bytes, shape: tuple[int, int]) -> dict[str, Floats]:
    as_numbers = csv.ConvertOptions(
        column_types=dict.fromkeys([*_IN_CELLS, *_BESIDE], pa.float64())
    )
    columns = csv.read_csv(io.BytesIO(content), convert_options=as_numbers)
    arrays = {name: columns[name].to_numpy().reshape(shape).copy() for name in columns.column_names}
    if any((values < 0).any() for values in arrays.values()):
        raise ValueError("a negative number")
    return arrays


def _cells_from(arrays: Mapping[str, Floats]) -> Cells:
    events, population, headroom = arrays["events"], arrays["population"], arrays["headroom"]
    gaps, repeats = arrays["gaps"], arrays.get("repeats")
    possible = (
        _are_counts(events)
        and _are_counts(population)
        and not np.isnan(headroom).any()
        and (repeats is None or not np.isnan(repeats).any())
        and np.isin(gaps, range(16)).all()  # any combination of the four flags
    )
    if not possible:
        raise ValueError("impossible counts")
    return Cells(events, population, headroom, gaps.astype(np.uint8), repeats)


def _are_counts(values: Floats) -> bool:
    return bool(np.isfinite(values).all() and (values >= 0).all())


def _arrays_needed(holds: frozenset[str]) -> set[str]:
    if READY_MADE in holds:
        return {"rates", "errors"}
    return {"rates"} if "rate" in holds else set()


def _counts_an_age_twice(bands: Sequence[Band], cells: Cells) -> bool:
    starts, ends = np.array(bands).T
    present = ~cells.has(ABSENT)
    reached = np.maximum.accumulate(np.where(present, ends, 0), axis=1)
    return bool((present[:, 1:] & (reached[:, :-1] > starts[1:])).any())


def write_standard(standard: Standard) -> dict[str, Any]:
    """A standard population as a description to save as JSON."""
    return {
        "name": standard.name,
        "citation": standard.citation,
        "bands": list(map(_write_band, standard.bands)),
        "layers": {name: standard.layers[name].tolist() for name in standard.layers.columns},
        "weights": standard.by_layer.tolist(),
    }


def read_standard(about: Mapping[str, Any]) -> Standard:
    """Read back what `write_standard` wrote, checking that the weights can be used."""
    bands, weights = _read_bands(about["bands"]), np.array(about["weights"], dtype=float)
    if weights.shape[1:] != (len(bands),) or len(merge_overlaps(bands)) < len(bands):
        raise ValueError("the weights do not fit the bands")
    if not (weights.min() >= 0 and 0 < weights.sum() < np.inf):
        raise ValueError("impossible weights")
    name, citation = texts([about["name"], about["citation"]])
    layers = _read_keys(about["layers"], len(weights))
    return Standard("custom", name, bands, weights, layers, citation=citation)
