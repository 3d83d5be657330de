"""Many groups in order, one thin bar each, with both ends and the chosen ones named."""

import math
from collections.abc import Mapping

import altair as alt
import numpy as np

from agestd.charts import FIRST_GROUP, GREY, INK
from agestd.charts.axes import AT_REST, COLOUR, TIP, axis, expr, frame, given, once, rows
from agestd.charts.labels import CENTRED, NO_BREAK_SPACE, placed
from agestd.charts.maps import HEIGHT
from agestd.charts.picture import Columns, Layers, Picture, kind
from agestd.charts.shading import LEVEL, TIP_TEXT, ColourScale, Shading, fill, rounded, strength_of
from agestd.model import formats
from agestd.model.arrays import Floats, Ints, Mask, rank_descending

MOST_RUNGS = 250
_MOST_NAMED = 10


@kind
def _ladder(is_ratio: bool) -> Layers:
    rungs = rows("rungs").transform_calculate(
        level=LEVEL,
        tip=TIP_TEXT,
        end="min(datum.value, x_domain[1])",
        top="datum.row - thickness",
        foot="datum.row + thickness",
    )
    named = rows("named").transform_calculate(end="min(datum.value, x_domain[1])")
    start = alt.datum(1 if is_ratio else 0)
    return [
        *frame("hidden", "hidden"),
        # Margins are measured once, and a later frame may name a longer label.
        once().mark_rect(x=expr("-13 * em"), x2=0, y=0, y2=1, opacity=0),
        rungs.mark_rect(cursor="pointer").encode(
            TIP,
            given(alt.Opacity, "strength"),
            fill=fill(is_ratio),
            x="end:Q",
            x2=start,
            y="top:Q",
            y2="foot",
        ),
        named.mark_rule(xOffset=-14, x2Offset=-1).encode(
            COLOUR, x=alt.datum(0), x2=alt.datum(0), y="y:Q", y2="row"
        ),
        named.transform_filter("datum.chosen")
        .mark_rule(color=INK, strokeWidth=2)
        .encode(x="end:Q", x2=alt.datum(0), y="row:Q"),
        named.transform_filter("datum.chosen")
        .mark_rule(strokeWidth=3, opacity=AT_REST)
        .encode(COLOUR, x="end:Q", y="best:Q", y2="worst"),
        named.transform_filter("datum.chosen")
        .mark_circle(opacity=1, size=expr("7 * em"), stroke=INK)
        .encode(COLOUR, x="end:Q", y="row:Q"),
        named.mark_text(
            align="right", dx=-17, dy=CENTRED, fontWeight=expr("datum.chosen ? 'bold' : 'normal'")
        ).encode(x=alt.datum(0), y="y:Q", text="label:N"),
    ]


def ladder(
    shading: Shading,
    colours: ColourScale,
    chosen: Mapping[int, str],
    top: float,
    lit: Mask | None = None,
    control: str = FIRST_GROUP,
) -> Picture:
    """Draw a thin bar for each group, highest first, on an axis that ends at `top`.

    The `chosen` groups are named, in the given colours. If some groups are `lit`, the rest fade.
    """
    values = shading.values
    known = int(np.isfinite(values).sum())
    order = np.argsort(-values, kind="stable")
    row_of = np.argsort(order)
    step = math.ceil(len(values) / MOST_RUNGS)
    # Each group keeps its bar, so that it can slide; with too many, each bar keeps its rank.
    drawn = np.arange(len(values)) if step == 1 else order[:known:step]
    names = np.array(shading.labels, dtype=object)[drawn]
    rungs = {
        "name": names,
        "value": rounded(values)[drawn],
        "row": row_of[drawn],
        "strength": 1 if lit is None else strength_of(lit[drawn]),
        "pick": names,
        "control": control,
    }
    named = _groups_to_name(values, order[:known], chosen)
    texts = _rank_texts(shading, named, colours.decimals)
    texts_in_order = [texts[index] for index in np.argsort(row_of[named])]
    domain = (known - 0.5 + known / 40, -0.5 - known / 40)
    return Picture(
        title=f"All {known:,}, highest first" if known else "Nothing to rank",
        subtitle=_subtitle(shading, step) if known else "No group has a figure",
        alt="; ".join(texts_in_order) or "No group has a figure.",
        kind=_ladder(shading.is_ratio),
        data={
            "rungs": rungs,
            "named": {
                **placed(texts, row_of[named], domain, HEIGHT, width=26),
                "row": row_of[named],
                **_named_columns(shading, named, chosen),
            },
        },
        params={
            **colours.params,
            **axis("x", "", (0, top)),
            **axis("y", "", domain),
            "thickness": step * (0.55 if known > 60 else 0.42),
        },
        height=HEIGHT,
    )


def _groups_to_name(values: Floats, ranked: Ints, chosen: Mapping[int, str]) -> list[int]:
    """Pick the chosen groups, and others from both ends; or all, if that is only a few more."""
    others = [group for group in ranked.tolist() if group not in chosen]
    if len(ranked) > _MOST_NAMED + 4:
        each_end = (_MOST_NAMED - len(chosen)) // 2
        others = others[:each_end] + others[-each_end:]
    return [group for group in chosen if np.isfinite(values[group])] + others


def _rank_texts(shading: Shading, groups: list[int], decimals: int) -> list[str]:
    ranks = rank_descending(shading.values)
    return [
        f"{ranks[group]:,.0f}.{NO_BREAK_SPACE}{shading.labels[group]}: "
        f"{formats.number(shading.values[group], decimals)}{shading.marks[group]}"
        for group in groups
    ]


def _named_columns(shading: Shading, named: list[int], chosen: Mapping[int, str]) -> Columns:
    """Give the named groups' values and colours, and the rows that their ranks could reach."""
    if shading.ranks is None:
        best = worst = np.full(len(shading.values), np.nan)
    else:
        best, worst = shading.ranks
    return {
        "value": shading.values[named],
        "best": best[named] - 1,
        "worst": worst[named] - 1,
        "chosen": [group in chosen for group in named],
        "colour": [chosen.get(group, GREY) for group in named],
    }


def _subtitle(shading: Shading, step: int) -> str:
    if shading.ranks is not None and np.isfinite(shading.ranks[0]).any():
        subtitle = "Upright lines: where the rank could be"
    else:
        subtitle = "Rank, name and figure"
    if step > 1:
        subtitle += f" · one bar in {step} is drawn"
    return subtitle
