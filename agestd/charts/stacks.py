"""Pyramids and stacks: a rate is the sum over ages of each age's rate times its share of people."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import altair as alt
import numpy as np

from agestd.charts import GREY, INK
from agestd.charts.axes import (
    AT_REST,
    COLOUR,
    TIP,
    axis,
    band_names,
    band_starts,
    band_widths,
    expr,
    extent,
    frame,
    rows,
)
from agestd.charts.labels import wrapped_to
from agestd.charts.picture import Columns, Kind, Layers, Picture, joined, kind
from agestd.charts.ranking import RATE_AS_IT_MOVES, Weighting, rate_label
from agestd.model import formats
from agestd.model.ages import Band, merge_overlaps, positions_in
from agestd.model.arrays import Floats, Ints, Mask, divide
from agestd.narrative import basis, rate_axis_title
from agestd.narrative.compare import from_age, telling_age

HEIGHT = 340
_FEW_BANDS = 6
_NO_BAND = -1  # the value of the parameter `lit` when no band is pointed at
# An age has one shade in both pictures, and the one pointed at stands out.
_SHADE = alt.Opacity("strength:Q", scale=None)
_STRENGTH = "lit < 0 ? datum.shade : datum.band == round(lit) ? 1 : 0.16"
_COLUMN = "width / (x_domain[1] - x_domain[0])"  # the pixels that each group has


def _captions(size: str = "1.1 * em") -> Any:
    """Make the layer that names each group under its column."""
    base = rows("groups").transform_calculate(label=wrapped_to("name", _COLUMN, size))
    text = base.mark_text(
        y=expr("height + 0.5 * em"), baseline="top", fontWeight="bold", fontSize=expr(size)
    )
    return text.encode(x="at:Q", text="label:N")


@kind
def _pyramids() -> Layers:
    bands = rows("bands").transform_calculate(
        left="datum.at - datum.half",
        right="datum.at + datum.half",
        strength=_STRENGTH,
        own_left="datum.at - max(datum.own, datum.half)",
        own_right="datum.at + max(datum.own, datum.half)",
    )
    tall = {"y": "start:Q", "y2": "end"}
    older = rows("groups").transform_calculate(
        said="!isValid(datum.older) ? '' : format(datum.older, datum.older < 0.095 ? '.1%' : '.0%')"
    )
    return [
        *frame("hidden", "plain"),
        # Where a group has more people than the standard, their shadow stays behind.
        *(
            bands.mark_rect(fill=GREY, opacity=0.2).encode(x=f"own_{side}:Q", x2=side, **tall)
            for side in ("left", "right")
        ),
        bands.mark_rect(y2Offset=expr("gap")).encode(
            COLOUR, _SHADE, TIP, x="left:Q", x2="right", **tall
        ),
        rows("cut").mark_rule(color=INK, strokeDash=[4, 3], opacity=0.6).encode(y="age:Q"),
        older.mark_text(
            y=expr("-0.3 * em"), baseline="bottom", fontSize=expr("1.7 * em"), fontWeight="bold"
        ).encode(x="at:Q", text="said:N"),
        _captions(),
    ]


@kind
def _stacks() -> Layers:
    half = f"min(0.3, 6 * em / ({_COLUMN}))"
    bands = rows("bands").transform_calculate(
        left=f"datum.at - {half}",
        right=f"datum.at + {half}",
        strength=_STRENGTH,
        middle="(datum.floor + datum.top) / 2",
    )
    roomy = f"scale('y', datum.floor) - scale('y', datum.top) > 1.1 * em && {_COLUMN} > 14 * em"
    totals = rows("groups").transform_calculate(
        shown=RATE_AS_IT_MOVES, end="max(datum.rate, moving ? 0 : datum.upper)"
    )
    return [
        *frame("hidden", "grid"),
        bands.mark_rect().encode(
            COLOUR, _SHADE, TIP, x="left:Q", x2="right", y="floor:Q", y2="top"
        ),
        bands.mark_text(
            align="left", dx=5, opacity=expr(f"{roomy} ? 0.8 : 0"), fontSize=expr("0.9 * em")
        ).encode(x="right:Q", y="middle:Q", text="ages:N"),
        totals.mark_rule(color=INK, strokeWidth=1.5, opacity=AT_REST).encode(
            x="at:Q", y="lower:Q", y2="upper"
        ),
        totals.transform_aggregate(least="min(rate)")
        .mark_rule(color=INK, strokeDash=[4, 3], opacity=0.6)
        .encode(y="least:Q"),
        totals.mark_text(
            baseline="bottom",
            dy=-4,
            fontSize=expr(f"min(2.2 * em, {_COLUMN} / 4)"),
            fontWeight="bold",
        ).encode(x="at:Q", y="end:Q", text="shown:N"),
        _captions(),
    ]


def kinds() -> tuple[Kind, Kind]:
    """Build both kinds of chart, which a server does before its first visitor comes."""
    return _pyramids(), _stacks()


class PyramidsAndStacks(NamedTuple):
    """The groups' age structures, and their rates as stacks of each age's part."""

    pyramids: Picture
    stacks: Picture


class _Figures(NamedTuple):
    """The numbers under one weighting. The first three are groups × bands."""

    shares: Floats  # of people: the standard's if adjusted, or else the group's own
    own_shares: Floats
    parts: Floats  # age-specific rate × share
    totals: Floats  # each group's rate, which is the sum of its parts


@dataclass(frozen=True, eq=False)
class _Layout:
    """What stays the same under every weighting, so that the marks can slide."""

    groups: list[int]
    names: list[str]
    bands: list[Band]
    starts: Floats | Ints  # of the bands, along the pyramids' axis
    widths: Floats
    age_axis: dict[str, Any]
    old_age: float  # the age from which the pyramids give the share of people
    is_old: Mask  # for each band
    own_shares: Floats
    widest: float  # the largest share for each unit of width
    band_columns: Columns  # with a row for each group and band
    decimals: int

    @property
    def centres(self) -> Floats:
        return np.arange(0.5, len(self.groups), dtype=np.float64)

    @property
    def group_axis(self) -> dict[str, Any]:
        return axis("x", "", (0, len(self.groups)))


def pyramids_and_stacks(
    weightings: Sequence[Weighting],
    groups: Sequence[int],
    colours: Mapping[str, str],
    steady: bool = False,
) -> list[PyramidsAndStacks]:
    """Draw both pictures for each choice of weights, all with the same rows.

    The axis stretches for a standard that needs it, unless it is to be `steady` for them all.
    """
    chosen = list(groups)
    first, _ = weightings[0]
    bands = merge_overlaps({band for rates, _ in weightings for band in rates.strata.bands})
    every = [_figures(weighting, chosen, bands) for weighting in weightings]
    layout = _layout(chosen, [first.labels[group] for group in chosen], bands, every, colours)
    pictures = []
    for weighting, figures in zip(weightings, every, strict=True):
        if steady:
            held = [other.totals for other in every]
        else:
            held = [first.crude[chosen], first.adjusted[chosen], figures.totals]
        _, highest = extent(*held, zero=True, margin=0)
        products = _products_in_words(layout, figures)
        pyramids = _pyramids_picture(layout, weighting, figures, products)
        stacks = _stacks_picture(layout, weighting, figures, products, top=1.2 * highest)
        pictures.append(PyramidsAndStacks(pyramids, stacks))
    return pictures


def _figures(weighting: Weighting, groups: list[int], bands: list[Band]) -> _Figures:
    """Work out shares and parts in the weighting's own strata, and add them up into `bands`."""
    rates, adjusted = weighting
    strata = rates.strata
    in_band = positions_in(bands, strata.bands)[:, None] == np.arange(len(bands))
    person_years = strata.exposure[groups]
    own = divide(person_years, person_years.sum(axis=1, keepdims=True))
    weights = np.broadcast_to(strata.weights, own.shape) if adjusted else own
    specific = np.where(weights > 0, rates.age_specific[groups], 0)
    lacks_rate = np.isnan(specific) @ in_band
    parts = np.where(lacks_rate, np.nan, (weights * np.nan_to_num(specific)) @ in_band)
    lacks_ages = np.isnan(strata.age_shares[groups]).any(axis=1, keepdims=True)
    own_shares = np.where(lacks_ages, np.nan, own @ in_band)
    if adjusted:
        return _Figures(weights @ in_band, own_shares, parts, rates.adjusted[groups])
    return _Figures(own_shares, own_shares, parts, rates.crude[groups])


