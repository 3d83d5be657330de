"""Charts of results under many standards, youngest first."""

from collections.abc import Mapping, Sequence

import numpy as np

from agestd.analysis.sensitivity import Sensitivity
from agestd.analysis.verdict import Verdict
from agestd.charts import GREY, colours_for
from agestd.charts.axes import COLOUR, TIP, age_axis, axis, expr, extent, frame, rows, whole_axis
from agestd.charts.direct import MOST_ROWS
from agestd.charts.forest import forest
from agestd.charts.labels import ends_of, named_lines
from agestd.charts.picture import Columns, Layers, Picture, joined, kind
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.model.arrays import Floats
from agestd.narrative import basis
from agestd.narrative.sensitivity import WELL_KNOWN

_HEIGHT = 300


def leader_colours(verdict: Verdict, colours: Mapping[str, str]) -> list[str]:
    return [
        colours.get(verdict.names[bool(side < 0)], GREY) if side else GREY for side in verdict.sides
    ]


def ratio_by_standard(
    verdict: Verdict, chosen: Sequence[int], colours: Mapping[str, str]
) -> Picture:
    result, (one, other) = verdict.result, verdict.names
    leaders, ratios = leader_colours(verdict, colours), verdict.ratios[list(chosen)]
    return Picture(
        f"{one} ÷ {other}, under each standard",
        f"{basis(result.base, with_standard=False, with_unit=False)} · youngest standard first",
        f"The ratio runs from {formats.ratio_span(ratios.estimate.min(), ratios.estimate.max())} "
        "across the standards.",
        *forest([result.names[i] for i in chosen], ratios, [leaders[i] for i in chosen]),
    )


@kind
def _lines_on_backdrop(by_standard: bool) -> Layers:
    backdrop = rows("backdrop").mark_line(color=GREY, opacity=0.4, strokeWidth=1.2)
    names = rows("standards").mark_text(
        y=expr("height + 6"),
        align="right",
        angle=expr("width < 600 ? 270 : 315"),
        fontSize=expr("0.85 * em"),
    )
    return [
        *frame("hidden" if by_standard else "plain"),
        backdrop.encode(TIP, x="x:Q", y="y:Q", detail="name:N"),
        *named_lines(),
        *[
            rows("lines").mark_circle(opacity=1).encode(COLOUR, TIP, x="x:Q", y="y:Q"),
            names.encode(x="x:Q", text="name:N"),
        ]
        * by_standard,
    ]


def _series(
    result: Sensitivity,
    values: Floats,
    chosen: Sequence[int],
    groups: Sequence[int],
    colours: Mapping[str, str],
) -> Columns:
    cells = [(standard, group) for group in groups for standard in chosen]
    labels, standards = result.base.labels, result.names
    return {
        "x": np.tile(np.arange(len(chosen)), len(groups)),
        "y": [values[cell] for cell in cells],
        "name": [labels[group] for _, group in cells],
        "colour": [colours.get(labels[group], GREY) for _, group in cells],
        "tip": [
            f"{labels[g]}, {standards[s]}: {formats.number(result.adjusted[s, g])}, rank "
            f"{result.ranks[s, g]:.0f}"
            for s, g in cells
        ],
    }


def _by_standard(
    words: tuple[str, str, str],
    result: Sensitivity,
    chosen: Sequence[int],
    lines: Columns,
    backdrop: Columns,
    y: Columns,
) -> Picture:
    standards = {"x": np.arange(len(chosen)), "name": [result.names[index] for index in chosen]}
    data = {
        "lines": lines,
        "backdrop": backdrop,
        "standards": standards,
        "ends": ends_of(lines, y["y_domain"], _HEIGHT),
    }
    params = {**axis("x", "", (-0.4, len(chosen) - 0.6)), **y}
    return Picture(*words, _lines_on_backdrop(True), data, params, _HEIGHT + 110)


def rates_by_standard(
    result: Sensitivity, chosen: Sequence[int], groups: Sequence[int], colours: Mapping[str, str]
) -> Picture:
    lines, none = (_series(result, result.adjusted, chosen, whom, colours) for whom in (groups, ()))
    words = (
        "Adjusted rates under each standard",
        f"{basis(result.base, with_standard=False, with_interval=False)} · youngest standard first",
        "Adjusted rates by standard; the table lists them.",
    )
    y = axis("y", f"Rate {result.base.settings.unit}", extent(lines["y"], zero=True))
    return _by_standard(words, result, chosen, lines, none, y)


def rank_chart(
    result: Sensitivity, chosen: Sequence[int], groups: Sequence[int], colours: Mapping[str, str]
) -> Picture:
    ranks, known = result.ranks[list(chosen)], np.flatnonzero(result.shown)
    movers = known[np.argsort(-np.ptp(ranks[:, known], axis=0), kind="stable")]
    few = len(movers) <= MOST_ROWS
    others = [int(g) for g in (movers if few else movers[:12]) if g not in groups]
    lines, backdrop = (
        _series(result, result.ranks, chosen, whom, colours) for whom in (groups, others)
    )
    words = (
        "Ranks under each standard",
        "Lines that cross are groups that change order"
        if few
        else "In grey, the 12 groups that move most",
        "Each group's rank by standard; the download lists them.",
    )
    y = whole_axis("y", "Rank (1 is the highest)", (len(known) + 0.4, 0.6))
    return _by_standard(words, result, chosen, lines, backdrop, y)


def standard_shapes(result: Sensitivity, chosen: Sequence[int]) -> Picture:
    strata = result.base.strata
    bands = strata.counts.bands
    widths = 2 * (midpoints(bands) - [band.start for band in bands])
    colours = colours_for(
        [result.names[i] for i in chosen if len(chosen) <= 5 or result.ids[i] in WELL_KNOWN]
    )
    every = joined(
        *(
            {
                "name": result.names[i],
                "tip": result.names[i],
                "colour": colours.get(result.names[i], GREY),
                "x": midpoints(bands),
                "y": 100 * (result.weights[i] @ strata.in_band) / widths,
            }
            for i in chosen
        )
    )
    named, domain = every["colour"] != GREY, extent(every["y"], zero=True)
    lines, backdrop = ({n: cells[keep] for n, cells in every.items()} for keep in (named, ~named))
    return Picture(
        "The standards' own shapes",
        "On the age bands used here",
        "The share of each standard at each age; the table gives their mean ages.",
        _lines_on_backdrop(False),
        {"lines": lines, "backdrop": backdrop, "ends": ends_of(lines, domain, _HEIGHT)},
        age_axis(bands) | axis("y", "% of people per year of age", domain),
        _HEIGHT,
    )
