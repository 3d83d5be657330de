"""Charts with age along the bottom: rates by age, and age structures."""

from collections.abc import Mapping, Sequence

import numpy as np

from agestd.analysis.direct import Rates
from agestd.charts import GREY, INK
from agestd.charts.axes import COLOUR, TIP, age_axis, axis, expr, extent, frame, rows
from agestd.charts.direct import bars, whiskered
from agestd.charts.labels import ends_of, named_lines, named_rows
from agestd.charts.picture import Layers, Picture, joined, kind
from agestd.errors import listing
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.model.arrays import Floats
from agestd.narrative import basis
from agestd.narrative.compare import from_age, telling_age

_MOST_BANDS_AS_BARS = 8
_HEIGHT = 300


def needs_log(rates: Rates, groups: Sequence[int]) -> bool:
    """On a plain scale, rates that span orders of magnitude would hide the young ages."""
    low, high = extent(rates.specific[list(groups)], log=True, margin=1e-9)
    return high / low >= 50


@kind
def _rates_by_age(log: bool) -> Layers:
    points = rows("lines").encode(COLOUR, x="x:Q")
    return [
        *frame(log="y" * log),
        rows("marked").mark_rule(color=INK, opacity=0.55, strokeDash=[4, 3]).encode(x="x:Q"),
        points.mark_rule(opacity=0.45).encode(y="lower:Q", y2="upper"),
        *named_lines(),
        points.mark_circle(opacity=1, size=expr("2.6 * em")).encode(TIP, y="y:Q"),
    ]


def _specific(rates: Rates, groups: list[int]) -> tuple[Floats, Floats, Floats]:
    values, (events, exposure) = rates.specific[groups], rates.strata.effective(np.array(groups))
    events = np.where(np.isnan(values) | (exposure == 0), np.nan, events)
    return values, *rates.simple_limits(events, exposure)


def rates_by_age(
    rates: Rates,
    groups: Sequence[int],
    colours: Mapping[str, str],
    log: bool | None = None,
    marked: Sequence[float] = (),
) -> Picture:
    strata, chosen = rates.strata, list(groups)
    log = needs_log(rates, chosen) if log is None else log
    values, lower, upper = (array.ravel() for array in _specific(rates, chosen))
    domain, drawn = (
        extent(values, log=log, zero=True),
        np.where((values > 0) | (not log), values, np.nan),
    )
    labels = [rates.labels[index] for index in chosen for _ in strata.bands]
    lines = {
        "name": [
            f"{label}, {part}" if part else label
            for label, part in zip(labels, strata.layers * len(chosen), strict=True)
        ],
        "colour": [colours.get(label, GREY) for label in labels],
        "x": np.tile(midpoints(strata.bands), len(chosen)),
        "y": drawn,
        "lower": np.clip(lower, *domain) + 0 * drawn,
        "upper": np.clip(upper, *domain) + 0 * drawn,
        "tip": [
            f"{label}, {name}: {formats.number(rate)} ({formats.span(low, high)})".removesuffix(
                " (–)"
            )
            for label, name, rate, low, high in zip(
                labels,
                strata.names * len(chosen),
                values.tolist(),
                lower.tolist(),
                upper.tolist(),
                strict=True,
            )
        ],
    }
    scale = ", log scale" + (" (zeros are not drawn)" if (values == 0).any() else "") if log else ""
    return Picture(
        "Rates at each age",
        f"{rates.settings.unit.capitalize()}{scale}",
        f"Rates in each age band for {listing(dict.fromkeys(labels))}; the working lists "
        "the values.",
        _rates_by_age(log),
        {"lines": lines, "ends": ends_of(lines, domain, _HEIGHT, log), "marked": {"x": marked}},
        age_axis(strata.counts.bands) | axis("y", f"Rate {rates.settings.unit}", domain, log),
        _HEIGHT,
    )