def _layout(
    groups: list[int],
    names: list[str],
    bands: list[Band],
    every: Sequence[_Figures],
    colours: Mapping[str, str],
) -> _Layout:
    starts: Floats | Ints
    if bands[0].is_named or len(bands) <= _FEW_BANDS:  # by year of age they would make no pyramid
        starts, widths = np.arange(len(bands)), np.ones(len(bands))
        age_axis = axis("y", "Age", (0, len(bands)), ticks=starts + 0.5, names=band_names(bands))
    else:
        starts, widths = band_starts(bands), band_widths(bands)
        age_axis = axis("y", "Age", (starts[0], starts[-1] + widths[-1]))
    own_shares = every[0].own_shares
    old_age = telling_age(bands, own_shares[0], own_shares[-1])
    all_shares = np.vstack([own_shares, *(figures.shares for figures in every)])
    _, widest = extent(all_shares / widths, zero=True, margin=0)
    return _Layout(
        groups=groups,
        names=names,
        bands=bands,
        starts=starts,
        widths=widths,
        age_axis=age_axis,
        old_age=old_age,
        is_old=band_starts(bands) >= old_age,
        own_shares=own_shares,
        widest=widest,
        band_columns=_band_columns(len(bands), [colours.get(name, GREY) for name in names]),
        decimals=formats.common_decimals(*(figures.totals for figures in every)),
    )


def _band_columns(count: int, group_colours: Sequence[str]) -> Columns:
    """Make the columns that both pictures share. Older bands are darker, in stripes."""
    groups = len(group_colours)
    shades = np.linspace(0.4, 0.88, count)
    shades[::-2] += 0.12
    return {
        "at": np.repeat(np.arange(groups) + 0.5, count),
        "band": np.tile(np.arange(count), groups),
        "shade": np.tile(shades, groups),
        "colour": np.repeat(group_colours, count),
        "control": "lit",
    }


