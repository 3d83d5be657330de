"""A standard made older or younger, or drawn by hand: its pyramid, and the ratio that it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from agestd.analysis.verdict import Verdict
from agestd.charts import GREY, INK, PALETTE
from agestd.charts.axes import (
    AT_REST,
    COLOUR,
    TIP,
    Domain,
    axis,
    band_names,
    band_starts,
    band_widths,
    expr,
    extent,
    frame,
    level_line,
    once,
    rows,
)
from agestd.charts.labels import wrapped
from agestd.charts.picture import Columns, Layers, Picture, kind, rows_at
from agestd.charts.sensitivity import leader_colours
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.model.arrays import Floats, divide
from agestd.model.strata import Strata
from agestd.narrative.sensitivity import WELL_KNOWN

HEIGHT = 340
_COLOUR = PALETTE[-1]


@kind
def _pyramid() -> Layers:
    bands = rows("bands").transform_calculate(
        right="shares[datum.band]",
        left="-shares[datum.band]",
        was="-datum.published",
        middle="(datum.start + datum.end) / 2",
    )
    tall = {"y": "start:Q", "y2": "end"}
    return [
        *frame("hidden", "plain"),
        bands.mark_rect(fill=GREY, opacity=0.18).encode(x="was:Q", x2="published", **tall),
        bands.mark_rect(fill=_COLOUR, opacity=0.85, y2Offset=expr("gap")).encode(
            x="left:Q", x2="right", **tall
        ),
        bands.mark_circle(color=INK, opacity=expr("gap * 0.7"), size=expr("1.6 * em")).encode(
            x="right:Q", y="middle:Q"
        ),
        bands.mark_rect(x=0, x2=expr("width"), fill="transparent", cursor="ew-resize").encode(
            TIP, **tall
        ),
    ]


def _current_point() -> Any:
    """Start a layer at the mean age and rate ratio that the parameter `shares` gives.

    These weighted sums are done in the browser, so that the point follows a drag.
    """
    weight = "shares[datum.band] * datum.years"
    return (
        rows("bands")
        .transform_calculate(
            weight=weight,
            one=f"{weight} * datum.one_rate",
            other=f"{weight} * datum.other_rate",
            aged=f"{weight} * datum.age",
        )
        .transform_aggregate(
            weight="sum(weight)", one="sum(one)", other="sum(other)", aged="sum(aged)"
        )
        .transform_calculate(
            age="clamp(datum.aged / datum.weight, x_domain[0], x_domain[1])",
            exact="datum.one / datum.other",
            ratio="clamp(datum.exact, y_domain[0], y_domain[1])",
            text="moving ? format(datum.exact, '.2f') : ratio_text",
        )
    )


@kind
def _curve() -> Layers:
    at = {"x": "age:Q", "y": "ratio:Q"}
    now = _current_point()
    sides = rows("sides").mark_text(
        x=6,
        align="left",
        y=expr("datum.above ? 0.8 * em : height - 0.8 * em"),
        opacity=0.85,
        dy=expr("datum.above ? 0 : -1.1 * em * (length(split(datum.text, '\\n')) - 1)"),
    )
    return [
        *frame(log_y=True),
        rows("curve")
        .mark_area(color=GREY, opacity=0.22)
        .encode(x="age:Q", y="lower:Q", y2="upper"),
        level_line("y", 1),
        sides.encode(text="text:N"),
        rows("curve").mark_line(color=INK, strokeWidth=1.5).encode(**at),
        rows("flips")
        .mark_point(color=INK, shape="diamond", filled=True, opacity=1, size=130)
        .encode(**at),
        once()
        .transform_calculate(grip="'dial'")
        .mark_rect(
            x=0, x2=expr("width"), y=0, y2=expr("height"), fill="transparent", cursor="ew-resize"
        ),
        now.mark_rule(color=_COLOUR, strokeWidth=1.5, y=0, y2=expr("height")).encode(x="age:Q"),
        rows("standards")
        .mark_circle(opacity=0.9, size=expr("7 * em"), cursor="pointer")
        .encode(COLOUR, TIP, **at),
        rows("named")
        .mark_rule(color=GREY, yOffset=5, y2Offset=expr("1.6 * em"), opacity=AT_REST)
        .encode(**at, y2="ratio"),
        rows("named")
        .mark_text(dy=expr("2.3 * em"), fontSize=expr("0.9 * em"), opacity=AT_REST)
        .encode(**at, text="name:N"),
        now.transform_calculate(grip="'dial'")
        .mark_point(color=_COLOUR, opacity=1, size=expr("26 * em"), strokeWidth=3.5, cursor="grab")
        .encode(**at),
        now.mark_text(dy=expr("-1.9 * em"), fontSize=expr("1.7 * em"), fontWeight="bold").encode(
            **at, text="text:N"
        ),
    ]


class _Backdrop(NamedTuple):
    """The parts of the ratio's picture that stay the same as the standard changes."""

    data: dict[str, Columns]
    axes: dict[str, Any]
    key: str


