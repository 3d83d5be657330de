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
OWN = "own"
GROUP_PREFIX = "group:"


def find_standard(source: StandardSource, table: Table) -> AnyStandard:
    if isinstance(source, Standard | FromData):
        return source
    if isinstance(source, str):
        name = source.strip().lower()
        if name in published():
            return published()[name]
        if name in FROM_DATA:
            return FromData(name)
        if name.startswith(GROUP_PREFIX):
            return FromData("group", source.strip()[len(GROUP_PREFIX) :])
        if name == OWN:
            if table.standard is None:
                raise InputError("The data have no column named standard. Choose another standard.")
            return _from_table(table, table.standard, OWN, "The data's own standard")
        if not names_a_file(source):
            raise not_among("standard or file called", source, [*published(), *FROM_DATA, OWN])
    if isinstance(source, Mapping):
        source = pd.DataFrame({"age": list(source), "weight": list(source.values())})
    if is_project(file := load(source)):
        project = open_project(file)
        if (chosen := project.view.get("standard", ["custom"])[-1]) in (
            *published(),
            *FROM_DATA,
            OWN,
        ):
            return find_standard(chosen, table)
    return read_standard(file)


@contextmanager
def in_another_file(kind: str, reachable: Collection[str] = ()) -> Iterator[None]:
    """Options correct the data, so most cannot answer a question about another file."""
    try:
        yield
    except InputError as error:
        parts = [
            InputError(
                f"{part.text} Options do not reach the {kind}'s file: correct the file itself, or "
                "read it alone and use the tidy table that gives."
            )
            if isinstance(part, Question) and part.option not in reachable
            else part
            for part in parts_of(error)
        ]
        raise together(parts) from None


def read_standard(file: File) -> Standard:
    """From a table of ages with weights, percentages or a population; or from a project."""
    if is_project(file):
        if saved := open_project(file).standard:
            return saved
        raise InputError(
            f"{file.name or 'The project'} has no standard of its own. Name one instead."
        )
    standard, context = _read_weights(file, decimal_marks=".")
    if context.doubtful and not context.comma_separated:
        # Only proportions matter, so 1.234 is as good as 1234 unless other weights lack the mark.
        one, other = (_read_weights(file, marks)[0].weights for marks in ("", ".,"))
        if not np.allclose(one / one.sum(), other / other.sum()):
            raise context.error(
                f"the weight {quoted(context.doubtful)} could be in the thousands or have three "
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
    listed = ~table.cells.has(ABSENT)
    if (blank := np.isnan(weights) & listed).any():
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
        same = pd.DataFrame(values).groupby(groups)
        if (same.nunique() <= 1).all(axis=None) and (
            len(first) < len(keys) or keys[column].nunique() == 1
        ):
            keys, values = keys.iloc[first][others].reset_index(drop=True), same.max().to_numpy()
    return keys, values
