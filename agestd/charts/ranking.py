"""Groups in order under one choice of weights, drawn so that they can slide to the next."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import altair as alt
import numpy as np

from agestd.analysis.direct import Rates
from agestd.analysis.measure import Measure
from agestd.analysis.years_lost import YearsLost
from agestd.charts import FIRST_GROUP, GREY, INK
from agestd.charts.axes import (
    AT_REST,
    COLOUR,
    OUTLINE,
    OUTLINE_AND_FILL,
    TIP,
    Domain,
    axis,
    expr,
    extent,
    frame,
    given,
    once,
    rows,
)
from agestd.charts.direct import CRUDE_FILL, axis_top, bar_with_interval, rate_axis_title
from agestd.charts.labels import (
    CENTRED,
    NO_BREAK_SPACE,
    named_rows,
    placed,
    row_names,
    with_interval,
    with_rank,
    with_share_shown,
)
from agestd.charts.picture import Columns, Layers, Picture, kind, rows_at
from agestd.model import formats
from agestd.model.arrays import Floats, Ints, Mask, highest_first, rank_descending
from agestd.narrative import basis
from agestd.narrative.measure import measure_basis

MOST_BARS = 12
MOST_SLOPES = 200
_SLOPE_HEIGHT = 400
# A Vega expression for a rate's label, which counts up or down while the picture moves.
RATE_AS_IT_MOVES = (
    "moving && isValid(datum.rate) ? format(datum.rate, ',.' + places + 'f') : datum.text"
)

# Rates under a standard, and whether they are shown adjusted or with each group's own ages.
Weighting = tuple[Rates, bool]
Ranked = tuple[Rates | Measure, bool]  # the same, for any summary
Marks = Sequence[Sequence[str]]  # for each picture, a sign or nothing for each group
_SHAPES = {"▲": "triangle-up", "▼": "triangle-down"}


class _Words(NamedTuple):
    title: str
    subtitle: str
    axis_title: str


def rankings(
    weightings: Sequence[Ranked], colours: Mapping[str, str], marks: Marks = ()
) -> list[Picture]:
    """Draw the groups under each weighting: as bars if they are few, or else as slopes from crude.

    All the pictures have the same rows. The axis stretches only for a weighting that needs it.
    """
    first, _ = weightings[0]
    if not marks:
        marks = [[""] * len(first.labels)] * len(weightings)
    if len(first.labels) <= MOST_BARS:
        return _bar_pictures(weightings, colours, marks)
    return _slope_pictures(weightings, colours, marks)


def rate_label(rate: float, decimals: int) -> str:
    """Format a rate, or say that there is none."""
    return formats.number(rate, decimals) if np.isfinite(rate) else "no rate"


def _wholes(found: Rates | Measure) -> Mask:
    return found.is_whole if isinstance(found, Rates) else found.counts.is_whole


def _words(found: Rates | Measure, adjusted: bool, has_interval: bool) -> _Words:
    if isinstance(found, Rates):
        return _Words(
            f"{'Age-adjusted' if adjusted else 'Crude'} {found.rate_name}",
            basis(found, with_standard=adjusted, with_interval=has_interval),
            rate_axis_title(found),
        )
    return _Words(
        found.title if adjusted else f"Crude {found.name}",
        measure_basis(found, with_standard=adjusted, with_interval=has_interval),
        f"Years lost {found.unit}" if isinstance(found, YearsLost) else found.unit.capitalize(),
    )


@kind
def _sliding_bars() -> Layers:
    step = "height / (y_domain[0] - y_domain[1])"
    half = f"min(0.26, 2.6 * em / ({step}))"
    base = rows("bars").transform_calculate(
        top=f"datum.row - {half}",
        foot=f"datum.row + {half}",
        thin_top=f"datum.row + 1.15 * {half}",
        thin_foot=f"datum.row + 1.55 * {half}",
        thin=f"datum.row + 1.35 * {half}",
        shown=RATE_AS_IT_MOVES,
    )
    # The crude rate stays behind as a thin bar, which shows as the thick one fills.
    trace = f"(datum.fill - {CRUDE_FILL}) / {1 - CRUDE_FILL}"
    return [
        *frame("grid", "hidden"),
        base.mark_rect(strokeWidth=1.5).encode(
            *OUTLINE_AND_FILL, TIP, x="rate:Q", x2=alt.datum(0), y="top:Q", y2="foot"
        ),
        base.mark_rect(fillOpacity=CRUDE_FILL, opacity=expr(trace)).encode(
            *OUTLINE, x="crude:Q", x2=alt.datum(0), y="thin_top:Q", y2="thin_foot"
        ),
        base.mark_text(align="left", dx=6, opacity=expr(f"{step} > 6 * em ? {trace} : 0")).encode(
            x="crude:Q", y="thin:Q", text="crude_text:N"
        ),
        base.mark_rule(color=INK, strokeWidth=1.5, opacity=AT_REST).encode(
            x="lower:Q", x2="upper", y="row:Q"
        ),
        base.mark_text(
            align="left", dx=8, fontSize=expr(f"min(1.7 * em, 0.5 * {step})"), fontWeight="bold"
        ).encode(x="end:Q", y="row:Q", text="shown:N"),
        row_names("1.1 * em"),
    ]


def _bar_pictures(
    weightings: Sequence[Ranked], colours: Mapping[str, str], marks: Marks
) -> list[Picture]:
    first, _ = weightings[0]
    decimals = formats.common_decimals(first.crude, *(rates.adjusted for rates, _ in weightings))
    pictures = []
    for (rates, adjusted), signs in zip(weightings, marks, strict=True):
        top = axis_top([first, rates], np.arange(len(first.labels)))
        pictures.append(_bar_picture((rates, adjusted), colours, signs, top, decimals))
    return pictures


def _bar_picture(
    weighting: Ranked, colours: Mapping[str, str], signs: Sequence[str], top: float, decimals: int
) -> Picture:
    rates, adjusted = weighting
    names = rates.labels
    values = rates.adjusted if adjusted else rates.crude
    lower, upper = rates.limits if adjusted else rates.crude_limits
    is_whole = _wholes(rates)
    order = highest_first(values, last=is_whole)
    row_of = np.argsort(order)
    texts = [rate_label(value, decimals) for value in values]
    tips = [
        with_interval(f"{name}: {text}", low, high, decimals)
        for name, text, low, high in zip(names, texts, lower, upper, strict=True)
    ]
    table = {
        **bar_with_interval(values, lower, upper, top),
        "row": row_of,
        "crude": rates.crude,
        "crude_text": [f"{formats.number(value, decimals)} crude" for value in rates.crude],
        "fill": 1 if adjusted else CRUDE_FILL,
        "colour": [colours.get(name, GREY) for name in names],
        "text": [f"{text} {sign}".strip() for text, sign in zip(texts, signs, strict=True)],
        "tip": tips,
        "pick": names,
        "control": FIRST_GROUP,
    }
    ranks = rank_descending(np.where(is_whole, np.nan, values))
    numbered = [
        f"{name} (whole)" if whole else with_rank(name, rank)
        for name, rank, whole in zip(names, ranks, is_whole, strict=True)
    ]
    layout = named_rows(numbered if len(names) > 2 else names, 200 / len(names))
    title, subtitle, axis_title = _words(rates, adjusted, has_interval=True)
    if adjusted and np.isfinite(rates.crude).any():
        subtitle += " · thin bars are crude"
    return Picture(
        title=title,
        subtitle=subtitle,
        alt="; ".join(tips[group] for group in order),
        kind=_sliding_bars(),
        data={"bars": table, "names": {**layout.names, "row": row_of}},
        params={**axis("x", axis_title, (0, 1.12 * top)), **layout.y_axis, "places": decimals},
        height=layout.height,
    )


@kind
def slopes_kind() -> Layers:
    """A line from left to right for each group. It needs the tables `slopes` and `named`."""
    slopes = rows("slopes").encode(COLOUR, TIP, given(alt.Opacity, "strength"))
    named = rows("named")
    heading = {"y": expr("height + 1.2 * em"), "fontWeight": "bold"}
    across = {"x": alt.datum(0), "x2": alt.datum(1), "y": "crude:Q", "y2": "rate"}
    return [
        *frame("hidden", "grid"),
        slopes.mark_rule(cursor="pointer", strokeWidth=1.5).encode(**across),
        slopes.mark_point(
            filled=True, cursor="pointer", size=expr("datum.shape == 'circle' ? 5 * em : 9 * em")
        ).encode(given(alt.Shape, "shape"), x=alt.datum(1), y="rate:Q"),
        named.mark_rule(strokeWidth=3.5).encode(COLOUR, TIP, **across),
        named.mark_point(opacity=1, size=90, strokeWidth=2.5).encode(
            COLOUR, x=alt.datum(0), y="crude:Q"
        ),
        named.mark_point(filled=True, opacity=1, size=130).encode(
            COLOUR, TIP, given(alt.Shape, "shape"), x=alt.datum(1), y="rate:Q"
        ),
        named.mark_rule(xOffset=8, x2Offset=26, strokeWidth=1).encode(
            COLOUR, x=alt.datum(1), x2=alt.datum(1), y="rate:Q", y2="y"
        ),
        named.mark_text(align="left", dx=30, dy=CENTRED).encode(
            x=alt.datum(1), y="y:Q", text="label:N"
        ),
        once().mark_text(text=expr("headings[0]"), **heading).encode(x=alt.datum(0)),
        once().mark_text(text=expr("headings[1]"), **heading).encode(x=alt.datum(1)),
    ]


class _SlopeGroups(NamedTuple):
    """The groups that have a slope, and what stays the same for them under every weighting."""

    groups: Ints
    names: list[str]
    crude: Floats
    crude_texts: list[str]
    first_adjusted: Floats  # under the first weighting's standard, which the axis always holds
    decimals: int

    @property
    def has_crude(self) -> bool:
        return bool(np.isfinite(self.crude).any())


def _groups_to_draw(weightings: Sequence[Ranked], colours: Mapping[str, str]) -> Ints:
    """Choose all groups with a rate, or else the highlighted ones and those with most events."""
    first, _ = weightings[0]
    known = np.flatnonzero(np.logical_or.reduce([rates.has_rate for rates, _ in weightings]))
    priority = np.array(
        [np.inf if first.labels[group] in colours else first.events[group] for group in known]
    )
    return np.sort(known[np.argsort(-priority, kind="stable")[:MOST_SLOPES]])


def _slope_pictures(
    weightings: Sequence[Ranked], colours: Mapping[str, str], marks: Marks
) -> list[Picture]:
    first, _ = weightings[0]
    groups = _groups_to_draw(weightings, colours)
    crude = first.crude[groups]
    decimals = formats.common_decimals(crude, first.adjusted)
    drawn = _SlopeGroups(
        groups=groups,
        names=[first.labels[group] for group in groups],
        crude=crude,
        crude_texts=[formats.number(value, decimals) for value in crude],
        first_adjusted=first.adjusted[groups],
        decimals=decimals,
    )
    return [
        _slope_picture(weighting, drawn, colours, [signs[group] for group in groups.tolist()])
        for weighting, signs in zip(weightings, marks, strict=True)
    ]


def _slope_picture(
    weighting: Ranked, drawn: _SlopeGroups, colours: Mapping[str, str], signs: Sequence[str]
) -> Picture:
    rates, adjusted = weighting
    values = rates.adjusted[drawn.groups] if adjusted else drawn.crude
    low, high = extent(drawn.crude, drawn.first_adjusted, rates.adjusted[drawn.groups])
    domain = (max(0, low), high)
    tips = _slope_tips(drawn, values, adjusted)
    slopes = {
        "crude": np.where(np.isnan(drawn.crude), values, drawn.crude),
        "rate": values,
        "tip": tips,
        "pick": drawn.names,
        "shape": [_SHAPES.get(sign, "circle") for sign in signs],
    }
    styles = {
        "colour": [INK if sign else GREY for sign in signs],
        "strength": 0.7 if len(drawn.groups) < 40 else 0.4,
        "control": FIRST_GROUP,
    }
    highlighted = [row for row, name in enumerate(drawn.names) if name in colours]
    moves = _rank_moves(weighting, drawn.groups[highlighted])
    named = _named_slopes(rows_at(slopes, highlighted), moves, colours, domain)
    in_words = [f"{tips[row]}; {move}" for row, move in zip(highlighted, moves, strict=True)]

    title, subtitle, axis_title = _words(rates, adjusted, has_interval=False)
    if adjusted and isinstance(rates, Rates):
        title = f"From crude to adjusted {rates.rate_name}"
    headings = ["Crude", "Adjusted" if adjusted else "Crude"]
    return Picture(
        title=with_share_shown(title, len(drawn.groups), len(rates.labels)),
        subtitle=f"{subtitle} · click a line to pick it",
        alt="; ".join(in_words) or "No group has a rate.",
        kind=slopes_kind(),
        data={"slopes": {**slopes, **styles}, "named": named},
        params={
            **axis("x", "", (-0.05, 1.02)),
            **axis("y", axis_title, domain),
            "headings": headings if drawn.has_crude else ["", ""],
        },
        height=_SLOPE_HEIGHT,
    )


def _slope_tips(drawn: _SlopeGroups, values: Floats, adjusted: bool) -> list[str]:
    has_crude = drawn.has_crude
    tips = []
    for name, crude, value in zip(drawn.names, drawn.crude_texts, values.tolist(), strict=True):
        if not has_crude:
            tips.append(f"{name}: {formats.number(value, drawn.decimals)}")
        elif adjusted:
            tips.append(f"{name}: crude {crude}, adjusted {formats.number(value, drawn.decimals)}")
        else:
            tips.append(f"{name}: crude {crude}")
    return tips


def _rank_moves(weighting: Ranked, groups: Ints) -> list[str]:
    """Word each group's crude and adjusted rank, such as "3rd → 1st", or "3rd" if it stays."""
    rates, adjusted = weighting
    is_whole = _wholes(rates)
    before = rank_descending(np.where(rates.has_rate & ~is_whole, rates.crude, np.nan))
    after = rank_descending(np.where(is_whole, np.nan, rates.adjusted)) if adjusted else before
    moves = []
    for group in groups:
        if is_whole[group]:
            moves.append("(whole)")
            continue
        ranks = [before[group]] if before[group] == after[group] else [before[group], after[group]]
        moves.append(" → ".join(formats.ordinal(int(rank)) for rank in ranks if not np.isnan(rank)))
    return moves


def _named_slopes(
    slopes: Columns, moves: Sequence[str], colours: Mapping[str, str], domain: Domain
) -> Columns:
    """Add labels and colours to the slopes of the highlighted groups."""
    names = slopes["pick"].tolist()
    texts = [
        f"{name} {move.replace(' ', NO_BREAK_SPACE)}"
        for name, move in zip(names, moves, strict=True)
    ]
    at = np.nan_to_num(slopes["rate"], nan=domain[0])
    return {
        **slopes,
        **placed(texts, at, domain, _SLOPE_HEIGHT),
        "colour": [colours[name] for name in names],
        "control": FIRST_GROUP,
    }
