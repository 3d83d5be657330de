"""Charts of results under many standard populations, youngest first."""

from collections.abc import Mapping, Sequence

import numpy as np

from agestd.analysis.sensitivity import Sensitivity
from agestd.analysis.verdict import Verdict
from agestd.charts import GREY, colours_for
from agestd.charts.axes import (
    COLOUR,
    TIP,
    age_axis,
    axis,
    band_widths,
    expr,
    extent,
    frame,
    rows,
    whole_axis,
)
from agestd.charts.direct import MOST_ROWS
from agestd.charts.forest import forest
from agestd.charts.labels import ends_of, named_lines
from agestd.charts.picture import Columns, Layers, Picture, joined, kind, rows_at
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.model.arrays import Floats
from agestd.narrative import basis, rate_axis_title
from agestd.narrative.sensitivity import WELL_KNOWN

_HEIGHT = 300
_MOST_MOVERS = 12


def leader_colours(verdict: Verdict, colours: Mapping[str, str]) -> list[str]:
    """Give each standard the colour of the group whose rate it makes higher, or grey if neither."""
    one, other = verdict.names
    found = []
    for side in verdict.sides:
        if side:
            found.append(colours.get(other if side < 0 else one, GREY))
        else:
            found.append(GREY)
    return found


def ratio_by_standard(
    verdict: Verdict, chosen: Sequence[int], colours: Mapping[str, str]
) -> Picture:
    """Draw two groups' rate ratio under each of the `chosen` standards."""
    result = verdict.result
    one, other = verdict.names
    leaders = leader_colours(verdict, colours)
    ratios = verdict.ratios[list(chosen)]
    spread = formats.ratio_span(ratios.estimate.min(), ratios.estimate.max())
    about = basis(result.base, with_standard=False, with_unit=False)
    return forest(
        [result.names[standard] for standard in chosen],
        ratios,
        [leaders[standard] for standard in chosen],
        title=f"{one} ÷ {other}: {result.base.rate_name} under each standard population",
        subtitle=f"{about} · youngest standard first",
        alt_text=f"The ratio runs from {spread} across the standards.",
    )


@kind
def _lines_on_backdrop(by_standard: bool) -> Layers:
    backdrop = rows("backdrop").mark_line(color=GREY, opacity=0.4, strokeWidth=1.2)
    layers = [
        *frame("hidden" if by_standard else "plain"),
        backdrop.encode(TIP, x="x:Q", y="y:Q", detail="name:N"),
        *named_lines(),
    ]
    if by_standard:  # the x axis is then a list of standards, not of ages
        points = rows("lines").mark_circle(opacity=1).encode(COLOUR, TIP, x="x:Q", y="y:Q")
        names = rows("standards").mark_text(
            y=expr("height + 6"),
            align="right",
            angle=expr("width < 600 ? 270 : 315"),
            fontSize=expr("0.85 * em"),
        )
        layers += [points, names.encode(x="x:Q", text="name:N")]
    return layers


def _lines_of(
    result: Sensitivity,
    values: Floats,
    chosen: Sequence[int],
    groups: Sequence[int],
    colours: Mapping[str, str],
) -> Columns:
    """Make a line for each group across the `chosen` standards. `values` is standards × groups."""
    cells = [(standard, group) for group in groups for standard in chosen]
    labels, standards = result.base.labels, result.names

    def tip(standard: int, group: int) -> str:
        rate, rank = result.adjusted[standard, group], result.ranks[standard, group]
        figures = "no rate" if np.isnan(rate) else formats.number(rate)
        if not np.isnan(rank):
            figures += f", rank {rank:.0f}"
        return f"{labels[group]}, {standards[standard]}: {figures}"

    return {
        "x": np.tile(np.arange(len(chosen)), len(groups)),
        "y": [values[cell] for cell in cells],
        "name": [labels[group] for _, group in cells],
        "colour": [colours.get(labels[group], GREY) for _, group in cells],
        "tip": [tip(*cell) for cell in cells],
    }


