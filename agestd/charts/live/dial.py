"""The live view of a standard that is made older or younger, or drawn by hand."""

import numpy as np

from agestd.charts.dial import Dial
from agestd.charts.live import Frame
from agestd.charts.live.controls import Scrub, Slider
from agestd.model import formats
from agestd.model.arrays import Floats
from agestd.narrative import Finding

SCRUB = Scrub("dial", "Mean age of the standard")


def own_age(dial: Dial) -> int:
    verdict = dial.verdict
    return int(np.clip(round(verdict.result.mean_ages[verdict.start]), *verdict.dial_range))


def _reading(dial: Dial, ratio: float, lower: float, upper: float) -> str:
    gap = (
        "The two are level."
        if abs(ratio - 1) < 5e-4
        else f"The rate is higher for {dial.verdict.names[bool(ratio < 1)]}"
        + ", but chance could explain that" * bool(lower <= 1 <= upper)
        + "."
    )
    return f"The ratio is now {formats.ratio_and_span(ratio, lower, upper)}. {gap}"


def dial_frames(dial: Dial, finding: Finding | None = None) -> list[Frame]:
    """One for each whole mean age. That nearest the standard's own is the standard itself."""
    verdict, own = dial.verdict, own_age(dial)
    strata = verdict.result.each[verdict.start].strata
    ages = np.arange(verdict.dial_range[0], verdict.dial_range[1] + 1)
    weights = verdict.dial_weights(ages.astype(float))
    weights[ages == own] = strata.weights
    ratios, name, frames = verdict.under(weights), strata.standard.name, []
    for age, row, *figures in zip(
        ages.tolist(), weights, ratios.estimate, ratios.lower, ratios.upper, strict=True
    ):
        whose = name if age == own else f"{name}, made {'older' if age > own else 'younger'}"
        choices = {"dial": None if age == own else str(age), "dial.drawn": None}
        label = f"{row @ verdict.dial_ages:.1f}"
        frames.append(
            Frame(
                dial.pictures(row, figures[0], whose),
                finding,
                _reading(dial, *figures),
                choices,
                age,
                label,
            )
        )
    return frames


def drawn_frame(dial: Dial, shares: Floats, finding: Finding) -> Frame:
    weights = dial.weights_of(shares)
    ratio, age = dial.verdict.under(weights[None]), float(weights @ dial.verdict.dial_ages)
    figures = (ratio.estimate[0], ratio.lower[0], ratio.upper[0])
    pictures = dial.pictures(weights, figures[0], "Drawn by you", shares)
    return Frame(
        pictures, finding, _reading(dial, *figures), position=age, label=f"{age:.1f}", aside=True
    )


def band_sliders(dial: Dial) -> list[Slider]:
    verdict = dial.verdict
    step = 10 ** np.floor(np.log10(dial.widest / 20))
    return [
        Slider(
            f"band {index}",
            f"Ages {band}",
            "shares",
            0,
            dial.widest,
            index,
            step,
            "% a year",
            mirrored=True,
            stores="dial.drawn",
            joiner="_",
            group="Draw your own, band by band",
            folded=True,
        )
        for index, band in enumerate(verdict.result.each[verdict.start].strata.counts.bands)
    ]
