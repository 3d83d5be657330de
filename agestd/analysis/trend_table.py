"""A trend as a table, with one row for each segment of each group's line."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from agestd.analysis.claims import Claim
from agestd.analysis.trend_claims import bend_claim
from agestd.analysis.trend_notes import set_aside_note
from agestd.model.table import with_keys

if TYPE_CHECKING:
    from agestd.analysis.trend_lines import Line, Trend

_SEGMENT_COLUMNS = (
    "start", "end", "apc", "lower", "upper", "p_value",
    "aapc", "aapc_lower", "aapc_upper", "joinpoints", "note",
)  # fmt: skip
_GAP_COLUMNS = ("aapc_difference", "difference_lower", "difference_upper", "difference_p_value")
ROBUST_COLUMNS = (
    "robust_lower", "robust_upper", "robust_p_value",
    "robust_difference_lower", "robust_difference_upper", "robust_difference_p_value",
    "bend_p_value", "bend_note",
)  # fmt: skip
_LINE_COLUMNS = (*_GAP_COLUMNS, *ROBUST_COLUMNS)


def segment_table(trend: "Trend", groups: Sequence[int]) -> pd.DataFrame:
    """Each segment's annual percent change (APC), with its line's average (AAPC)."""
    records, group_of_record = [], []
    for group in groups:
        for record in _segment_records(trend, trend.line(group)):
            records.append(record)
            group_of_record.append(group)
    frame = pd.DataFrame(records, columns=_SEGMENT_COLUMNS).astype({"joinpoints": "Int64"})
    if all(label.isdecimal() for label in trend.periods):
        frame[["start", "end"]] = frame[["start", "end"]].astype(float).astype("Int64")
    of_group = {group: _line_record(trend, group) for group in groups}
    lines = pd.DataFrame([of_group[group] for group in group_of_record], columns=_LINE_COLUMNS)

    columns: dict[str, object] = {name: frame[name].array for name in _SEGMENT_COLUMNS}
    columns |= _basis(trend)
    columns |= {name: lines[name].array for name in _LINE_COLUMNS}
    return with_keys(trend.keys.iloc[group_of_record], columns)


def _segment_records(trend: "Trend", line: "Line") -> list[dict[str, object]]:
    """A record for each segment. A line that was not fitted has one, which says why."""
    fit = line.fit
    if fit is None:
        return [{"start": None, "end": None, "note": line.remark}]
    ends = [trend.when(line.rows[edge]) for edge in fit.edges]
    return [
        {
            "start": start,
            "end": end,
            "apc": change.estimate,
            "lower": change.lower,
            "upper": change.upper,
            "p_value": p_value,
            "aapc": fit.average.estimate,
            "aapc_lower": fit.average.lower,
            "aapc_upper": fit.average.upper,
            "joinpoints": len(ends) - 2,
            "note": line.remark,
        }
        for (start, end), change, p_value in zip(
            pairwise(ends), fit.changes, fit.p_values, strict=True
        )
    ]


def _line_record(trend: "Trend", group: int) -> dict[str, object]:
    """What is the same for all of a group's segments: the tests, and the gap to its baseline."""
    record: dict[str, object] = dict.fromkeys(_LINE_COLUMNS, np.nan)
    record |= _evidence("robust", trend.claim(group))
    record["bend_p_value"] = bend_claim(trend, group).p_value
    record["bend_note"] = set_aside_note(trend, trend.line(group)) or ""
    if gap := trend.gap(group, trend.baselines.get(group, group)):
        record["aapc_difference"] = gap.change.estimate
        record["difference_lower"] = gap.change.lower
        record["difference_upper"] = gap.change.upper
        record["difference_p_value"] = gap.p_value
        record |= _evidence("robust_difference", gap.claim)
    return record


def _evidence(prefix: str, claim: Claim) -> dict[str, float]:
    """The columns of a claim's confidence limits and p-value, if it has them."""
    if claim.interval is None:
        return {}
    return {
        f"{prefix}_lower": claim.interval.lower,
        f"{prefix}_upper": claim.interval.upper,
        f"{prefix}_p_value": claim.p_value,
    }


def _basis(trend: "Trend") -> dict[str, str]:
    """The columns that say what the rates mean. Ready-made rates have no standard or ages."""
    method = f"{trend.settings.level} parametric"
    if trend.rates is None:
        return {"standard": "", "ages": "", "interval": method}
    return {
        "standard": trend.rates.strata.standard.name,
        "ages": trend.rates.ages,
        "interval": trend.rates.strata.counts.interval(method),
    }
