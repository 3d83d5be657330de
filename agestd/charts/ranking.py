"""Groups in order under one choice of weights, drawn so that they can slide to the next."""

from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np

from agestd.analysis.direct import Rates
from agestd.analysis.measure import Measure
from agestd.analysis.years_lost import YearsLost
from agestd.charts import GREY, INK
from agestd.charts.axes import AT_REST, COLOUR, TIP, axis, expr, extent, frame, given, once, rows
from agestd.charts.direct import CRUDE_FILL, axis_top, whiskered
from agestd.charts.labels import CENTRED, named_rows, placed, row_names
from agestd.charts.picture import Layers, Picture, kind
from agestd.model import formats
from agestd.model.arrays import Ints, rank_descending
from agestd.narrative import basis
from agestd.narrative.measure import measure_basis

MOST_BARS = 12
MOST_SLOPES = 200
_SLOPE_HEIGHT = 400
RATE_AS_IT_MOVES = (
    "moving && isValid(datum.rate) ? format(datum.rate, ',.' + places + 'f') : datum.text"
)

# Rates under a standard, and whether they are shown adjusted or with each group's own ages.
Weighting = tuple[Rates, bool]
Ranked = tuple[Rates | Measure, bool]
Marks = Sequence[Sequence[str]]  # for each picture, a sign or nothing for each group
_SHAPES = {"▲": "triangle-up", "▼": "triangle-down"}


def rankings(
    weightings: Sequence[Ranked], colours: Mapping[str, str], marks: Marks = ()
) -> list[Picture]:
    """One picture for each, all with the same rows. The axis stretches only where it must."""
    draw = _bar_pictures if len(weightings[0][0].labels) <= MOST_BARS else _slope_pictures
    return draw(
        weightings, colours, marks or [[""] * len(weightings[0][0].labels)] * len(weightings)
    )


