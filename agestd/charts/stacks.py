"""Pyramids and stacks: a rate is the sum over ages of each age's rate times its share of people."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from agestd.charts import GREY, INK
from agestd.charts.axes import AT_REST, COLOUR, TIP, axis, expr, extent, frame, rows
from agestd.charts.labels import wrapped_to
from agestd.charts.picture import Columns, Kind, Layers, Picture, joined, kind
from agestd.charts.ranking import RATE_AS_IT_MOVES, Weighting
from agestd.model import formats
from agestd.model.ages import Band, merge_overlaps, midpoints, positions_in
from agestd.model.arrays import Floats, divide
from agestd.narrative import basis
from agestd.narrative.compare import from_age, telling_age

HEIGHT, _FEW_BANDS = 340, 6
# An age has one shade in both pictures, and the one pointed at stands out.
_SHADE = alt.Opacity("strength:Q", scale=None)
_STRENGTH = "lit < 0 ? datum.shade : datum.band == round(lit) ? 1 : 0.16"
_COLUMN = "width / (x_domain[1] - x_domain[0])"


def _captions(size: str = "1.1 * em") -> Any:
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
        said="format(datum.older, datum.older < 0.095 ? '.1%' : '.0%')"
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
    return _pyramids(), _stacks()


def _shares_and_parts(
    weighting: Weighting, groups: list[int], bands: list[Band]
) -> tuple[Floats, Floats, Floats]:
    """Groups x bands: shares of people, each band's part in the rate, and their own ages."""
    rates, adjusted = weighting
    strata = rates.strata
    into = positions_in(bands, strata.bands)[:, None] == np.arange(len(bands))
    own = divide(strata.exposure[groups], strata.exposure[groups].sum(axis=1, keepdims=True))
    weights = np.broadcast_to(strata.weights, own.shape) if adjusted else own
    specific = np.where(weights > 0, rates.specific[groups], 0)
    parts = np.where(np.isnan(specific) @ into, np.nan, (weights * np.nan_to_num(specific)) @ into)
    known = np.where(
        np.isnan(strata.age_shares[groups]).any(axis=1, keepdims=True), np.nan, own @ into
    )
    return weights @ into if adjusted else known, parts, known


