"""Charts with age along the bottom: rates by age, and age structures."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from agestd.analysis.by_age import age_specific
from agestd.analysis.direct import Rates
from agestd.charts import GREY, INK, Chart, Spec, axis, categories, extent, hidden_axis, layer
from agestd.charts.direct import bar_layers
from agestd.charts.lines import named_lines
from agestd.errors import listing
from agestd.model import formats
from agestd.model.ages import Band, midpoints
from agestd.model.arrays import Floats
from agestd.narrative import basis
from agestd.narrative.compare import from_age, telling_age

_MOST_NAMED_BANDS = 8


def age_axis(bands: Sequence[Band], field: str = "age") -> Spec:
    """Age in years; a few wide bands are named at their midpoints."""
    centres = midpoints(bands)
    if len(bands) > _MOST_NAMED_BANDS:
        return axis(field, "Age", (bands[0].start, centres[-1] + 1), grid=False, tickCount=6)
    names = " : ".join(
        f"datum.value == {centre} ? '{band}'" for centre, band in zip(centres, bands, strict=True)
    )
    return axis(
        field,
        "Age",
        extent(centres, margin=0.08),
        grid=False,
        values=centres.tolist(),
        labelExpr=f"{names} : ''",
    )


def rates_by_age(
    rates: Rates, groups: Sequence[int], colours: Mapping[str, str], log: bool, height: int = 240
) -> Chart:
    strata, chosen = rates.strata, list(groups)
    values = rates.specific[chosen]
    exposure = strata.exposure[chosen]
    lower, upper = rates.simple_limits(
        np.where(np.isnan(values) | (exposure == 0), np.nan, strata.cells.events[chosen]), exposure
    )
    domain = extent(values, log=log, zero=True)
    labels = np.repeat([rates.labels[index] for index in chosen], len(strata.bands))
    data = pd.DataFrame(
        {
            "name": [
                f"{label}, {part}" if part else label
                for label, part in zip(labels, strata.layers * len(chosen), strict=True)
            ],
            "colour": [colours.get(label, GREY) for label in labels],
            "age": np.tile(midpoints(strata.bands), len(chosen)),
            "rate": np.where((values > 0) | (not log), values, np.nan).ravel(),
            "lower": np.clip(lower, *domain).ravel(),
            "upper": np.clip(upper, *domain).ravel(),
            "tip": [
                f"{label}, {name}: {formats.number(rate)} ({formats.span(low, high)})"
                for label, name, rate, low, high in zip(
                    labels,
                    strata.names * len(chosen),
                    values.ravel(),
                    lower.ravel(),
                    upper.ravel(),
                    strict=True,
                )
            ],
        }
    )
    data.loc[data["rate"].isna(), ["lower", "upper"]] = np.nan
    x, y = age_axis(strata.counts.bands), axis("rate", f"Rate {rates.settings.unit}", domain, log)
    layers = [
        layer(
            data, "rule", {"x": "age", "y": "lower", "y2": "upper", "color": "colour"}, opacity=0.45
        ),
        *named_lines(data, x, y, height),
        layer(
            data,
            "point",
            {"x": "age", "y": "rate", "color": "colour", "tooltip": "tip"},
            filled=True,
            opacity=1,
            size=30,
        ),
    ]
    scale = ", log scale" + (" (zeros are not drawn)" if (values == 0).any() else "") if log else ""
    alt = (
        f"Rates in each age band for {listing(dict.fromkeys(labels))}; the working lists the "
        "values."
    )
    return Chart(
        "Rates at each age", f"{rates.settings.unit.capitalize()}{scale}", alt, layers, height
    )


def age_shapes(
    bands: Sequence[Band],
    rows: Sequence[tuple[str, Floats, str]],
    outline: Floats | None,
    height: int,
    tallest: Sequence[Floats] = (),
) -> list[Spec]:
    """One histogram for each (caption, shares, colour), stacked. Area is the share of people."""
    starts = np.array([band.start for band in bands])
    ends = 2 * midpoints(bands) - starts
    shapes = [shares for _, shares, _ in rows] + ([] if outline is None else [outline])
    peak = extent(np.array([*shapes, *tallest]) / (ends - starts), zero=True, margin=0)[1]
    room = 1 - min(0.5, 26 * len(rows) / height)
    bars, lines, captions = [], [], []
    for floor, (caption, shares, colour) in enumerate(reversed(rows)):
        tips = [
            f"Ages {band}: {formats.percent(share)}"
            for band, share in zip(bands, shares, strict=True)
        ]
        bars.append(
            pd.DataFrame(
                {
                    "from": starts,
                    "to": ends,
                    "floor": floor,
                    "top": floor + room * shares / (ends - starts) / peak,
                    "colour": colour,
                    "tip": tips,
                }
            )
        )
        captions.append({"text": caption, "at": floor + room})
        if outline is not None:
            tops = floor + room * outline / (ends - starts) / peak
            lines.append(
                pd.DataFrame(
                    {
                        "from": np.ravel([starts, ends], "F"),
                        "top": np.repeat(tops, 2),
                        "row": floor,
                        "order": range(2 * len(tops)),
                    }
                )
            )
    x = axis("from", "Age", (starts[0], ends[-1]), grid=False, tickCount=6)
    layers = [
        layer(
            pd.concat(bars),
            "rect",
            {
                "x": x,
                "x2": "to",
                "y": hidden_axis("top", (0, len(rows))),
                "y2": "floor",
                "color": "colour",
                "tooltip": "tip",
            },
            opacity=0.85,
            x2Offset=-1 if len(bands) < 40 else 0,
        ),
        layer(
            pd.DataFrame(captions),
            "text",
            {"x": {"value": 0}, "y": "at", "text": "text"},
            align="left",
            baseline="bottom",
            dy=-3,
            limit={"expr": "width"},
        ),
    ]
    if lines:
        layers.append(
            layer(
                pd.concat(lines),
                "line",
                {"x": "from", "y": "top", "detail": "row", "order": "order"},
                color=INK,
                strokeWidth=1.3,
                strokeDash=[4, 2],
            )
        )
    return layers


def age_structures(
    rates: Rates,
    groups: Sequence[int],
    colours: Mapping[str, str],
    reweighted: bool = False,
    outline: bool = True,
    height: int | None = None,
) -> Chart:
    """Each group's ages against the standard's; with `reweighted`, as adjustment imagines them."""
    strata, bands = rates.strata, rates.strata.counts.bands
    own = [strata.age_shares[index] for index in groups]
    shown = [strata.band_weights] * len(own) if reweighted else own
    cut = telling_age(bands, own[0], own[-1])
    older = np.array([band.start >= cut for band in bands])
    rows = [
        (
            f"{rates.labels[index]}: "
            + (
                "ages not all known"
                if np.isnan(shares).any()
                else f"{formats.percent(shares[older].sum())} are {from_age(cut)}"
            ),
            shares,
            colours.get(rates.labels[index], GREY),
        )
        for index, shares in zip(groups, shown, strict=True)
    ]
    height = height or 30 + 85 * len(rows)
    layers = age_shapes(bands, rows, strata.band_weights if outline else None, height, own)
    name = strata.standard.name
    subtitle = (
        f"Both given the ages of the standard ({name})"
        if reweighted
        else "Share of people at each age"
    )
    subtitle += f"; the dashed line is the standard ({name})" if outline else ""
    return Chart(
        "How old the people are", subtitle, "; ".join(row[0] for row in rows), layers, height
    )


def paired_bars(rates: Rates, groups: Sequence[int], colours: Mapping[str, str]) -> Chart:
    """Rates by age for a newcomer: labelled bars if the bands are few, otherwise lines."""
    strata = rates.strata
    if len(strata.bands) > _MOST_NAMED_BANDS:
        return rates_by_age(rates, groups, colours, log=True)
    names, detail = [rates.labels[index] for index in groups], age_specific(rates, groups)
    data = detail[["age", "rate", "lower", "upper"]].assign(
        name=np.repeat(names, len(strata.bands)), solid=True
    )
    data["colour"] = data["name"].map(colours)
    data["text"] = [
        f"{formats.number(rate, 1)} {name}"
        for rate, name in zip(data["rate"], data["name"], strict=True)
    ]
    y = categories("age", strata.names, "Age")
    y["scale"] |= {"paddingInner": 0.2}
    offset = {"field": "name", "type": "nominal", "scale": {"domain": names, "paddingInner": 0.1}}
    layers = bar_layers(
        data,
        {"y": y, "yOffset": offset},
        extent(data["upper"], zero=True, margin=0)[1],
        f"Rate {rates.settings.unit}",
    )
    alt = "; ".join(f"{age}: {text}" for age, text in zip(data["age"], data["text"], strict=True))
    return Chart(
        "Rates at each age",
        basis(rates, with_standard=False),
        alt,
        layers,
        max(220, 42 * len(strata.bands)),
    )