def _across_standards(
    standards: Sequence[str],
    lines: Columns,
    backdrop: Columns,
    y_axis: Columns,
    *,
    title: str,
    subtitle: str,
    alt_text: str,
) -> Picture:
    """Draw named `lines` in front of grey ones, with the standards along the bottom."""
    return Picture(
        title=title,
        subtitle=subtitle,
        alt=alt_text,
        kind=_lines_on_backdrop(True),
        data={
            "lines": lines,
            "backdrop": backdrop,
            "standards": {"x": np.arange(len(standards)), "name": standards},
            "ends": ends_of(lines, y_axis["y_domain"], _HEIGHT),
        },
        params={**axis("x", "", (-0.4, len(standards) - 0.6)), **y_axis},
        height=_HEIGHT + 110,  # for the standards' slanted names
    )


def rates_by_standard(
    result: Sensitivity, chosen: Sequence[int], groups: Sequence[int], colours: Mapping[str, str]
) -> Picture:
    """Draw the groups' adjusted rates under each of the `chosen` standards."""
    lines = _lines_of(result, result.adjusted, chosen, groups, colours)
    no_lines = _lines_of(result, result.adjusted, chosen, [], colours)
    about = basis(result.base, with_standard=False, with_interval=False)
    return _across_standards(
        [result.names[standard] for standard in chosen],
        lines,
        no_lines,
        axis("y", rate_axis_title(result.base), extent(lines["y"], zero=True)),
        title=f"Adjusted {result.base.rate_name} under each standard population",
        subtitle=f"{about} · youngest standard first",
        alt_text="Adjusted rates by standard; the table lists them.",
    )


def rank_chart(
    result: Sensitivity, chosen: Sequence[int], groups: Sequence[int], colours: Mapping[str, str]
) -> Picture:
    """Draw the groups' ranks under each of the `chosen` standards, with other groups in grey."""
    known = np.flatnonzero(result.has_rate & ~result.base.is_whole)
    rank_ranges = np.ptp(result.ranks[list(chosen)][:, known], axis=0)
    movers = known[np.argsort(-rank_ranges, kind="stable")]
    if len(movers) <= MOST_ROWS:
        subtitle = "Lines that cross are groups that change order"
    else:
        movers = movers[:_MOST_MOVERS]
        subtitle = f"In grey, the {_MOST_MOVERS} groups that move most"
    others = [int(group) for group in movers if group not in groups]
    return _across_standards(
        [result.names[standard] for standard in chosen],
        _lines_of(result, result.ranks, chosen, groups, colours),
        _lines_of(result, result.ranks, chosen, others, colours),
        whole_axis("y", "Rank (1 is the highest)", (len(known) + 0.4, 0.6)),
        title=f"Rank by {result.base.rate_name} under each standard population",
        subtitle=subtitle,
        alt_text="Each group's rank by standard; the download lists them.",
    )


def standard_shapes(result: Sensitivity, chosen: Sequence[int]) -> Picture:
    """Draw the age distribution of each chosen standard. Of many, only the well known are named."""
    strata = result.base.strata
    bands = strata.counts.bands
    named = chosen
    if len(chosen) > 5:
        named = [standard for standard in chosen if result.ids[standard] in WELL_KNOWN]
    colours = colours_for([result.names[standard] for standard in named])
    each_standard = [
        {
            "name": result.names[standard],
            "tip": result.names[standard],
            "colour": colours.get(result.names[standard], GREY),
            "x": midpoints(bands),
            "y": 100 * (result.weights[standard] @ strata.in_band) / band_widths(bands),
        }
        for standard in chosen
    ]
    points = joined(*each_standard)
    is_grey = points["colour"] == GREY
    lines, backdrop = rows_at(points, ~is_grey), rows_at(points, is_grey)
    domain = extent(points["y"], zero=True)
    return Picture(
        title="The standard populations' own shapes",
        subtitle="On the age bands used here",
        credit="Source: each standard population's publisher",
        alt="The share of each standard at each age; the table gives their mean ages.",
        kind=_lines_on_backdrop(False),
        data={"lines": lines, "backdrop": backdrop, "ends": ends_of(lines, domain, _HEIGHT)},
        params=age_axis(bands) | axis("y", "% of people per year of age", domain),
        height=_HEIGHT,
    )
