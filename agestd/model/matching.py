"""Match the group columns and labels of two tables by meaning."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agestd.errors import Caution
from agestd.model.arrays import Ints, combine_codes
from agestd.model.words import fold, is_total, kind_of, plain, sexes_of, years_in

_SEX_CODES = {"1": "male", "2": "female"}  # ISO/IEC 5218
_DATE = re.compile(r"\d{1,2}[./-]\d{1,2}[./-]\d{4}|\d{4}[./-]\d{1,2}[./-]\d{1,2}([ T].*)?")


def pair_columns(left: pd.DataFrame, right: pd.DataFrame) -> dict[str, str]:
    """Left column -> right column. Shared labels count most, then a shared name or kind."""
    scored = []
    for ours in left.columns:
        for theirs in right.columns:
            mine, other = left[ours].drop_duplicates(), right[theirs].drop_duplicates()
            kinds = {kind_of(ours, mine), kind_of(theirs, other)}
            same_name = plain(ours) == plain(theirs)
            same_kind = len(kinds) == 1 and kinds <= {"sex", "time", "place"}
            if not same_name and len(kinds - {None, "people"}) > 1:
                continue
            a, b, _ = canonical_levels(mine, other)
            overlap = len(set(a) & set(b)) / min(len(a), len(b))
            # Small whole numbers are shared by too many unrelated codes to count as evidence.
            telling = overlap >= 0.5 and not all(len(label) < 3 and label.isdigit() for label in a)
            if same_name or same_kind or telling:
                scored.append((2 * overlap + same_name + same_kind / 2, ours, theirs))
    pairs: dict[str, str] = {}
    for _, ours, theirs in sorted(scored, key=lambda entry: -entry[0]):
        if ours not in pairs and theirs not in pairs.values():
            pairs[ours] = theirs
    return pairs


def match_rows(
    left: pd.DataFrame, right: pd.DataFrame, pairs: dict[str, str], notes: list[str]
) -> Ints:
    """For each row on the left, the row on the right with the same labels, or -1."""
    codes = []
    for ours, theirs in pairs.items():
        a, b, assumed = canonical_levels(left[ours], right[theirs])
        notes += assumed
        codes.append(pd.factorize(np.concatenate([a, b]))[0])
    combined, first = combine_codes(codes, len(left) + len(right))
    partner = np.full(len(first), -1)
    partner[combined[len(left) :]] = np.arange(len(right))
    return partner[combined[: len(left)]]


def canonical_levels(
    left: "pd.Series[str]", right: "pd.Series[str]"
) -> tuple[NDArray[np.str_], NDArray[np.str_], list[str]]:
    """Both columns in one spelling, with a note on anything assumed."""
    sides = [list(left.unique()), list(right.unique())]
    kinds = {kind_of(str(left.name), sides[0]), kind_of(str(right.name), sides[1])}
    notes: list[str] = []
    if "sex" in kinds:
        spellings = [_sex_spellings(labels) for labels in sides]
        if sum("1" in labels or "2" in labels for labels in sides) == 1:
            notes.append(Caution("Sex codes were matched as 1 = male and 2 = female."))
    elif "time" in kinds:
        spellings = [_time_spellings(labels) for labels in sides]
    else:
        spellings = [_name_spellings(labels) for labels in sides]
    ours, theirs = left.map(spellings[0]), right.map(spellings[1])
    return ours.to_numpy(dtype=str), theirs.to_numpy(dtype=str), notes


def _sex_spellings(labels: Sequence[str]) -> dict[str, str]:
    codes = {} if "0" in labels and "2" not in labels else _SEX_CODES
    known = {**codes, **sexes_of(labels)}
    return {
        label: known.get(label, "total" if is_total(label, True) else fold(label))
        for label in labels
    }


def year_of(label: str) -> str:
    """The year of a date; any other label as it is."""
    years = years_in(label)
    return str(years[0]) if years and _DATE.fullmatch(label) else label


def _time_spellings(labels: Sequence[str]) -> dict[str, str]:
    years = {label: years_in(label) for label in labels}
    short = {label: "-".join(map(str, found)) for label, found in years.items()}
    one_each = all(years.values()) and len(set(short.values())) == len(labels)
    # "2010-14" and "2010" are different periods, although each names one full year.
    spans = any(re.fullmatch(r"\d{4}\s*[-–/]\s*\d{2}", label) for label in labels)
    return short if one_each and not spans else _name_spellings(labels)


def _name_spellings(labels: Sequence[str]) -> dict[str, str]:
    # What follows a comma in every label, as in "Ontario, place of residence", tells none apart.
    endings = {label.partition(", ")[2] for label in labels}
    ending = f", {endings.pop()}" if len(endings) == 1 < len(labels) else ""
    loose = {
        label: re.sub(r"\b0+(?=\d)", "", plain(label.removesuffix(ending))) for label in labels
    }
    if len(set(loose.values())) == len(labels):
        return loose
    return {label: label for label in labels}
