"""Charts of the other summaries of rates by age, such as life expectancy and years of life lost."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from agestd.analysis.life import LifeExpectancy
from agestd.analysis.measure import Measure
from agestd.analysis.years_lost import YearsLost
from agestd.charts import GREY
from agestd.charts.axes import axis, band_names, category_axis, extent, whole_axis
from agestd.charts.decompose import parts_by_band
from agestd.charts.labels import placed
from agestd.charts.ladder import ladder
from agestd.charts.picture import Columns, Picture
from agestd.charts.ranking import MOST_BARS, MOST_SLOPES, rankings, slopes_kind
from agestd.charts.shading import ColourScale, Shading
from agestd.model import formats
from agestd.model.arrays import Ints
from agestd.narrative.measure import measure_basis, which_ages

_HEIGHT = 340


def ranked(found: Measure, colours: Mapping[str, str]) -> Picture:
    """Draw the groups in order. Many groups with no crude figure to slope from make a ladder."""
    if len(found.labels) <= MOST_BARS or np.isfinite(found.crude).any() or not found.has_rate.any():
        return rankings([(found, True)], colours)[0]
    shading = Shading.of_measure(found)
    chosen = {found.labels.index(name): colour for name, colour in colours.items()}
    picture = ladder(
        shading, ColourScale.spanning([shading]), chosen, float(np.nanmax(found.adjusted))
    )
    return replace(
        picture, title=shading.title, subtitle=f"{shading.subtitle} · click a bar to pick it"
    )


def life_gap(found: LifeExpectancy, group: int, base: int, colours: Mapping[str, str]) -> Picture:
    """Draw each age band's contribution to the gap in life expectancy between two groups."""
    years = found.gap_by_age(np.array([group]), np.array([base]))[0]
    bands = band_names(found.counts.bands)
    one, other = found.labels[group], found.labels[base]
    one_colour, other_colour = colours.get(one, GREY), colours.get(other, GREY)
    centres = np.arange(len(bands))
    parts = {
        "left": centres - 0.4,
        "right": centres + 0.4,
        "effect": years,
        "colour": np.where(years > 0, one_colour, other_colour),
        "tip": [
            f"{band}: {formats.number(part, sign=True)} years"
            for band, part in zip(bands, years, strict=True)
        ],
    }
    key = {
        "row": [0, 1],
        "name": [f"Favours {one}", f"Favours {other}"],
        "colour": [one_colour, other_colour],
    }
    return Picture(
        title=f"Which ages make the gap in {found.name}",
        subtitle=f"{one} less {other}. The bars add up to the gap.",
        alt=which_ages(found, group, base) or "The gap is not split by age.",
        kind=parts_by_band(),
        data={"parts": parts, "key": key},
        params=category_axis("x", "Age", bands) | axis("y", "Years", extent(years, zero=True)),
    )


def reordering(found: YearsLost, colours: Mapping[str, str]) -> Picture:
    """Draw a slope from each group's rank by death rate to its rank by years of life lost."""
    by_rate, by_years = found.ranks
    labels = np.array(found.labels, dtype=object)
    known = np.flatnonzero(np.isfinite(by_rate))
    # Highlighted groups come first, and then those whose rank moves most.
    head_start = np.where(np.isin(labels, list(colours)), len(labels), 0)
    priority = np.abs(by_rate - by_years) + head_start
    drawn = known[np.argsort(-priority[known], kind="stable")][:MOST_SLOPES]
    named = drawn if len(drawn) <= MOST_BARS else drawn[:6]
    domain = (len(known) + 0.5, 0.5)
    named_slopes = {
        **_rank_slopes(found, named),
        **placed(labels[named].tolist(), by_years[named], domain, _HEIGHT, width=30),
        "colour": [colours.get(name, GREY) for name in labels[named]],
    }
    title = f"{found.title}: how it reorders the groups"
    if len(drawn) < len(known):
        title += f" (the {len(drawn)} that move most)"
    return Picture(
        title=title,
        subtitle=measure_basis(found, with_interval=False),
        alt="; ".join(named_slopes["tip"]) or "No group has both figures.",
        kind=slopes_kind(),
        data={
            "slopes": {**_rank_slopes(found, drawn), "colour": GREY, "strength": 0.4},
            "named": named_slopes,
        },
        params={
            **axis("x", "", (-0.15, 1.02)),
            **whole_axis("y", "Rank (1 is the highest)", domain),
            "headings": ["By death rate", "By years lost"],
        },
        height=_HEIGHT,
    )


def _rank_slopes(found: YearsLost, groups: Ints) -> Columns:
    by_rate, by_years = found.ranks
    tips = [
        f"{found.labels[group]}: "
        f"{formats.ordinal(int(by_rate[group]))} → {formats.ordinal(int(by_years[group]))}"
        for group in groups
    ]
    return {"crude": by_rate[groups], "rate": by_years[groups], "tip": tips, "shape": "circle"}