@kind
def _age_shapes() -> Layers:
    return [
        *frame("plain", "hidden"),
        rows("bands")
        .mark_rect(opacity=0.85, x2Offset=expr("-gap"))
        .encode(COLOUR, TIP, x="start:Q", x2="end", y="top:Q", y2="floor"),
        rows("outline")
        .mark_line(color=INK, strokeWidth=1.3, strokeDash=[4, 2])
        .encode(x="age:Q", y="top:Q", detail="floor:N", order="order:Q"),
        rows("captions")
        .mark_text(x=0, align="left", baseline="bottom", dy=-3)
        .encode(y="at:Q", text="text:N"),
    ]


def age_structures(rates: Rates, groups: Sequence[int], colours: Mapping[str, str]) -> Picture:
    """A histogram for each group, against the standard's. Area is the share of people."""
    strata, bands = rates.strata, rates.strata.counts.bands
    own, names = strata.age_shares[list(groups)], [rates.labels[index] for index in groups]
    starts = np.array([band.start for band in bands])
    ends, cut = 2 * midpoints(bands) - starts, telling_age(bands, own[0], own[-1])
    captions = [
        f"{name}: ages not all known"
        if np.isnan(older)
        else f"{name}: {formats.percent(older)} are {from_age(cut)}"
        for name, older in zip(names, own[:, starts >= cut].sum(axis=1), strict=True)
    ]
    height = max(_HEIGHT, 60 + 75 * len(names))
    room, floors = 1 - min(0.5, 28 * len(names) / height), np.arange(len(names))[::-1]
    peak = extent(np.vstack([own, strata.band_weights]) / (ends - starts), zero=True, margin=0)[1]
    tall = room / (ends - starts) / peak
    histograms = (
        {
            "start": starts,
            "end": ends,
            "floor": floor,
            "top": floor + tall * shares,
            "colour": colours.get(name, GREY),
            "tip": [
                f"Ages {band}: {formats.percent(share)}"
                for band, share in zip(bands, shares, strict=True)
            ],
        }
        for name, shares, floor in zip(names, own, floors, strict=True)
    )
    outlines = (
        {
            "age": np.ravel([starts, ends], "F"),
            "top": floor + np.repeat(tall * strata.band_weights, 2),
            "floor": floor,
            "order": np.arange(2 * len(bands)),
        }
        for floor in floors
    )
    named = age_axis(bands) if bands[0].is_named else axis("x", "Age", ())
    return Picture(
        "How old the people are",
        f"Share of people at each age; the dashed line is the standard ({strata.standard.name})",
        "; ".join(captions),
        _age_shapes(),
        {
            "bands": joined(*histograms),
            "outline": joined(*outlines),
            "captions": {"at": floors + room, "text": captions},
        },
        named
        | axis("y", "", (0, len(names)))
        | {"x_domain": (starts[0], ends[-1]), "gap": int(len(bands) < 40)},
        height,
    )


def paired_bars(rates: Rates, groups: Sequence[int], colours: Mapping[str, str]) -> Picture:
    """Rates by age for a newcomer: labelled bars if the bands are few, otherwise lines."""
    strata = rates.strata
    if len(strata.bands) > _MOST_BANDS_AS_BARS:
        return rates_by_age(rates, groups, colours)
    values, lower, upper = _specific(rates, list(groups))
    top = min(extent(upper, values, zero=True, margin=0)[1], 1.6 * extent(values, zero=True)[1])
    table = joined(
        *(
            {
                **whiskered(values[i], (lower[i], upper[i]), top),
                "row": np.arange(len(strata.bands)) + 0.8 * ((i + 0.5) / len(groups) - 0.5),
                "half": 0.36 / len(groups),
                "fill": 1,
                "colour": colours.get(rates.labels[group], GREY),
                "text": [f"{formats.number(rate)} {rates.labels[group]}" for rate in values[i]],
            }
            for i, group in enumerate(groups)
        )
    )
    names, y, height = named_rows(strata.names, max(21 * len(groups), 220 / len(strata.bands)))
    return Picture(
        "Rates at each age",
        basis(rates, with_standard=False),
        "; ".join(
            f"{age}: {text}"
            for age, text in zip(strata.names * len(groups), table["text"], strict=True)
        ),
        bars(),
        {"bars": table, "names": names},
        axis("x", f"Rate {rates.settings.unit}", (0, top)) | y,
        height,
    )
