"""A standard made older or younger, or drawn by hand: its pyramid, and the ratio that it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agestd.analysis.verdict import Verdict
from agestd.charts import GREY, INK, PALETTE
from agestd.charts.axes import (
    AT_REST,
    COLOUR,
    TIP,
    axis,
    expr,
    extent,
    frame,
    level_line,
    once,
    rows,
)
from agestd.charts.labels import wrapped
from agestd.charts.picture import Columns, Layers, Picture, kind
from agestd.charts.sensitivity import leader_colours
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.model.arrays import Floats, divide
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


@kind
def _curve() -> Layers:
    at = {"x": "age:Q", "y": "ratio:Q"}
    # The browser's one piece of arithmetic: three weighted sums.
    weight = "shares[datum.band] * datum.years"
    now = (
        rows("bands")
        .transform_calculate(
            weight=weight,
            **{name: f"{weight} * datum.{name}_rate" for name in ("one", "other")},
            aged=f"{weight} * datum.age",
        )
        .transform_aggregate(
            **{name: f"sum({name})" for name in ("weight", "one", "other", "aged")}
        )
        .transform_calculate(
            age="clamp(datum.aged / datum.weight, x_domain[0], x_domain[1])",
            exact="datum.one / datum.other",
            ratio="clamp(datum.exact, y_domain[0], y_domain[1])",
            text="moving ? format(datum.exact, '.2f') : ratio_text",
        )
    )
    sides = rows("sides").mark_text(
        x=6,
        align="left",
        y=expr("datum.above ? 0.8 * em : height - 0.8 * em"),
        opacity=0.85,
        dy=expr("datum.above ? 0 : -1.1 * em * (length(split(datum.text, '\\n')) - 1)"),
    )
    return [
        *frame(log="y"),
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


@dataclass(frozen=True, eq=False)
class Dial:
    """Shares are percentages of the standard's people for each year of age, band by band."""

    verdict: Verdict
    chosen: Sequence[int]
    colours: Mapping[str, str]

    @cached_property
    def _bands(self) -> Columns:
        verdict = self.verdict
        strata = verdict.result.each[verdict.start].strata
        bands = strata.counts.bands
        starts = np.array([band.start for band in bands])
        years = 2 * (midpoints(bands) - starts)
        within = strata.weights[:, None] * strata.in_band
        within = np.where(
            strata.band_weights > 0,
            divide(within, strata.band_weights),
            strata.in_band / strata.in_band.sum(axis=0),
        )
        one, other = strata.rates[[verdict.one, verdict.other]] @ within
        return {
            "band": np.arange(len(bands)),
            "start": starts,
            "end": starts + years,
            "years": years,
            "age": verdict.dial_ages @ within,
            "one_rate": one,
            "other_rate": other,
            "published": 100 * strata.band_weights / years,
            "tip": [f"Ages {band}" for band in bands],
            "grip": [f"band {index}" for index in range(len(bands))],
            "within": within,
        }

    @cached_property
    def _drawn_bands(self) -> Columns:
        return {name: cells for name, cells in self._bands.items() if name != "within"}

    def shares_of(self, weights: Floats) -> Floats:
        in_band = self.verdict.result.each[self.verdict.start].strata.in_band
        return 100 * (weights @ in_band) / self._bands["years"]

    def weights_of(self, shares: Floats) -> Floats:
        weights = self._bands["within"] @ (shares * self._bands["years"])
        return weights / weights.sum()

    @cached_property
    def widest(self) -> float:
        """The most that a band's share can be, by the dial or by hand."""
        ages = np.array([age for age in self.verdict.dial_range if age], dtype=float)
        ends = self.verdict.dial_weights(ages)
        usual = self._bands["published"].max()
        return float(max([1.5 * usual, *(self.shares_of(weights).max() for weights in ends)]))

    @cached_property
    def _fixed(self) -> tuple[dict[str, Columns], Columns, str]:
        verdict, result, chosen = self.verdict, self.verdict.result, list(self.chosen)
        ages, ratios = verdict.curve
        domain = extent(ratios.estimate, verdict.ratios.estimate[chosen], [1], log=True, margin=0.2)
        standards = {
            "age": result.mean_ages,
            "ratio": np.clip(verdict.ratios.estimate, *domain),
            "colour": np.array(leader_colours(verdict, self.colours)),
            "tip": np.array(
                [
                    f"{n}: {formats.ratio(r)}"
                    for n, r in zip(result.names, verdict.ratios.estimate, strict=True)
                ]
            ),
            "name": np.array([name.replace("-Doll World 1960", "") for name in result.names]),
            "pick": np.array(result.ids),
        }
        named = [index for index in chosen if result.ids[index] in WELL_KNOWN[:2]]
        curve = {
            name: np.clip(values[::4], *domain)
            for name, values in zip(
                ("ratio", "lower", "upper"), vars(ratios).values(), strict=False
            )
        }
        data: dict[str, Columns] = {
            "curve": {"age": ages[::4], **curve},
            "standards": {n: cells[chosen] for n, cells in standards.items()}
            | {"control": "standard", "grip": "dial"},
            "named": {name: cells[named] for name, cells in standards.items()},
            "flips": {"age": verdict.crossings, "ratio": 1},
            "sides": {
                "above": [True, False],
                "text": [
                    wrapped(f"{arrow} Higher for {name}", 55)
                    for arrow, name in zip("↑↓", verdict.names, strict=True)
                ],
            },
        }
        across = extent(ages[ages > 0], result.mean_ages[chosen], margin=0.02)
        flips = " and ".join(f"{age:.1f}" for age in verdict.crossings)
        key = "● published standards" + (
            f" · ◆ the order flips at {flips}" if flips else " · the line stays on one side"
        )
        return (
            data,
            axis("x", "Mean age of the standard", across) | axis("y", "Ratio", domain, log=True),
            key,
        )

    def pictures(
        self, weights: Floats, ratio: float, whose: str, drawn: Floats | None = None
    ) -> tuple[Picture, Picture]:
        (data, axes, key), shares = self._fixed, self.shares_of(weights) if drawn is None else drawn
        bands = self._drawn_bands
        strata, (one, other) = (
            self.verdict.result.each[self.verdict.start].strata,
            self.verdict.names,
        )
        every = strata.counts.bands
        ticks = (midpoints(every), [*map(str, every)]) if len(every) <= 4 else (None, None)
        reach = max(1.5 * bands["published"].max(), 1.05 * shares.max())
        age = f"Its mean age is {weights @ self.verdict.dial_ages:.1f}."
        pyramid = Picture(
            "The standard's ages",
            whose,
            f"{whose}. {age}",
            _pyramid(),
            {"bands": bands},
            axis("x", "", (-reach, reach))
            | axis("y", "Age", (bands["start"][0], bands["end"][-1]), False, *ticks)
            | {"shares": shares, "gap": int(len(shares) < 40)},
            HEIGHT,
        )
        curve = Picture(
            f"{one} ÷ {other}",
            key,
            f"The ratio is {formats.ratio(ratio)}. {key}",
            _curve(),
            {**data, "bands": bands},
            {**axes, "shares": shares, "ratio_text": formats.ratio(ratio)},
            HEIGHT,
            width=2,
        )
        return pyramid, curve