def _products_in_words(layout: _Layout, figures: _Figures) -> list[list[str]]:
    """Spell out rate × share = part, for each group and then each band."""

    def product(name: str, share: float, part: float) -> str:
        if not (share > 0 and np.isfinite(part)):
            return f"{name} has no rate to show"
        rate, result = formats.number(part / share), formats.number(part, layout.decimals + 1)
        return f"{name} {rate} × {formats.percent(share)} = {result}"

    products = []
    for name, shares, parts in zip(
        layout.names, figures.shares.tolist(), figures.parts.tolist(), strict=True
    ):
        products.append(
            [product(name, share, part) for share, part in zip(shares, parts, strict=True)]
        )
    return products


def _tips(bands: Sequence[Band], products: Sequence[Sequence[str]]) -> list[str]:
    tips = []
    for of_group in products:
        tips += [f"Ages {band}: {text}" for band, text in zip(bands, of_group, strict=True)]
    return tips


def _pyramids_picture(
    layout: _Layout, weighting: Weighting, figures: _Figures, products: Sequence[Sequence[str]]
) -> Picture:
    rates, adjusted = weighting
    older = figures.shares[:, layout.is_old].sum(axis=1)
    old_ages = from_age(layout.old_age)
    readings = [
        f"Ages {band}, rate × share: {'; '.join(of_each_group)}"
        for band, *of_each_group in zip(layout.bands, *products, strict=True)
    ]
    bands = {
        **layout.band_columns,
        "start": np.tile(layout.starts, len(layout.groups)),
        "end": np.tile(layout.starts + layout.widths, len(layout.groups)),
        # Half widths, of which the widest nearly fills its group's column.
        "half": (0.47 * figures.shares / layout.widths / layout.widest).ravel(),
        "own": (0.47 * layout.own_shares / layout.widths / layout.widest).ravel(),
        "tip": _tips(layout.bands, products),
    }
    standard = rates.strata.standard.name
    return Picture(
        title=f"Share aged {old_ages}",
        subtitle=f"Given the ages of: {standard}" if adjusted else "With their own ages",
        alt="; ".join(
            f"{name}: {formats.percent(share)} are {old_ages}"
            for name, share in zip(layout.names, older, strict=True)
        ),
        kind=_pyramids(),
        data={
            "bands": bands,
            "groups": {"at": layout.centres, "name": layout.names, "older": older},
            "cut": {"age": layout.starts[layout.is_old][:1]},
        },
        params={
            **layout.group_axis,
            **layout.age_axis,
            "lit": _NO_BAND,
            "gap": 1 if len(layout.bands) < 40 else 0,
            "readings": readings,
        },
        height=HEIGHT,
    )


def _stacks_picture(
    layout: _Layout,
    weighting: Weighting,
    figures: _Figures,
    products: Sequence[Sequence[str]],
    top: float,
) -> Picture:
    rates, adjusted = weighting
    if adjusted:
        lower, upper = rates.limits_of(np.array(layout.groups))
    else:
        lower, upper = (limit[layout.groups] for limit in rates.crude_limits)
    texts = [rate_label(total, layout.decimals) for total in figures.totals]
    bands = {
        **layout.band_columns,
        "ages": band_names(layout.bands) * len(layout.groups),
        "tip": _tips(layout.bands, products),
    }
    totals = {
        "at": layout.centres,
        "name": layout.names,
        "rate": figures.totals,
        "lower": lower,
        "upper": np.minimum(upper, 0.92 * top),
        "text": texts,
    }
    return Picture(
        title=f"{'Age-adjusted' if adjusted else 'Crude'} {rates.rate_name}",
        subtitle=basis(rates, with_standard=adjusted),
        alt="; ".join(f"{name} {text}" for name, text in zip(layout.names, texts, strict=True)),
        kind=_stacks(),
        data={"bands": _stacked(layout, bands, figures), "groups": totals},
        params={
            **layout.group_axis,
            **axis("y", rate_axis_title(rates), (0, top)),
            "lit": _NO_BAND,
            "places": layout.decimals,
        },
        height=HEIGHT,
    )


def _stacked(layout: _Layout, bands: Columns, figures: _Figures) -> Columns:
    """Pile up each group's parts. Those whose rate is suppressed make one grey block on top."""
    lacks_total = np.isnan(figures.totals[:, None])
    parts = np.where(lacks_total, np.nan, np.nan_to_num(figures.parts))
    tops = np.cumsum(parts, axis=1)
    suppressed = {
        "at": layout.centres,
        "band": _NO_BAND,
        "shade": bands["shade"][0],
        "colour": GREY,
        "control": "lit",
        "ages": "",
        "tip": "Ages whose rates are hidden",
        "floor": tops[:, -1],
        "top": figures.totals,
    }
    return joined({**bands, "floor": (tops - parts).ravel(), "top": tops.ravel()}, suppressed)