@dataclass(frozen=True, eq=False)
class Dial:
    """Draws how two groups' rate ratio depends on the ages of the standard population.

    Here `weights` are a standard's proportions in each stratum, which add up to 1. `shares` are
    what the pyramid shows: for each age band, the percentage of people in each year of age.
    """

    verdict: Verdict
    chosen: Sequence[int]  # the published standards that are marked on the curve
    colours: Mapping[str, str]

    @property
    def strata(self) -> Strata:
        """The strata and weights of the standard that the dial starts from."""
        return self.verdict.result.each[self.verdict.start].strata

    def shares_of(self, weights: Floats) -> Floats:
        """Convert a standard's weights to the pyramid's shares."""
        return 100 * (weights @ self.strata.in_band) / self._bands["years"]

    def weights_of(self, shares: Floats) -> Floats:
        """Convert the pyramid's shares, which need not add up, to a standard's weights."""
        weights = self._within_bands @ (shares * self._bands["years"])
        return weights / weights.sum()

    @cached_property
    def widest(self) -> float:
        """The most that a band's share can be, by the dial or by hand."""
        end_ages = np.array([age for age in self.verdict.dial_range if age], dtype=float)
        at_ends = [self.shares_of(weights).max() for weights in self.verdict.dial_weights(end_ages)]
        return float(max([1.5 * self._bands["published"].max(), *at_ends]))

    def pictures(
        self, weights: Floats, ratio: float, whose: str, drawn: Floats | None = None
    ) -> tuple[Picture, Picture]:
        """Draw the pyramid of a standard called `whose`, and the curve with its ratio marked.

        Shares that were `drawn` by hand are shown as they are, without scaling them to add up.
        """
        shares = self.shares_of(weights) if drawn is None else drawn
        mean_age = weights @ self.verdict.dial_ages
        return self._pyramid_picture(shares, whose, mean_age), self._curve_picture(shares, ratio)

    def _pyramid_picture(self, shares: Floats, whose: str, mean_age: Any) -> Picture:
        bands = self.strata.counts.bands
        ages = (self._bands["start"][0], self._bands["end"][-1])
        if len(bands) <= 4:
            age_axis = axis("y", "Age", ages, ticks=midpoints(bands), names=band_names(bands))
        else:
            age_axis = axis("y", "Age", ages)
        reach = max(1.5 * self._bands["published"].max(), 1.05 * shares.max())
        return Picture(
            title="The standard population",
            subtitle=whose,
            alt=f"{whose}. Its mean age is {mean_age:.1f}.",
            kind=_pyramid(),
            data={"bands": self._bands},
            params={
                **axis("x", "", (-reach, reach)),
                **age_axis,
                "shares": shares,
                "gap": 1 if len(shares) < 40 else 0,
            },
            height=HEIGHT,
        )

    def _curve_picture(self, shares: Floats, ratio: float) -> Picture:
        one, other = self.verdict.names
        backdrop = self._backdrop
        return Picture(
            title=f"{one} ÷ {other}: adjusted {self.verdict.result.base.rate_name}",
            subtitle=backdrop.key,
            alt=f"The ratio is {formats.ratio(ratio)}. {backdrop.key}",
            kind=_curve(),
            data={**backdrop.data, "bands": self._bands},
            params={**backdrop.axes, "shares": shares, "ratio_text": formats.ratio(ratio)},
            height=HEIGHT,
            width=2,
        )

    @cached_property
    def _within_bands(self) -> Floats:
        """Strata × bands: how a band's weight is divided, evenly if the standard gives it none."""
        strata = self.strata
        as_in_standard = divide(strata.weights[:, None] * strata.in_band, strata.band_weights)
        evenly = strata.in_band / strata.in_band.sum(axis=0)
        return np.where(strata.band_weights > 0, as_in_standard, evenly)

    @cached_property
    def _bands(self) -> Columns:
        """The table of age bands, with all that the browser needs for its weighted sums."""
        verdict, strata = self.verdict, self.strata
        bands = strata.counts.bands
        starts, years = band_starts(bands), band_widths(bands)
        one_rate, other_rate = strata.rates[[verdict.one, verdict.other]] @ self._within_bands
        return {
            "band": np.arange(len(bands)),
            "start": starts,
            "end": starts + years,
            "years": years,
            "age": verdict.dial_ages @ self._within_bands,
            "one_rate": one_rate,
            "other_rate": other_rate,
            "published": 100 * strata.band_weights / years,
            "tip": [f"Ages {band}" for band in bands],
            "grip": [f"band {index}" for index in range(len(bands))],
        }

    @cached_property
    def _backdrop(self) -> _Backdrop:
        verdict, result, chosen = self.verdict, self.verdict.result, list(self.chosen)
        ages, ratios = verdict.curve
        x_domain = extent(ages[ages > 0], result.mean_ages[chosen], margin=0.02)
        y_domain = extent(
            ratios.estimate, verdict.ratios.estimate[chosen], [1], log=True, margin=0.2
        )
        curve = {
            "age": ages,
            "ratio": np.clip(ratios.estimate, *y_domain),
            "lower": np.clip(ratios.lower, *y_domain),
            "upper": np.clip(ratios.upper, *y_domain),
        }
        standards = self._standards(y_domain)
        named = [standard for standard in chosen if result.ids[standard] in WELL_KNOWN[:2]]
        one, other = verdict.names
        sides = [wrapped(f"↑ Higher for {one}", 55), wrapped(f"↓ Higher for {other}", 55)]
        flips = " and ".join(f"{age:.1f}" for age in verdict.crossings)
        about_order = f"◆ the order flips at {flips}" if flips else "the line stays on one side"
        key = f"● published standards · {about_order}"
        if result.base.are_counted:
            key += f" · grey: {result.base.settings.level} CI"
        return _Backdrop(
            data={
                "curve": rows_at(curve, slice(None, None, 4)),  # every fourth point is enough
                "standards": {**rows_at(standards, chosen), "control": "standard", "grip": "dial"},
                "named": rows_at(standards, named),
                "flips": {"age": verdict.crossings, "ratio": 1},
                "sides": {"above": [True, False], "text": sides},
            },
            axes=axis("x", "Mean age of the standard population", x_domain)
            | axis("y", "Rate ratio", y_domain, log=True),
            key=key,
        )

    def _standards(self, domain: Domain) -> Columns:
        """Make a point for each published standard, at its mean age and its ratio."""
        result, ratios = self.verdict.result, self.verdict.ratios.estimate
        return {
            "age": result.mean_ages,
            "ratio": np.clip(ratios, *domain),
            "colour": leader_colours(self.verdict, self.colours),
            "tip": [
                f"{name}: {formats.ratio(ratio)}"
                for name, ratio in zip(result.names, ratios, strict=True)
            ],
            "name": [name.replace("-Doll World 1960", "") for name in result.names],
            "pick": result.ids,
        }
