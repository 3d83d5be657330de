"""Charts of results under many standards, youngest first."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from agestd.analysis.sensitivity import Sensitivity
from agestd.analysis.verdict import Verdict
from agestd.charts import (
    GREY,
    INK,
    Chart,
    Spec,
    axis,
    categories,
    colours_for,
    extent,
    layer,
    level_line,
)
from agestd.charts.by_age import age_axis
from agestd.charts.direct import MOST_ROWS, row_height
from agestd.charts.forest import forest_layers
from agestd.charts.lines import named_lines
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.narrative import basis
from agestd.narrative.sensitivity import WELL_KNOWN


def _leader_colours(verdict: Verdict, colours: Mapping[str, str]) -> list[str]:
    return [
        colours.get(verdict.names[bool(side < 0)], GREY) if side else GREY for side in verdict.sides
    ]


def ratio_by_standard(verdict: Verdict, chosen: Sequence[int], colours: Mapping[str, str]) -> Chart:
    result, (one, other) = verdict.result, verdict.names
    rows, leaders = list(chosen), _leader_colours(verdict, colours)
    ratios = verdict.ratios[rows]
    layers = forest_layers(
        [result.names[i] for i in rows],
        ratios,
        [leaders[i] for i in rows],
        "Ratio (1 means the same rate)",
    )
    alt = (
        f"The ratio runs from {formats.ratio_span(ratios.estimate.min(), ratios.estimate.max())} "
        "across the standards."
    )
    subtitle = (
        f"{basis(result.base, with_standard=False, with_unit=False)} · youngest standard first"
    )
    return Chart(
        f"{one} ÷ {other}, under each standard",
        subtitle,
        alt,
        layers,
        min(row_height(len(rows)), 310),
    )


def dial_chart(
    verdict: Verdict, chosen: Sequence[int], mean_age: float, colours: Mapping[str, str]
) -> Chart:
    result, rows = verdict.result, list(chosen)
    ages, ratios = verdict.curve
    domain = extent(ratios.estimate, verdict.ratios.estimate[rows], [1], log=True, margin=0.15)
    curve = pd.DataFrame(
        {"age": ages, "ratio": ratios.estimate, "lower": ratios.lower, "upper": ratios.upper}
    )
    curve[["ratio", "lower", "upper"]] = curve[["ratio", "lower", "upper"]].clip(*domain)
    marks = pd.DataFrame(
        {
            "age": result.mean_ages,
            "ratio": np.clip(verdict.ratios.estimate, *domain),
            "name": result.names,
            "id": result.ids,
            "colour": _leader_colours(verdict, colours),
        }
    ).iloc[rows]
    now = pd.DataFrame(
        {
            "age": [mean_age],
            "ratio": np.clip(verdict.dial(np.array([float(mean_age)])).estimate, *domain),
        }
    )
    x = axis("age", "Mean age of the standard", extent(ages, marks["age"], margin=0), grid=False)
    y = axis("ratio", "Ratio", domain, log=True)
    rising = ratios.estimate[-1] >= ratios.estimate[0]
    layers = [
        layer(curve, "area", {"x": "age", "y": "lower", "y2": "upper"}, color=GREY, opacity=0.22),
        level_line("y", 1),
        layer(curve, "line", {"x": x, "y": y}, color=INK, strokeWidth=1.5),
        layer(
            marks,
            "point",
            {"x": "age", "y": "ratio", "color": "colour", "tooltip": "name"},
            filled=True,
            opacity=0.9,
            size=55,
        ),
        layer(
            now,
            "point",
            {"x": "age", "y": "ratio"},
            color=INK,
            shape="square",
            opacity=1,
            size=170,
            strokeWidth=2,
        ),
    ]
    for name in WELL_KNOWN[:2]:  # the two ends of everyday use, each on its own side of the curve
        named = marks[marks["id"] == name].replace("Segi-Doll World 1960", "Segi")
        above = bool((named["ratio"] >= np.interp(named["age"], ages, curve["ratio"])).all())
        side = {"align": "right", "dx": -4} if above == rising else {"align": "left", "dx": 4}
        layers.append(
            layer(
                named,
                "text",
                {"x": "age", "y": "ratio", "text": "name"},
                dy=-17 if above else 19,
                **side,
            )
        )
    crossings = pd.DataFrame({"age": verdict.crossings, "ratio": 1.0})
    layers.append(
        layer(
            crossings,
            "point",
            {"x": "age", "y": "ratio"},
            color=INK,
            shape="diamond",
            filled=True,
            opacity=1,
            size=130,
        )
    )
    flips = " and ".join(f"{age:.1f}" for age in verdict.crossings)
    key = "□ the dial · ● published standards" + (
        f" · ◆ the order flips at {flips}" if flips else " · the line stays on one side"
    )
    return Chart(
        "As the standard is made older or younger",
        key,
        f"The ratio against the standard's mean age. {key}",
        layers,
        230,
    )


def _standards_axis(names: Sequence[str]) -> Spec:
    x = categories(
        "standard",
        names,
        "Standards, youngest to oldest",
        labelAngle={"expr": "width < 500 ? -90 : -45"},
        labelAlign="right",
        labelBaseline="middle",
        labelOverlap=False,
        labelFontSize=11,
    )
    x["scale"] |= {"type": "point", "padding": 0.3}
    return x


def _series(
    result: Sensitivity, chosen: Sequence[int], groups: Sequence[int], colours: Mapping[str, str]
) -> pd.DataFrame:
    rows, columns = (grid.ravel() for grid in np.meshgrid(chosen, np.array(groups, dtype=int)))
    names = [result.base.labels[group] for group in columns]
    data = pd.DataFrame(
        {
            "standard": np.array(result.names)[rows],
            "name": names,
            "colour": [colours.get(name, GREY) for name in names],
            "rate": result.adjusted[rows, columns],
            "rank": result.ranks[rows, columns],
        }
    )
    return data.assign(
        tip=[
            f"{name}, {standard}: {formats.number(rate)}, rank {rank:.0f}"
            for standard, name, _, rate, rank in data.itertuples(index=False)
        ]
    )


def rates_by_standard(
    result: Sensitivity, chosen: Sequence[int], groups: Sequence[int], colours: Mapping[str, str]
) -> Chart:
    data, x = (
        _series(result, chosen, groups, colours),
        _standards_axis([result.names[i] for i in chosen]),
    )
    y = axis("rate", f"Rate {result.base.settings.unit}", extent(data["rate"], zero=True))
    layers = [
        *named_lines(data, x, y, 260),
        layer(
            data,
            "point",
            {"x": x, "y": "rate", "color": "colour", "tooltip": "tip"},
            filled=True,
            opacity=1,
        ),
    ]
    subtitle = basis(result.base, with_standard=False, with_interval=False)
    return Chart(
        "Adjusted rates under each standard",
        subtitle,
        "Adjusted rates by standard; the table lists them.",
        layers,
        260,
    )


def rank_chart(
    result: Sensitivity, chosen: Sequence[int], groups: Sequence[int], colours: Mapping[str, str]
) -> Chart:
    ranks, known = result.ranks[list(chosen)], np.flatnonzero(result.shown)
    movers = known[np.argsort(-np.ptp(ranks[:, known], axis=0), kind="stable")]
    backdrop = [
        int(g) for g in (movers if len(movers) <= MOST_ROWS else movers[:12]) if g not in groups
    ]
    data, x = (
        _series(result, chosen, groups, colours),
        _standards_axis([result.names[i] for i in chosen]),
    )
    y = axis(
        "rank",
        "Rank (1 is the highest)",
        (len(known) + 0.4, 0.6),
        tickMinStep=1,
        format="d",
        grid=False,
    )
    layers = [
        layer(
            _series(result, chosen, backdrop, colours),
            "line",
            {"x": x, "y": "rank", "detail": "name", "tooltip": "tip"},
            color=GREY,
            opacity=0.45,
            strokeWidth=1.2,
        ),
        *named_lines(data, x, y, 260, strokeWidth=3),
    ]
    subtitle = (
        "Lines that cross are groups that change order"
        if len(movers) <= MOST_ROWS
        else "In grey, the 12 groups that move most"
    )
    return Chart(
        "Ranks under each standard",
        subtitle,
        "Each group's rank by standard; the download lists them.",
        layers,
        260,
    )


def standard_shapes(result: Sensitivity, chosen: Sequence[int]) -> Chart:
    strata = result.base.strata
    bands = strata.counts.bands
    widths = 2 * (midpoints(bands) - [band.start for band in bands])
    named = [i for i in chosen if len(chosen) <= 5 or result.ids[i] in WELL_KNOWN]
    colours = colours_for([result.names[index] for index in named])
    data = pd.concat(
        pd.DataFrame(
            {
                "name": result.names[i],
                "colour": colours.get(result.names[i], GREY),
                "age": midpoints(bands),
                "share": 100 * (result.weights[i] @ strata.in_band) / widths,
            }
        )
        for i in chosen
    )
    x, y = (
        age_axis(bands),
        axis("share", "% of people per year of age", extent(data["share"], zero=True)),
    )
    is_named = data["name"].isin(colours)
    layers = [
        layer(
            data[~is_named],
            "line",
            {"x": "age", "y": "share", "detail": "name", "tooltip": "name"},
            color=GREY,
            opacity=0.35,
            strokeWidth=1,
        ),
        *named_lines(data[is_named], x, y, 260),
    ]
    return Chart(
        "The standards' own shapes",
        "On the age bands used here",
        "The share of each standard at each age; the table gives their mean ages.",
        layers,
        260,
    )
