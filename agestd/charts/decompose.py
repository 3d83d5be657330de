"""A gap and its parts, as a waterfall and by age band."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from agestd.analysis.decompose import Decomposition
from agestd.charts import GREY, INK, Chart, Spec, axis, categories, extent, layer
from agestd.charts.direct import CRUDE_FILL
from agestd.model import formats
from agestd.narrative import basis

PART_COLOURS = ("#8c6bd9", "#d9a400", "#009e73")


def waterfall(
    ends: Sequence[tuple[str, float, str]],
    steps: Sequence[tuple[str, float, str]],
    title: str,
    places: int,
) -> list[Spec]:
    """From the first (name, value, colour) of `ends`, through `steps`, to the second."""
    rows, level = [(*ends[0], 0.0, ends[0][1], False)], ends[0][1]
    for name, change, colour in steps:
        rows.append((name, change, colour, level, level + change, True))
        level += change
    rows.append((*ends[1], 0.0, ends[1][1], False))
    data = pd.DataFrame(rows, columns=["name", "value", "colour", "from", "to", "step"])
    data["name"] += ["\u200b" * index for index in range(len(data))]  # rows may share a name
    data["text"] = [formats.number(value, places, sign=step) for _, value, _, _, _, step in rows]
    data = data.assign(
        fill=np.where(data["step"], 1, CRUDE_FILL),
        end=data[["from", "to"]].max(axis=1),
        next=data["name"].shift(-1),
    )
    y = categories("name", list(data["name"]))
    y["scale"] |= {"paddingInner": 0.3}
    x = axis("from", title, extent(data["to"], zero=True))
    return [
        layer(data.iloc[:-1], "rule", {"x": "to", "y": y, "y2": "next"}, color=INK, opacity=0.5),
        layer(
            data,
            "bar",
            {
                "x": x,
                "x2": "to",
                "y": y,
                "fill": "colour",
                "stroke": "colour",
                "fillOpacity": "fill",
            },
            strokeWidth=1.5,
        ),
        layer(
            data,
            "text",
            {"x": "end", "y": y, "text": "text"},
            align="left",
            dx=6,
            fontWeight="bold",
        ),
    ]


def _parts(split: Decomposition) -> list[tuple[str, str, str]]:
    names = ("Mix of ages", split.factor and f"Mix of {split.factor}", "The rates")
    return [part for part in zip(split.by_band, names, PART_COLOURS, strict=True) if part[1]]


def gap_waterfall(split: Decomposition, colours: Mapping[str, str]) -> Chart:
    pair, rates = split.comparison, split.comparison.rates
    ends = [
        (rates.labels[i], float(rates.crude[i]), colours.get(rates.labels[i], GREY))
        for i in (pair.baselines[0], pair.groups[0])
    ]
    steps = [(name, float(split.parts[key][0]), colour) for key, name, colour in _parts(split)]
    places = formats.common_decimals(
        np.array([split.parts["rates"][0], split.parts["age_structure"][0]])
    )
    layers = waterfall(ends, steps, f"Crude rate {rates.settings.unit}", places)
    alt = "; ".join(
        f"{name} {formats.number(value)}" for name, value, _ in (ends[0], *steps, ends[1])
    )
    return Chart(
        "From one crude rate to the other",
        basis(rates, with_standard=False, with_interval=False),
        alt,
        layers,
        240,
    )


def gap_by_band(split: Decomposition) -> Chart:
    rates, parts = split.comparison.rates, _parts(split)
    bands = [str(band) for band in rates.strata.counts.bands]
    data = pd.concat(
        pd.DataFrame({"band": bands, "part": name, "effect": split.by_band[key][0]})
        for key, name, _ in parts
    )
    names = [name for _, name, _ in parts]
    colour = {
        "field": "part",
        "type": "nominal",
        "scale": {"domain": names, "range": [c for _, _, c in parts]},
        "legend": {"title": None},
    }
    encoding = {
        "x": categories("band", bands, "Age", labelAngle=0, labelOverlap=True, labelSeparation=8),
        "xOffset": {"field": "part", "type": "nominal", "scale": {"domain": names}},
        "y": axis(
            "effect", f"Part of the gap, {rates.settings.unit}", extent(data["effect"], zero=True)
        ),
        "color": colour,
    }
    alt = (
        "Each age band's part in the gap; the largest is at "
        f"{data['band'].iloc[int(data['effect'].abs().argmax())]}."
    )
    return Chart(
        "The same parts, band by band",
        "Within each band, the bars are in the order of the key",
        alt,
        [layer(data, "bar", encoding, tooltip=True)],
        210,
    )