def _words(found: Rates | Measure, adjusted: bool, with_interval: bool) -> tuple[str, str, str]:
    """The title, the subtitle and the axis."""
    if isinstance(found, Rates):
        title = "Age-adjusted rates" if adjusted else "Crude rates"
        return title, basis(found, adjusted, True, with_interval), f"Rate {found.settings.unit}"
    title = f"{'crude ' * (not adjusted)}{found.name}".capitalize()
    unit = f"Years lost {found.unit}" if isinstance(found, YearsLost) else found.unit.capitalize()
    return title, measure_basis(found, adjusted, with_interval), unit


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
    paint = given(alt.Fill), given(alt.Stroke), given(alt.FillOpacity, "fill"), TIP
    # The crude rate stays behind as a thin bar, which shows as the thick one fills.
    trace = f"(datum.fill - {CRUDE_FILL}) / {1 - CRUDE_FILL}"
    return [
        *frame("grid", "hidden"),
        base.mark_rect(strokeWidth=1.5).encode(
            *paint, x="rate:Q", x2=alt.datum(0), y="top:Q", y2="foot"
        ),
        base.mark_rect(fillOpacity=CRUDE_FILL, opacity=expr(trace)).encode(
            *paint[:2], x="crude:Q", x2=alt.datum(0), y="thin_top:Q", y2="thin_foot"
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
    every = [rates for rates, _ in weightings]
    names, groups = every[0].labels, np.arange(len(every[0].labels))
    pictures = []
    places = formats.common_decimals(every[0].crude, *(rates.adjusted for rates in every))
    for (rates, adjusted), signs in zip(weightings, marks, strict=True):
        title, subtitle, unit = _words(rates, adjusted, True)
        values = rates.adjusted if adjusted else rates.crude
        top = axis_top([every[0], rates], groups)
        limits = rates.limits if adjusted else rates.crude_limits
        row, rank = np.argsort(np.argsort(-values, kind="stable")), rank_descending(values)
        texts = [formats.number(v, places) if np.isfinite(v) else "no rate" for v in values]
        tips = [
            f"{name}: {text} ({formats.span(low, high, places)})".removesuffix(" (–)")
            for name, text, low, high in zip(names, texts, *limits, strict=True)
        ]
        numbered = [
            n if np.isnan(r) or len(names) < 3 else f"{r:.0f}. {n}"
            for r, n in zip(rank, names, strict=True)
        ]
        labels, y, height = named_rows(numbered, 200 / len(names))
        table = {
            **whiskered(values, limits, top),
            "row": row,
            "crude": rates.crude,
            "crude_text": [f"{formats.number(value, places)} crude" for value in rates.crude],
            "fill": 1 if adjusted else CRUDE_FILL,
            "colour": [colours.get(name, GREY) for name in names],
            "text": [f"{text} {sign}".strip() for text, sign in zip(texts, signs, strict=True)],
            "tip": tips,
            "pick": names,
            "control": "a",
        }
        pictures.append(
            Picture(
                title,
                subtitle
                + " · thin bars are crude" * bool(adjusted and np.isfinite(rates.crude).any()),
                "; ".join(tips[index] for index in np.argsort(row)),
                _sliding_bars(),
                {"bars": table, "names": {**labels, "row": row}},
                axis("x", unit, (0, 1.12 * top)) | y | {"places": places},
                height,
            )
        )
    return pictures


@kind
def slopes_kind() -> Layers:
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


def _drawn(weightings: Sequence[Ranked], colours: Mapping[str, str]) -> Ints:
    """All groups with a rate, or else the highlighted ones and those with the most events."""
    rates = weightings[0][0]
    known = np.flatnonzero(np.logical_or.reduce([r.shown for r, _ in weightings]))
    size = [np.inf if rates.labels[i] in colours else rates.events[i] for i in known]
    return np.sort(known[np.argsort(-np.array(size), kind="stable")[:MOST_SLOPES]])


def _slope_pictures(
    weightings: Sequence[Ranked], colours: Mapping[str, str], marks: Marks
) -> list[Picture]:
    groups, first = _drawn(weightings, colours), weightings[0][0]
    names, crude = [first.labels[index] for index in groups], first.crude[groups]
    places = formats.common_decimals(crude, first.adjusted)
    has_crude = bool(np.isfinite(crude).any())
    chosen = [index for index, name in enumerate(names) if name in colours]
    part = f" ({len(groups)} of {len(first.labels):,} groups)" * (len(groups) < len(first.labels))
    crude_texts, pictures = [formats.number(value, places) for value in crude], []
    for (rates, adjusted), signs in zip(weightings, marks, strict=True):
        title, subtitle, unit = _words(rates, adjusted, False)
        low, high = extent(crude, first.adjusted[groups], rates.adjusted[groups])
        domain = (max(0, low), high)
        before = rank_descending(np.where(rates.shown, rates.crude, np.nan))[groups]
        after = rank_descending(rates.adjusted)[groups] if adjusted else before
        values = rates.adjusted[groups] if adjusted else crude
        tips = [
            f"{name}: crude {text}" + f", adjusted {formats.number(value, places)}" * adjusted
            if has_crude
            else f"{name}: {formats.number(value, places)}"
            for name, text, value in zip(names, crude_texts, values.tolist(), strict=True)
        ]
        slopes = {
            "crude": np.where(np.isnan(crude), values, crude),
            "rate": values,
            "tip": tips,
            "pick": names,
            "shape": [_SHAPES.get(signs[group], "circle") for group in groups.tolist()],
        }
        moves = [
            " → ".join(
                dict.fromkeys(formats.ordinal(int(r)) for r in (before[i], after[i]) if r > 0)
            )
            for i in chosen
        ]
        labels = placed(
            [
                f"{names[i]} {move.replace(' ', chr(160))}"
                for i, move in zip(chosen, moves, strict=True)
            ],
            np.nan_to_num(values[chosen], nan=domain[0]),
            domain,
            _SLOPE_HEIGHT,
        )
        named = {name: np.asarray(cells)[chosen] for name, cells in slopes.items()}
        pictures.append(
            Picture(
                ("From crude to adjusted" if adjusted and isinstance(rates, Rates) else title)
                + part,
                f"{subtitle} · click a line to pick it",
                "; ".join(f"{tips[i]}; {move}" for i, move in zip(chosen, moves, strict=True))
                or "No group has a rate.",
                slopes_kind(),
                {
                    "slopes": {
                        **slopes,
                        "colour": [INK if signs[group] else GREY for group in groups.tolist()],
                        "strength": 0.7 if len(groups) < 40 else 0.4,
                        "control": "a",
                    },
                    "named": {
                        **named,
                        **labels,
                        "colour": [colours[names[i]] for i in chosen],
                        "control": "a",
                    },
                },
                axis("x", "", (-0.05, 1.02))
                | axis("y", unit, domain)
                | {
                    "headings": ["Crude", "Adjusted" if adjusted else "Crude"]
                    if has_crude
                    else ["", ""]
                },
                _SLOPE_HEIGHT,
            )
        )
    return pictures
