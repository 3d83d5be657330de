"""Crude rates beside age-adjusted ones. In all charts, crude is hollow and adjusted is solid."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import altair as alt
import numpy as np

from agestd.analysis.direct import Rates
from agestd.analysis.measure import Measure
from agestd.charts import GREY, INK
from agestd.charts.axes import COLOUR, OUTLINE_AND_FILL, TIP, axis, expr, extent, frame, once, rows
from agestd.charts.labels import named_rows, row_names, with_rank, with_share_shown
from agestd.charts.picture import Columns, Layers, Picture, joined, kind
from agestd.model import formats
from agestd.model.arrays import Floats, Ints, highest_first
from agestd.narrative import basis, rate_text

MOST_BARS = 6
MOST_ROWS = 30
CRUDE_FILL = 0.18  # the opacity inside a hollow bar


class RowsWithBreaks(NamedTuple):
    """The rows of a list that leaves some groups out."""

    labels: list[str]  # the groups' names, and dots wherever groups are skipped
    positions: Ints  # each group's row


@kind
def bars() -> Layers:
    """Horizontal bars with intervals and labels. They need the tables `bars` and `names`."""
    base = rows("bars").transform_calculate(
        top="datum.row - datum.half", foot="datum.row + datum.half"
    )
    return [
        *frame("grid", "hidden"),
        base.mark_rect(strokeWidth=1.5).encode(
            *OUTLINE_AND_FILL, x="rate:Q", x2=alt.datum(0), y="top:Q", y2="foot"
        ),
        base.mark_rule(color=INK, strokeWidth=1.5).encode(x="lower:Q", x2="upper", y="row:Q"),
        base.mark_text(align="left", dx=6).encode(x="end:Q", y="row:Q", text="text:N"),
        row_names(),
    ]


def bar_with_interval(rate: Floats, lower: Floats, upper: Floats, top: float) -> Columns:
    """Make the columns of bars whose intervals stop at `top`. A label starts at its `end`."""
    upper = np.minimum(upper, top)
    return {
        "rate": rate,
        "lower": lower,
        "upper": upper,
        "end": np.nan_to_num(np.fmax(upper, rate)),
    }


def rate_axis_title(rates: Rates) -> str:
    """Name an axis of rates by what is counted, as in "Deaths per 100,000"."""
    events = rates.subject.events
    return f"{'Rate' if events == 'events' else events.capitalize()} {rates.settings.unit}"


def axis_top(results: Sequence[Rates | Measure], groups: Sequence[int] | Ints) -> float:
    """Choose the end of an axis. A very wide interval runs off it rather than flatten the rest."""
    chosen = np.asarray(groups)
    estimates = [results[0].crude[chosen]]
    upper_limits = [results[0].crude_limits[1][chosen]]
    for result in results:
        estimates.append(result.adjusted[chosen])
        upper_limits.append(result.limits_of(chosen)[1])
    _, highest_estimate = extent(*estimates, zero=True)
    _, highest_limit = extent(*upper_limits, highest_estimate, zero=True, margin=0)
    return min(highest_limit, 1.6 * highest_estimate)


def crude_and_adjusted(
    rates: Rates, colours: Mapping[str, str], only: Sequence[int] | None = None
) -> Picture:
    """Draw crude and adjusted rates: as paired bars for a few groups, or else as a ranked list."""
    groups = np.arange(len(rates.labels)) if only is None else np.array(only)
    order = groups[highest_first(rates.adjusted[groups], rates.is_whole[groups])]
    title = f"Crude and adjusted {rates.rate_name}"
    ranked = order[~rates.is_whole[order]]
    highest = [f"{rates.labels[group]} {rate_text(rates, group)}" for group in ranked[:3]]
    alt_text = "Highest adjusted rates: " + "; ".join(highest)
    if len(order) <= MOST_BARS:
        return _as_paired_bars(rates, order, colours, title, alt_text)
    shown = rows_to_show(rates.ranked, rates.labels, colours)
    title = with_share_shown(title, len(shown), len(groups))
    return _as_ranked_list(rates, shown, colours, title, alt_text)


def _as_paired_bars(
    rates: Rates, order: Ints, colours: Mapping[str, str], title: str, alt_text: str
) -> Picture:
    names = [rates.labels[group] for group in order]
    top = axis_top([rates], order)
    decimals = formats.common_decimals(rates.crude[order], rates.adjusted[order])

    def bars_of(
        word: str, values: Floats, limits: Sequence[Floats], offset: float, fill: float
    ) -> Columns:
        lower, upper = limits
        return {
            **bar_with_interval(values[order], lower[order], upper[order], top),
            "row": np.arange(len(order)) + offset,
            "half": 0.17,
            "fill": fill,
            "colour": [colours.get(name, GREY) for name in names],
            "text": [
                f"{formats.number(rate, decimals)} {word}"
                if np.isfinite(rate)
                else f"no {word} rate"
                for rate in values[order]
            ],
        }

    crude = bars_of("crude", rates.crude, rates.crude_limits, offset=-0.2, fill=CRUDE_FILL)
    adjusted = bars_of("adjusted", rates.adjusted, rates.limits, offset=0.2, fill=1)
    layout = named_rows(names, min(95, 300 / len(names)))
    return Picture(
        title=title,
        subtitle=basis(rates),
        alt=alt_text,
        kind=bars(),
        data={"bars": joined(crude, adjusted), "names": layout.names},
        params=axis("x", rate_axis_title(rates), (0, top)) | layout.y_axis,
        height=layout.height,
    )


def rows_to_show(values: Floats, labels: Sequence[str], wanted: Mapping[str, str]) -> Ints:
    """Choose groups, highest first: all if they fit, or else ten at each end and the `wanted`."""
    order = np.argsort(-values)
    if len(order) <= MOST_ROWS:
        return order
    known = int((~np.isnan(values)).sum())  # groups without a value sort last
    keep = np.array([labels[group] in wanted for group in order])
    keep[: min(10, known)] = True
    keep[max(0, known - 10) : known] = True
    return order[keep]


def with_breaks(names: Sequence[str], values: Floats, shown: Ints) -> RowsWithBreaks:
    """Put a row of dots wherever the groups that are `shown` skip others in order of value."""
    places_in_order = np.argsort(np.argsort(-values))[shown]
    follows_gap = np.diff(places_in_order, prepend=-1) > 1
    labels = []
    for name, after_gap in zip(names, follows_gap, strict=True):
        if after_gap:
            labels.append("· · ·")
        labels.append(name)
    return RowsWithBreaks(labels, np.arange(len(names)) + np.cumsum(follows_gap))


@kind
def _ranked_list() -> Layers:
    base = rows("groups").encode(y="row:Q")
    return [
        *frame("plain", "hidden"),
        base.mark_rule(color=GREY, opacity=0.2),
        base.mark_rule(strokeWidth=2).encode(COLOUR, x="lower:Q", x2="upper"),
        base.mark_point(size=50, opacity=1, strokeWidth=1.5).encode(COLOUR, TIP, x="crude:Q"),
        base.mark_circle(size=75, opacity=1).encode(COLOUR, TIP, x="adjusted:Q"),
        base.mark_text(x=expr("width + 8"), align="left").encode(text="move:N"),
        once().mark_text(text="Rank change", x=expr("width + 3.5 * em"), y=-8, align="right"),
        row_names(),
    ]


def _rank_change_text(rates: Rates, group: int) -> str:
    if rates.is_whole[group]:
        return "whole"
    move = rates.rank_changes[group]
    return "no rate" if np.isnan(move) else formats.rank_change(move)


def _as_ranked_list(
    rates: Rates, order: Ints, colours: Mapping[str, str], title: str, alt_text: str
) -> Picture:
    names = [rates.labels[group] for group in order]
    ranks = rates.ranks[order]
    numbered = [with_rank(name, rank) for name, rank in zip(names, ranks, strict=True)]
    listed = with_breaks(numbered, rates.ranked, order)
    lower, upper = rates.limits_of(order)
    top = axis_top([rates], order)
    table = {
        "row": listed.positions,
        "crude": rates.crude[order],
        "adjusted": rates.adjusted[order],
        "lower": lower,
        "upper": np.minimum(upper, top),
        "colour": [colours.get(name, GREY) for name in names],
        "move": [_rank_change_text(rates, group) for group in order],
        "tip": [
            f"{name}: crude {formats.number(rates.crude[group])}, "
            f"adjusted {rate_text(rates, group)}"
            for group, name in zip(order, names, strict=True)
        ],
    }
    low, _ = extent(rates.crude[order], lower, rates.adjusted[order])
    x_axis = axis("x", f"{rate_axis_title(rates)}:  ○ crude   ● adjusted", (max(0, low), top))
    layout = named_rows(listed.labels)
    return Picture(
        title=title,
        subtitle=basis(rates),
        alt=alt_text,
        kind=_ranked_list(),
        data={"groups": table, "names": layout.names},
        params=x_axis | layout.y_axis,
        height=layout.height + 16,  # for the heading "Rank change"
    )
