"""Turn whatever names a standard population into one."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from agestd.errors import InputError, Question, listing, not_among, parts_of, quoted, together
from agestd.model.ages import merge_overlaps
from agestd.model.arrays import Floats, group_rows
from agestd.model.cells import ABSENT, NO_POPULATION
from agestd.model.standard import FROM_DATA, AnyStandard, FromData, Standard
from agestd.model.table import Table
from agestd.reading.combining.files import Reading
from agestd.reading.context import Context
from agestd.reading.files.sources import File, Source, load, names_a_file
from agestd.reading.project import is_project, open_project
from agestd.standards import published

StandardSource = Source | Mapping[str, float] | AnyStandard
OWN = "own"  # names the standard in the data's own file
GROUP_PREFIX = "group:"  # before the label of a group whose population is to be the standard


def find_standard(source: StandardSource, table: Table) -> AnyStandard:
    """Find a standard by its name, or read it from a file, a project or a mapping of weights."""
    if isinstance(source, Standard | FromData):
        return source
    names = [*published(), *FROM_DATA, OWN]
    if isinstance(source, str):
        named = _named_standard(source, table)
        if named is not None:
            return named
        if not names_a_file(source):
            raise not_among("standard or file called", source, names)
    if isinstance(source, Mapping):
        source = pd.DataFrame({"age": list(source), "weight": list(source.values())})
    file = load(source)
    if is_project(file):
        chosen = open_project(file).view.get("standard", ["custom"])[-1]
        if chosen in names:
            return find_standard(chosen, table)
    return read_standard(file)


def _named_standard(text: str, table: Table) -> AnyStandard | None:
    name = text.strip().lower()
    if name in published():
        return published()[name]
    if name in FROM_DATA:
        return FromData(name)
    if name.startswith(GROUP_PREFIX):
        return FromData("group", text.strip()[len(GROUP_PREFIX) :])
    if name == OWN:
        if table.standard is None:
            raise InputError("The data have no column named standard. Choose another standard.")
        return _from_table(table, table.standard, OWN, "The data's own standard")
    return None


@contextmanager
def in_another_file(kind: str, reachable: Collection[str] = ()) -> Iterator[None]:
    """Turn questions about a standard's or reference's file into errors that say what to do.

    Options correct the data, so only those that are `reachable` can answer for another file.
    """
    try:
        yield
    except InputError as error:
        parts = []
        for part in parts_of(error):
            if isinstance(part, Question) and part.option not in reachable:
                part = InputError(
                    f"{part.text} Options do not reach the {kind}'s file: correct the file itself, "
                    "or read it alone and use the tidy table that gives."
                )
            parts.append(part)
        raise together(parts) from None


def read_standard(file: File) -> Standard:
    """Read a standard from a project, or a table of ages with weights, percentages or people."""
    if is_project(file):
        if saved := open_project(file).standard:
            return saved
        raise InputError(
            f"{file.name or 'The project'} has no standard of its own. Name one instead."
        )
    standard, context = _read_weights(file, decimal_marks=".")
    example = context.ambiguous_number
    if example is not None and not context.comma_separated:
        # Only proportions matter, so 1.234 is as good as 1234 unless other weights lack the mark.
        thousands = _read_weights(file, decimal_marks="")[0].weights
        decimals = _read_weights(file, decimal_marks=".,")[0].weights
        if not np.allclose(thousands / thousands.sum(), decimals / decimals.sum()):
            raise context.error(
                f"the weight {quoted(example)} could be in the thousands or have three "
                "decimals. Write thousands without a separator, or give it a fourth decimal."
            )
    return standard


def _read_weights(file: File, decimal_marks: str) -> tuple[Standard, Context]:
    with in_another_file("standard"):
        holding = Reading({}, secondary=True, decimal_marks=decimal_marks).standard(file)
    table, piece = holding.content, holding.pieces[0]
    if not isinstance(table, Table) or (table.standard is None and "population" not in table.holds):
        raise piece.context.error(
            "a standard needs a column of ages and a column of weights or population."
        )
    weights = table.standard
    if weights is None:
        weights = np.where(table.cells.has(ABSENT | NO_POPULATION), np.nan, table.cells.population)
    return _from_table(table, weights, "custom", Path(file.name).stem or "Custom"), piece.context


def _from_table(table: Table, weights: Floats, identifier: str, name: str) -> Standard:
    blank = np.isnan(weights) & ~table.cells.has(ABSENT)
    if blank.any():
        ages = listing(table.bands[index] for index in np.flatnonzero(blank.any(axis=0)))
        raise InputError(
            f"The standard has no weight for ages {ages}. Give each band a number; 0 is allowed."
        )
    if len(merge_overlaps(table.bands)) < len(table.bands):
        raise InputError(
            "The standard uses different age bands for different groups. Give it one set."
        )
    keys, weights = without_repeats(table.keys, weights)
    weights = np.nan_to_num(weights)
    if not weights.any():
        raise InputError("Every weight of the standard is zero. Give at least one band a weight.")
    return Standard(identifier, name, table.bands, weights, keys)


def without_repeats(keys: pd.DataFrame, values: Floats) -> tuple[pd.DataFrame, Floats]:
    """Drop the columns across which the same values are only repeated."""
    for column in list(keys.columns):
        others = [other for other in keys.columns if other != column]
        groups, first = group_rows(keys, others)
        grouped = pd.DataFrame(values).groupby(groups)
        # A column that only names what the others already tell apart is kept.
        repeats_rows = len(first) < len(keys) or keys[column].nunique() == 1
        if repeats_rows and (grouped.nunique() <= 1).all(axis=None):
            keys = keys.iloc[first][others].reset_index(drop=True)
            values = grouped.max().to_numpy()
    return keys, values
