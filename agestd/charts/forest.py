"""Forest plots: ratios with their confidence intervals, one to a row."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.modification import stratum_ratios
from agestd.charts import GREY, INK
from agestd.charts.axes import (
    COLOUR,
    OUTLINE_AND_FILL,
    TIP,
    Domain,
    axis,
    expr,
    extent,
    frame,
    given,
    level_line,
    rows,
)
from agestd.charts.direct import RowsWithBreaks, rows_to_show, with_breaks
from agestd.charts.labels import named_rows, row_names
from agestd.charts.picture import Layers, Picture, kind
from agestd.methods.contrasts import Contrast
from agestd.model import formats
from agestd.model.arrays import Floats, Ints
from agestd.narrative import basis
from agestd.narrative.against import partner

SAME_RATE = "Ratio (1 means the same rate)"
_LEAST_HEIGHT = 70  # of all the rows together, in pixels
_MOST_IN_ALT_TEXT = 25  # rows, counted from the last, which sums up the rest


@kind
def _forest() -> Layers:
    base = rows("ratios").encode(y="row:Q")
    shape = given(alt.Shape, "shape")
    row_height = "height / (y_domain[0] - y_domain[1])"  # rows count downwards
    size = expr(f"clamp(0.3 * em * {row_height}, 60, 18 * em)")  # of a marker, as an area
    return [
        *frame("plain", "hidden", log_x=True),
        base.mark_rule(color=GREY, opacity=0.2),
        level_line("x", 1),
        base.mark_rule(strokeWidth=2).encode(COLOUR, x="lower:Q", x2="upper"),
        base.mark_point(opacity=1, size=55, strokeWidth=1.5).encode(COLOUR, x="crude:Q"),
        base.mark_point(opacity=1, size=size, strokeWidth=1.5).encode(
            *OUTLINE_AND_FILL, shape, TIP, x="ratio:Q"
        ),
        base.mark_text(x=expr("width + 8"), align="left").encode(text="text:N"),
        row_names(),
    ]


def _ratio_domain(ratios: Contrast, crude: Floats | None) -> Domain:
    """Hold 1 and all estimates, and the intervals up to four times beyond those."""
    points = extent(ratios.estimate, [1], [] if crude is None else crude, log=True)
    with_limits = extent(ratios.lower, ratios.upper, points, log=True, margin=0.02)
    return max(with_limits[0], points[0] / 4), min(with_limits[1], points[1] * 4)


def forest(
    names: Sequence[str],
    ratios: Contrast,
    colours: Sequence[str],
    *,
    title: str,
    subtitle: str,
    alt_text: str,
    axis_title: str = SAME_RATE,
    crude: Floats | None = None,
    listed: RowsWithBreaks | None = None,
    **columns: Any,
) -> Picture:
    """Draw ratios on a log scale. A ratio of zero or infinity sits at the edge, as a triangle.

    `crude` ratios are drawn hollow. `listed` places the rows, if some are skipped. Further
    `columns` add to the table of ratios, or replace its own.
    """
    if listed is None:
        listed = RowsWithBreaks(list(names), np.arange(len(names)))
    domain = _ratio_domain(ratios, crude)
    estimate = ratios.estimate
    table = {
        "row": listed.positions,
        "ratio": np.clip(estimate, *domain),
        "lower": np.clip(ratios.lower, *domain),
        "upper": np.clip(ratios.upper, *domain),
        "crude": np.nan if crude is None else np.clip(crude, *domain),
        "shape": np.select(
            [estimate == 0, np.isinf(estimate)], ["triangle-left", "triangle-right"], "circle"
        ),
        "colour": colours,
        "fill": 1,
        "text": [formats.ratio(value) for value in estimate],
        "tip": [
            f"{name}: {formats.ratio_and_span(value, lower, upper)}"
            for name, value, lower, upper in zip(
                names, estimate, ratios.lower, ratios.upper, strict=True
            )
        ],
    }
    layout = named_rows(listed.labels, _LEAST_HEIGHT / max(len(listed.labels), 1))
    return Picture(
        title=title,
        subtitle=subtitle,
        alt=alt_text,
        kind=_forest(),
        data={"ratios": table | columns, "names": layout.names},
        params=axis("x", axis_title, domain, log=True) | layout.y_axis,
        height=layout.height,
    )


def _baseline_name(comparison: Comparison, compared: Ints) -> str:
    """The baseline's label, or "the rest" or "the whole", or words for several baselines."""
    baselines = {comparison.rates.labels[group] for group in comparison.baselines[compared]}
    if len(baselines) == 1:
        return baselines.pop()
    return partner(comparison) if comparison.disjoint else "each baseline"


