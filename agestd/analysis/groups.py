"""Find the groups that a user names, such as a baseline or a reference."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agestd.errors import InputError, listing, not_among, quoted
from agestd.model.arguments import label_from
from agestd.model.arrays import Mask
from agestd.model.counts import labels_of
from agestd.model.table import match_name
from agestd.model.wholes import no_such_total
from agestd.model.words import is_total

Group = str | int | Mapping[str, object]


def resolve_group(keys: pd.DataFrame, group: Group) -> dict[str, str]:
    """The columns and labels that a group's name stands for. It need not name every column."""
    columns = list(keys.columns)
    levels = {column: list(keys[column].unique()) for column in columns}
    if not isinstance(group, Mapping):
        text = label_from(group).strip()
        for labels in (labels_of(keys), [", ".join(row) for row in keys.to_numpy()]):
            if text in labels:
                return dict(zip(columns, keys.iloc[labels.index(text)], strict=True))
        group = _parse_group(text, keys, levels)
    wanted = {match_name("group column", name, columns): label for name, label in group.items()}
    if not wanted:
        raise not_among("group", "", labels_of(keys))
    return {
        column: match_name(column, label_from(label), levels[column])
        for column, label in wanted.items()
    }


def rows_with(keys: pd.DataFrame, labels: Mapping[str, str]) -> Mask:
    """The rows that have the given label in each of the given columns."""
    return np.logical_and.reduce([keys[column] == label for column, label in labels.items()])


def _parse_group(text: str, keys: pd.DataFrame, levels: dict[str, list[str]]) -> dict[str, str]:
    """Read a name such as "Male, 2012" or "sex=Male" as columns and their labels."""
    folded = {column: {label.casefold() for label in levels[column]} for column in levels}
    if any(text.casefold() in labels for labels in folded.values()):
        parts = [text]  # one label, even if it has a comma in it
    else:
        parts = [part.strip() for part in text.replace("/", ",").split(",")]
    chosen: dict[str, str] = {}
    for part in parts:
        owners = [name for name in levels if part.casefold() in folded[name] and name not in chosen]
        if len(owners) > 1:
            raise InputError(
                f"{quoted(part)} occurs in {listing(owners)}. Write it as {owners[0]}={part}."
            )
        if owners:
            column, label = owners[0], part
        else:
            column, _, label = part.partition("=")
        if not label and is_total(part):
            raise no_such_total(part)
        if not label:
            raise not_among("group", text, dict.fromkeys(labels_of(keys)))
        chosen[column] = label
    return chosen
