"""Many groups in order, one thin bar each, with both ends and the chosen ones named."""

from collections.abc import Mapping

import altair as alt
import numpy as np

from agestd.charts import GREY, INK
from agestd.charts.axes import AT_REST, COLOUR, TIP, axis, expr, frame, given, once, rows
from agestd.charts.labels import CENTRED, placed
from agestd.charts.maps import HEIGHT
from agestd.charts.picture import Layers, Picture, kind
from agestd.charts.shading import LEVEL, TIP_TEXT, Colours, Shading, fill, rounded
from agestd.model import formats
from agestd.model.arrays import Mask, rank_descending

MOST_RUNGS, _NAMED = 250, 10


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
    start = alt.datum(int(is_ratio))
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
    colours: Colours,
    chosen: Mapping[int, str],
    top: float,
    lit: Mask | None = None,
    control: str = "a",
) -> Picture:
    """`chosen` gives groups their colours, and `top` is the length of the longest bar."""
    values, labels = shading.values, np.array(shading.labels, dtype=object)
    known = int(np.isfinite(values).sum())
    order, rank = np.argsort(-values, kind="stable"), rank_descending(values)
    row, step = np.argsort(order), -(-len(values) // MOST_RUNGS)
    # Each group keeps its bar, so that it can slide; with too many, each bar keeps its rank.
    drawn = np.arange(len(values)) if step == 1 else order[:known:step]
    others = [group for group in order[:known].tolist() if group not in chosen]
    each = (_NAMED - len(chosen)) // 2
    ends = others if known <= _NAMED + 4 else others[:each] + others[-each:]
    named = [*(group for group in chosen if np.isfinite(values[group])), *ends]
    texts = [
        f"{rank[g]:,.0f}.\u00a0{labels[g]}: "
        f"{formats.number(values[g], colours.places)}{shading.marks[g]}"
        for g in named
    ]
    best, worst = shading.ranks or (values * np.nan,) * 2
    domain = (known - 0.5 + known / 40, -0.5 - known / 40)
    return Picture(
        f"All {known:,}, highest first",
        (
            "Upright lines: where the rank could be"
            if np.isfinite(best).any()
            else "Rank, name and figure"
        )
        + f" · one bar in {step} is drawn" * (step > 1),
        "; ".join(texts[index] for index in np.argsort(row[named])) or "No group has a figure.",
        _ladder(shading.is_ratio),
        {
            "rungs": {
                "name": labels[drawn],
                "value": rounded(values)[drawn],
                "row": row[drawn],
                "strength": 1 if lit is None else np.where(lit[drawn], 1, 0.2),
                "pick": labels[drawn],
                "control": control,
            },
            "named": {
                **placed(texts, row[named], domain, HEIGHT, width=26),
                "row": row[named],
                "value": values[named],
                "best": best[named] - 1,
                "worst": worst[named] - 1,
                "chosen": [group in chosen for group in named],
                "colour": [chosen.get(group, GREY) for group in named],
            },
        },
        colours.params
        | axis("x", "", (0, top))
        | axis("y", "", domain)
        | {"thickness": step * (0.55 if known > 60 else 0.42)},
        HEIGHT,
    )