def pyramids_and_stacks(
    weightings: Sequence[Weighting],
    groups: Sequence[int],
    colours: Mapping[str, str],
    steady: bool = False,
) -> list[tuple[Picture, Picture]]:
    """Both pictures for each choice of weights, all with the same rows.

    The axis stretches for a standard that needs it, unless it is to be `steady` for them all.
    """
    chosen, first = list(groups), weightings[0][0]
    bands = merge_overlaps({band for rates, _ in weightings for band in rates.strata.bands})
    figures = [_shares_and_parts(weighting, chosen, bands) for weighting in weightings]
    names, own = [first.labels[index] for index in chosen], figures[0][2]
    starts = np.array([band.start for band in bands])
    years, count = 2 * (midpoints(bands) - starts), len(bands)
    cut = telling_age(bands, own[0], own[-1])
    is_older, ticks = starts >= cut, axis("y", "Age", (starts[0], starts[-1] + years[-1]))
    if bands[0].is_named or count <= _FEW_BANDS:  # by year of age they would make no pyramid
        starts, years = np.arange(count), np.ones(count)
        ticks = axis("y", "Age", (0, count), ticks=starts + 0.5, names=[*map(str, bands)])
    widest = extent(
        own / years, *(shares / years for shares, _, _ in figures), zero=True, margin=0
    )[1]
    totals = [(r.adjusted if adjusted else r.crude)[chosen] for r, adjusted in weightings]
    places = formats.common_decimals(*totals)
    place = np.arange(len(chosen)) + 0.5
    each = {
        "at": np.repeat(place, count),
        "band": np.tile(np.arange(count), len(chosen)),
        "shade": np.tile(
            np.linspace(0.4, 0.88, count) + 0.12 * (np.arange(count) % 2 != count % 2), len(chosen)
        ),
        "colour": np.repeat([colours.get(name, GREY) for name in names], count),
        "control": "lit",
    }
    across = axis("x", "", (0, len(chosen)))
    pictures = []
    for (rates, adjusted), (shares, parts, _), total in zip(
        weightings, figures, totals, strict=True
    ):
        held = totals if steady else (first.crude[chosen], first.adjusted[chosen], total)
        top = 1.2 * extent(*held, zero=True, margin=0)[1]
        sums = [
            [
                f"{name} {formats.number(part / share)} × {formats.percent(share)} = "
                f"{formats.number(part, places + 1)}"
                if share > 0 and np.isfinite(part)
                else f"{name} has no rate to show"
                for share, part in zip(*row, strict=True)
            ]
            for name, *row in zip(names, shares.tolist(), parts.tolist(), strict=True)
        ]
        readings = [
            f"Ages {band}, rate × share: {'; '.join(said)}"
            for band, *said in zip(bands, *sums, strict=True)
        ]
        tips = [
            f"Ages {band}: {text}" for row in sums for band, text in zip(bands, row, strict=True)
        ]
        older = shares[:, is_older].sum(axis=1)
        pyramids = Picture(
            f"Share aged {from_age(cut)}",
            f"Given the ages of: {rates.strata.standard.name}"
            if adjusted
            else "With their own ages",
            "; ".join(
                f"{name}: {formats.percent(s)} are {from_age(cut)}"
                for name, s in zip(names, older, strict=True)
            ),
            _pyramids(),
            {
                "bands": {
                    **each,
                    "start": np.tile(starts, len(chosen)),
                    "end": np.tile(starts + years, len(chosen)),
                    "half": (0.47 * shares / years / widest).ravel(),
                    "own": (0.47 * own / years / widest).ravel(),
                    "tip": tips,
                },
                "groups": {"at": place, "name": names, "older": older},
                "cut": {"age": starts[is_older][:1]},
            },
            across | ticks | {"lit": -1, "gap": int(count < 40), "readings": readings},
            HEIGHT,
        )
        lower, upper = (
            rates.limits_of(np.array(chosen))
            if adjusted
            else (limit[chosen] for limit in rates.crude_limits)
        )
        texts = [
            formats.number(value, places) if np.isfinite(value) else "no rate" for value in total
        ]
        stacks = Picture(
            "Age-adjusted rates" if adjusted else "Crude rates",
            basis(rates, with_standard=adjusted),
            "; ".join(f"{name} {text}" for name, text in zip(names, texts, strict=True)),
            _stacks(),
            {
                "bands": _stacked(
                    {**each, "ages": [*map(str, bands)] * len(chosen), "tip": tips}, parts, total
                ),
                "groups": {
                    "at": place,
                    "name": names,
                    "rate": total,
                    "lower": lower,
                    "upper": np.minimum(upper, 0.92 * top),
                    "text": texts,
                },
            },
            across
            | axis("y", f"Rate {rates.settings.unit}", (0, top))
            | {"lit": -1, "places": places},
            HEIGHT,
        )
        pictures.append((pyramids, stacks))
    return pictures


def _stacked(bands: Columns, parts: Floats, totals: Floats) -> Columns:
    """Bands whose rate a rule hides go into one grey block on top."""
    known = np.where(np.isnan(totals[:, None]), np.nan, np.nan_to_num(parts))
    tops = np.cumsum(known, axis=1)
    rest = {
        name: np.broadcast_to(cells, parts.size)[:: parts.shape[1]] for name, cells in bands.items()
    }
    rest |= {"band": -1, "colour": GREY, "ages": "", "tip": "Ages whose rates are hidden"}  # type: ignore[dict-item]
    return joined(
        {**bands, "floor": (tops - known).ravel(), "top": tops.ravel()},
        {**rest, "floor": tops[:, -1], "top": totals},
    )
