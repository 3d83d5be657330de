"""The other summaries: their ranking, the ages behind a gap, and how they reorder groups."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from agestd.analysis.life import LifeExpectancy
from agestd.analysis.measure import Measure
from agestd.analysis.years_lost import YearsLost
from agestd.charts import GREY
from agestd.charts.axes import axis, extent, whole_axis
from agestd.charts.decompose import parts_by_band
from agestd.charts.labels import placed
from agestd.charts.ladder import ladder
from agestd.charts.picture import Picture
from agestd.charts.ranking import MOST_BARS, MOST_SLOPES, rankings, slopes_kind
from agestd.charts.shading import Colours, Shading
from agestd.model import formats
from agestd.narrative.measure import measure_basis, which_ages

_HEIGHT = 340


def ranked(found: Measure, colours: Mapping[str, str]) -> Picture:
    """With many groups and no crude figure to slope from, a ladder."""
    if len(found.labels) <= MOST_BARS or np.isfinite(found.crude).any() or not found.shown.any():
        return rankings([(found, True)], colours)[0]
    shading, chosen = (
        Shading.of_measure(found),
        {found.labels.index(n): c for n, c in colours.items()},
    )
    picture = ladder(shading, Colours.spanning([shading]), chosen, float(np.nanmax(found.adjusted)))
    return replace(
        picture, title=shading.title, subtitle=f"{shading.subtitle} · click a bar to pick it"
    )


def life_gap(found: LifeExpectancy, group: int, base: int, colours: Mapping[str, str]) -> Picture:
    parts = found.gap_by_age(np.array([group]), np.array([base]))[0]
    bands, names = [*map(str, found.counts.bands)], [found.labels[group], found.labels[base]]
    at, shades = np.arange(len(bands)), [colours.get(name, GREY) for name in names]
    return Picture(
        "Which ages make the gap",
        f"{found.name.capitalize()}: {names[0]} less {names[1]}. The bars add up to the gap.",
        which_ages(found, group, base) or "The gap is not split by age.",
        parts_by_band(),
        {
            "parts": {
                "left": at - 0.4,
                "right": at + 0.4,
                "effect": parts,
                "colour": np.where(parts > 0, *shades),
                "tip": [
                    f"{b}: {formats.number(p, sign=True)} years"
                    for b, p in zip(bands, parts, strict=True)
                ],
            },
            "key": {"row": [0, 1], "name": [f"Favours {name}" for name in names], "colour": shades},
        },
        axis("x", "Age", (-0.5, len(bands) - 0.5), ticks=at, names=bands)
        | axis("y", "Years", extent(parts, zero=True)),
    )


def reordering(found: YearsLost, colours: Mapping[str, str]) -> Picture:
    (before, after), labels = found.ranks, np.array(found.labels, dtype=object)
    known = np.flatnonzero(np.isfinite(before))
    moves = np.abs(before - after) + len(labels) * np.isin(labels, [*colours])
    drawn = known[np.argsort(-moves[known], kind="stable")][:MOST_SLOPES]
    named, domain = drawn[: MOST_BARS if len(drawn) <= MOST_BARS else 6], (len(known) + 0.5, 0.5)

    def lines(groups: np.ndarray) -> dict[str, Any]:
        steps = [
            f"{labels[g]}: {formats.ordinal(int(before[g]))} → {formats.ordinal(int(after[g]))}"
            for g in groups
        ]
        return {"crude": before[groups], "rate": after[groups], "tip": steps, "shape": "circle"}

    return Picture(
        "How years lost reorder them"
        + f" (the {len(drawn)} that move most)" * (len(drawn) < len(known)),
        measure_basis(found, with_interval=False),
        "; ".join(lines(named)["tip"]) or "No group has both figures.",
        slopes_kind(),
        {
            "slopes": {**lines(drawn), "colour": GREY, "strength": 0.4},
            "named": {
                **lines(named),
                **placed(labels[named].tolist(), after[named], domain, _HEIGHT, width=30),
                "colour": [colours.get(name, GREY) for name in labels[named]],
            },
        },
        axis("x", "", (-0.15, 1.02))
        | whole_axis("y", "Rank (1 is the highest)", domain)
        | {"headings": ["By death rate", "By years lost"]},
        _HEIGHT,
    )
