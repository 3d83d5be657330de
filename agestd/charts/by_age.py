"""Charts with age along the bottom: rates by age, and age structures."""

from collections.abc import Mapping, Sequence

import numpy as np

from agestd.analysis.direct import Rates
from agestd.charts import GREY, INK
from agestd.charts.axes import (
    COLOUR,
    TIP,
    Domain,
    age_axis,
    axis,
    band_starts,
    band_widths,
    expr,
    extent,
    frame,
    rows,
)
from agestd.charts.direct import bar_with_interval, bars
from agestd.charts.labels import ends_of, named_lines, named_rows, with_interval
from agestd.charts.picture import Columns, Layers, Picture, joined, kind
from agestd.errors import listing
from agestd.model import formats
from agestd.model.ages import Band, midpoints
from agestd.model.arrays import Floats
from agestd.narrative import basis, rate_axis_title
from agestd.narrative.compare import from_age, telling_age

_MOST_BANDS_AS_BARS = 8
_HEIGHT = 300


def needs_log(rates: Rates, groups: Sequence[int]) -> bool:
    """Say whether rates span so wide a range that a linear scale would hide the young ages."""
    low, high = extent(rates.age_specific[list(groups)], log=True, margin=1e-9)
    return high / low >= 50


@kind
def _rates_by_age(log: bool) -> Layers:
    points = rows("lines").encode(COLOUR, x="x:Q")
    return [
        *frame(log_y=log),
        rows("marked").mark_rule(color=INK, opacity=0.55, strokeDash=[4, 3]).encode(x="x:Q"),
        points.mark_rule(opacity=0.45).encode(y="lower:Q", y2="upper"),
        *named_lines(),
        points.mark_circle(opacity=1, size=expr("2.6 * em")).encode(TIP, y="y:Q"),
    ]


def _specific_with_limits(rates: Rates, groups: list[int]) -> tuple[Floats, Floats, Floats]:
    """Give the age-specific rates and their lower and upper limits, each as groups × strata."""
    values = rates.age_specific[groups]
    events, person_years = rates.strata.effective(np.array(groups))
    events = np.where(np.isnan(values) | (person_years == 0), np.nan, events)
    lower, upper = rates.simple_limits(events, person_years)
    return values, lower, upper


def rates_by_age(
    rates: Rates,
    groups: Sequence[int],
    colours: Mapping[str, str],
    log: bool | None = None,
    marked: Sequence[float] = (),
) -> Picture:
    """Draw each group's age-specific rates as a line, with a dashed line at each `marked` age."""
    chosen = list(groups)
    if log is None:
        log = needs_log(rates, chosen)
    domain = extent(rates.age_specific[chosen], log=log, zero=True)
    lines = _lines_by_age(rates, chosen, colours, domain, log)
    subtitle = rates.settings.unit.capitalize()
    if log:
        subtitle += ", log scale"
        if (rates.age_specific[chosen] == 0).any():
            subtitle += " (zeros are not drawn)"
    if rates.are_counted:
        subtitle += f" · {rates.settings.level} CI"
    names = listing(dict.fromkeys(rates.labels[group] for group in chosen))
    y_axis = axis("y", rate_axis_title(rates), domain, log)
    return Picture(
        title=f"Age-specific {rates.rate_name}",
        subtitle=subtitle,
        alt=f"Rates in each age band for {names}; the working lists the values.",
        kind=_rates_by_age(log),
        data={
            "lines": lines,
            "ends": ends_of(lines, domain, _HEIGHT, log),
            "marked": {"x": marked},
        },
        params=age_axis(rates.strata.counts.bands) | y_axis,
        height=_HEIGHT,
    )


