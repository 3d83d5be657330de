"""A trend as a table, with one row for each segment of each group's line."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from agestd.model.table import with_keys

if TYPE_CHECKING:
    from agestd.analysis.trend_lines import Line, Trend

_SEGMENT_COLUMNS = (
    "start", "end", "apc", "lower", "upper", "p_value",
    "aapc", "aapc_lower", "aapc_upper", "joinpoints", "note",
)  # fmt: skip
_GAP_COLUMNS = ("aapc_difference", "difference_lower", "difference_upper", "difference_p_value")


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
    gap_of = {group: _gap_record(trend, group) for group in groups}
    gaps = pd.DataFrame([gap_of[group] for group in group_of_record], columns=_GAP_COLUMNS)

    columns: dict[str, object] = {name: frame[name].array for name in _SEGMENT_COLUMNS}
    columns |= _basis(trend)
    columns |= {name: gaps[name].array for name in _GAP_COLUMNS}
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


def _gap_record(trend: "Trend", group: int) -> list[float]:
    """The group's AAPC minus its baseline's, in the order of _GAP_COLUMNS."""
    gap = trend.gap(group, trend.baselines.get(group, group))
    if gap is None:
        return [np.nan] * len(_GAP_COLUMNS)
    return [gap.change.estimate, gap.change.lower, gap.change.upper, gap.p_value]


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
