"""Match the group columns and labels of two tables by meaning."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agestd.errors import Caution
from agestd.model.arrays import Ints, combine_codes
from agestd.model.words import fold, is_total, kind_of, plain, sexes_of, years_in

_SEX_CODES = {"1": "male", "2": "female"}  # ISO/IEC 5218
_LEADING_ZEROS = re.compile(r"\b0+(?=\d)")
_DATE = re.compile(r"\d{1,2}[./-]\d{1,2}[./-]\d{4}|\d{4}[./-]\d{1,2}[./-]\d{1,2}([ T].*)?")


class CanonicalLevels(NamedTuple):
    """Two columns' labels in one spelling, with a note on anything that was assumed."""

    left: NDArray[np.str_]
    right: NDArray[np.str_]
    notes: list[str]


def pair_columns(left: pd.DataFrame, right: pd.DataFrame) -> dict[str, str]:
    """Map columns of `left` to the columns of `right` that mean the same, best matches first."""
    scores = {}
    for left_name in left.columns:
        for right_name in right.columns:
            score = _likeness(left[left_name], right[right_name])
            if score is not None:
                scores[left_name, right_name] = score
    pairs: dict[str, str] = {}
    for left_name, right_name in sorted(scores, key=lambda pair: -scores[pair]):
        if left_name not in pairs and right_name not in pairs.values():
            pairs[left_name] = right_name
    return pairs


def _likeness(left: "pd.Series[str]", right: "pd.Series[str]") -> float | None:
    """Score how alike two columns are, or give None if they cannot be the same.

    Shared labels count most, then a shared name, and then a shared kind.
    """
    left, right = left.drop_duplicates(), right.drop_duplicates()
    kinds = {kind_of(str(left.name), left), kind_of(str(right.name), right)}
    same_name = plain(str(left.name)) == plain(str(right.name))
    same_kind = len(kinds) == 1 and kinds <= {"sex", "time", "place"}
    if not same_name and len(kinds - {None, "people"}) > 1:
        return None
    levels = canonical_levels(left, right)
    overlap = len(set(levels.left) & set(levels.right)) / min(len(left), len(right))
    # Small whole numbers are shared by too many unrelated codes to count as evidence.
    same_labels = overlap >= 0.5 and not all(map(_is_small_number, levels.left))
    if not (same_name or same_kind or same_labels):
        return None
    score = 2 * overlap
    if same_name:
        score += 1
    if same_kind:
        score += 0.5
    return score


def _is_small_number(label: str) -> bool:
    return len(label) < 3 and label.isdigit()


def match_rows(
    left: pd.DataFrame, right: pd.DataFrame, pairs: dict[str, str], notes: list[str]
) -> Ints:
    """For each row on the left, find the row on the right with the same labels, or -1.

    `pairs` maps left columns to right ones. Anything that was assumed is appended to `notes`.
    """
    codes = []
    for left_name, right_name in pairs.items():
        levels = canonical_levels(left[left_name], right[right_name])
        notes += levels.notes
        codes.append(pd.factorize(np.concatenate([levels.left, levels.right]))[0])
    combined, first = combine_codes(codes, len(left) + len(right))
    partner = np.full(len(first), -1)
    partner[combined[len(left) :]] = np.arange(len(right))
    return partner[combined[: len(left)]]


def canonical_levels(left: "pd.Series[str]", right: "pd.Series[str]") -> CanonicalLevels:
    """Respell two columns' labels so that those which mean the same are equal."""
    left_labels, right_labels = list(left.unique()), list(right.unique())
    kinds = {kind_of(str(left.name), left_labels), kind_of(str(right.name), right_labels)}
    notes: list[str] = []
    if "sex" in kinds:
        spellings = _sex_spellings
        if _has_sex_codes(left_labels) != _has_sex_codes(right_labels):
            notes.append(Caution("Sex codes were matched as 1 = male and 2 = female."))
    elif "time" in kinds:
        spellings = _time_spellings
    else:
        spellings = _name_spellings
    return CanonicalLevels(
        left.map(spellings(left_labels)).to_numpy(dtype=str),
        right.map(spellings(right_labels)).to_numpy(dtype=str),
        notes,
    )


def _has_sex_codes(labels: Sequence[str]) -> bool:
    return any(code in labels for code in _SEX_CODES)


def _sex_spellings(labels: Sequence[str]) -> dict[str, str]:
    """Spell labels as "male", "female" or "total" where they mean that."""
    known = sexes_of(labels)
    coded_zero_and_one = "0" in labels and "2" not in labels  # which could be either way round
    if not coded_zero_and_one:
        known = _SEX_CODES | known
    spellings = {}
    for label in labels:
        if label in known:
            spellings[label] = known[label]
        elif is_total(label, in_sex_column=True):
            spellings[label] = "total"
        else:
            spellings[label] = fold(label)
    return spellings


def year_of(label: str) -> str:
    """The year of a date; any other label as it is."""
    years = years_in(label)
    return str(years[0]) if years and _DATE.fullmatch(label) else label


def _time_spellings(labels: Sequence[str]) -> dict[str, str]:
    """Spell labels by the years that they name, if those tell them apart."""
    years = {label: years_in(label) for label in labels}
    by_years = {label: "-".join(map(str, found)) for label, found in years.items()}
    years_tell_apart = all(years.values()) and len(set(by_years.values())) == len(labels)
    # "2010-14" and "2010" are different periods, although each names one full year.
    has_short_spans = any(re.fullmatch(r"\d{4}\s*[-–/]\s*\d{2}", label) for label in labels)
    if years_tell_apart and not has_short_spans:
        return by_years
    return _name_spellings(labels)


def _name_spellings(labels: Sequence[str]) -> dict[str, str]:
    """Spell labels without case, accents, punctuation or leading zeros, if they stay distinct."""
    # What follows a comma in every label, as in "Ontario, place of residence", tells none apart.
    endings = {label.partition(", ")[2] for label in labels}
    common_ending = f", {endings.pop()}" if len(labels) > 1 and len(endings) == 1 else ""
    loose = {}
    for label in labels:
        loose[label] = _LEADING_ZEROS.sub("", plain(label.removesuffix(common_ending)))
    if len(set(loose.values())) == len(labels):
        return loose
    return {label: label for label in labels}