def _lines_by_age(
    rates: Rates, groups: list[int], colours: Mapping[str, str], domain: Domain, log: bool
) -> Columns:
    """Make a row for each group and stratum, with its rate and confidence interval."""
    strata = rates.strata
    values, lower, upper = (array.ravel() for array in _specific_with_limits(rates, groups))
    drawn = values > 0 if log else np.isfinite(values)
    labels = [rates.labels[group] for group in groups for _ in strata.bands]
    layers = strata.layers * len(groups)  # such as the sexes, where rates are also adjusted for sex
    points = zip(
        labels,
        strata.names * len(groups),
        values.tolist(),
        lower.tolist(),
        upper.tolist(),
        strict=True,
    )
    return {
        "name": [
            f"{label}, {layer}" if layer else label
            for label, layer in zip(labels, layers, strict=True)
        ],
        "colour": [colours.get(label, GREY) for label in labels],
        "x": np.tile(midpoints(strata.bands), len(groups)),
        "y": np.where(drawn, values, np.nan),
        "lower": np.where(drawn, np.clip(lower, *domain), np.nan),
        "upper": np.where(drawn, np.clip(upper, *domain), np.nan),
        "tip": [
            with_interval(f"{label}, {ages}: {formats.number(rate)}", low, high)
            for label, ages, rate, low, high in points
        ],
    }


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
    """Draw a histogram of each group's ages, with the standard population's outline over it."""
    strata, bands = rates.strata, rates.strata.counts.bands
    names = [rates.labels[group] for group in groups]
    shares = strata.age_shares[list(groups)]
    starts, widths = band_starts(bands), band_widths(bands)
    captions = _older_share_captions(names, bands, shares)

    # Each group has one unit of the y axis, from its floor up, with its caption at the top.
    height = max(_HEIGHT, 60 + 75 * len(names))
    floors = np.arange(len(names))[::-1]
    room = 1 - min(0.5, 28 * len(names) / height)
    _, peak = extent(np.vstack([shares, strata.band_weights]) / widths, zero=True, margin=0)
    scale = room / widths / peak  # so that a bar's area is its share of people
    histograms = [
        _histogram(bands, own, scale, floor, colours.get(name, GREY))
        for name, own, floor in zip(names, shares, floors, strict=True)
    ]
    outlines = [_outline(bands, scale * strata.band_weights, floor) for floor in floors]

    params = age_axis(bands) if bands[0].is_named else axis("x", "Age", ())
    params |= axis("y", "", (0, len(names)))
    params |= {"x_domain": (starts[0], starts[-1] + widths[-1]), "gap": 1 if len(bands) < 40 else 0}
    return Picture(
        title=f"The ages of the people behind the {rates.rate_name}",
        subtitle="Share of people at each age; the dashed line is the standard population "
        f"({strata.standard.name})",
        alt="; ".join(captions),
        kind=_age_shapes(),
        data={
            "bands": joined(*histograms),
            "outline": joined(*outlines),
            "captions": {"at": floors + room, "text": captions},
        },
        params=params,
        height=height,
    )


def _older_share_captions(names: Sequence[str], bands: Sequence[Band], shares: Floats) -> list[str]:
    """Say what share of each group is old, from the age that best tells the groups apart."""
    old_age = telling_age(bands, shares[0], shares[-1])
    older_shares = shares[:, band_starts(bands) >= old_age].sum(axis=1)
    captions = []
    for name, older in zip(names, older_shares, strict=True):
        if np.isnan(older):
            captions.append(f"{name}: ages not all known")
        else:
            captions.append(f"{name}: {formats.percent(older)} are {from_age(old_age)}")
    return captions


def _histogram(
    bands: Sequence[Band], shares: Floats, scale: Floats, floor: int, colour: str
) -> Columns:
    starts = band_starts(bands)
    return {
        "start": starts,
        "end": starts + band_widths(bands),
        "floor": floor,
        "top": floor + scale * shares,
        "colour": colour,
        "tip": [
            f"Ages {band}: {formats.percent(share)}"
            for band, share in zip(bands, shares, strict=True)
        ],
    }


def _outline(bands: Sequence[Band], heights: Floats, floor: int) -> Columns:
    """Make the points of a stepped line, which has one at each end of each band."""
    starts = band_starts(bands)
    return {
        "age": np.column_stack([starts, starts + band_widths(bands)]).ravel(),
        "top": floor + np.repeat(heights, 2),
        "floor": floor,
        "order": np.arange(2 * len(bands)),
    }


def paired_bars(rates: Rates, groups: Sequence[int], colours: Mapping[str, str]) -> Picture:
    """Draw age-specific rates for a newcomer: as labelled bars, or as lines if bands are many."""
    strata = rates.strata
    if len(strata.bands) > _MOST_BANDS_AS_BARS:
        return rates_by_age(rates, groups, colours)
    values, lower, upper = _specific_with_limits(rates, list(groups))
    # One very wide interval may run off the chart rather than flatten all the bars.
    _, highest_limit = extent(upper, values, zero=True, margin=0)
    _, highest_rate = extent(values, zero=True)
    top = min(highest_limit, 1.6 * highest_rate)

    tables = []
    for index, group in enumerate(groups):
        label = rates.labels[group]
        offset = 0.8 * ((index + 0.5) / len(groups) - 0.5)  # from the middle of a band's row
        tables.append(
            {
                **bar_with_interval(values[index], lower[index], upper[index], top),
                "row": np.arange(len(strata.bands)) + offset,
                "half": 0.36 / len(groups),
                "fill": 1,
                "colour": colours.get(label, GREY),
                "text": [f"{formats.number(rate)} {label}" for rate in values[index]],
            }
        )
    table = joined(*tables)
    layout = named_rows(strata.names, max(21 * len(groups), 220 / len(strata.bands)))
    texts = zip(strata.names * len(groups), table["text"], strict=True)
    return Picture(
        title=f"Age-specific {rates.rate_name}",
        subtitle=basis(rates, with_standard=False),
        alt="; ".join(f"{ages}: {text}" for ages, text in texts),
        kind=bars(),
        data={"bars": table, "names": layout.names},
        params=axis("x", rate_axis_title(rates), (0, top)) | layout.y_axis,
        height=layout.height,
    )