def ratios_to_baseline(comparison: Comparison, colours: Mapping[str, str]) -> Picture:
    """Draw each group's crude and adjusted rate ratio against its baseline."""
    rates = comparison.rates
    compared = np.flatnonzero(comparison.groups != comparison.baselines)
    labels = [rates.labels[group] for group in comparison.groups[compared]]
    estimates = comparison.ratio.estimate[compared]
    shown = rows_to_show(estimates, labels, colours)
    names = [labels[row] for row in shown]
    baseline = _baseline_name(comparison, compared)
    return forest(
        names,
        comparison.ratio[compared[shown]],
        [colours.get(name, GREY) for name in names],
        title=f"Ratio of the {rates.rate_name}, against {baseline}",
        subtitle=basis(rates, with_unit=False),
        alt_text=f"Crude and adjusted rate ratios against {baseline}; the table below lists them.",
        axis_title="Rate ratio:  ○ crude   ● adjusted",
        crude=comparison.crude_ratio[compared[shown]],
        listed=with_breaks(names, estimates, shown),
    )


def ratios_by_age(pair: Comparison) -> Picture:
    """Draw two groups' rate ratio in each age band, and the Mantel–Haenszel ratio under them."""
    strata = pair.rates.strata
    one, other = pair.names
    by_age = stratum_ratios(pair)
    known = np.flatnonzero(~np.isnan(by_age.estimate))
    ratios = Contrast.join(by_age[known], pair.common_ratio.ratio)
    names = [*(strata.names[row] for row in known), "Mantel–Haenszel"]
    subtitle = basis(pair.rates, with_standard=False, with_unit=False)
    if len(known) < len(strata.bands):
        subtitle += f" · bands {_why_left_out(pair)} are not shown"
    return forest(
        names,
        ratios,
        [GREY] * len(known) + [INK],
        title=f"{one} ÷ {other}: {pair.rates.rate_name} at each age",
        subtitle=subtitle,
        alt_text=_in_words(names[-_MOST_IN_ALT_TEXT:], ratios.estimate[-_MOST_IN_ALT_TEXT:]),
    )


def _why_left_out(pair: Comparison) -> str:
    events = pair.rates.subject.events
    return f"with few or no {events}" if pair.rates.settings.small_numbers else f"without {events}"


def adjustment_steps(by_age: Comparison, fully: Comparison) -> Picture:
    """Draw a rate ratio crude, adjusted for age, and adjusted for further factors too."""
    one, other = by_age.names
    names = ["Crude", "Age-adjusted", "Fully adjusted"]
    ratios = Contrast.join(by_age.crude_contrast, by_age.ratio, fully.ratio)
    return forest(
        names,
        ratios,
        [GREY, GREY, INK],
        title=f"{one} ÷ {other}: {fully.rates.rate_name}, adjusted step by step",
        subtitle=basis(fully.rates, with_unit=False),
        alt_text=_in_words(names, ratios.estimate),
        fill=[0, 1, 1],
    )


def _in_words(names: Sequence[str], ratios: Floats) -> str:
    return "; ".join(
        f"{name}: {formats.ratio(ratio)}" for name, ratio in zip(names, ratios, strict=True)
    )
