"""The live view of a standard that is made older or younger, or drawn by hand."""

import numpy as np

from agestd.analysis.claims import Interval
from agestd.charts.dial import Dial
from agestd.charts.live import Frame
from agestd.charts.live.controls import Scrub, Slider
from agestd.model.arrays import Floats
from agestd.narrative import Finding, interval_text, is_about_one

SCRUB = Scrub("dial", "Mean age of the standard")


def own_age(dial: Dial) -> int:
    """Find the whole age on the dial that is nearest the starting standard's own mean age."""
    verdict = dial.verdict
    return int(np.clip(round(verdict.result.mean_ages[verdict.start]), *verdict.dial_range))


def _reading(dial: Dial, ratio: Interval) -> str:
    """Say what the ratio is under one standard, and whose rate that makes higher."""
    one, other = dial.verdict.names
    higher = other if ratio.estimate < 1 else one
    if is_about_one(ratio.estimate):
        meaning = "The two are level."
    elif ratio.has_limits and not ratio.excludes_no_effect:
        meaning = f"The rate is higher for {higher}, but chance could explain that."
    else:
        meaning = f"The rate is higher for {higher}."
    level = dial.verdict.result.base.settings.level
    return f"The ratio is now {interval_text(ratio, level)}. {meaning}"


def _name_at(age: int, own: int, standard: str) -> str:
    if age == own:
        return standard
    return f"{standard}, made older" if age > own else f"{standard}, made younger"


def dial_frames(dial: Dial, finding: Finding | None = None) -> list[Frame]:
    """Make a frame for each whole mean age. That at `own_age` is the standard itself."""
    verdict, own = dial.verdict, own_age(dial)
    youngest, oldest = verdict.dial_range
    ages = np.arange(youngest, oldest + 1)
    weights = verdict.dial_weights(ages.astype(float))
    weights[ages == own] = dial.strata.weights
    ratios = verdict.under(weights)
    frames = []
    for index, age in enumerate(ages.tolist()):
        ratio = ratios.estimate[index]
        name = _name_at(age, own, dial.strata.standard.name)
        frames.append(
            Frame(
                dial.pictures(weights[index], ratio, name),
                finding,
                reading=_reading(dial, Interval.of(ratios, index)),
                choices={"dial": None if age == own else str(age), "dial.drawn": None},
                position=age,
                label=f"{weights[index] @ verdict.dial_ages:.1f}",
            )
        )
    return frames


def drawn_frame(dial: Dial, shares: Floats, finding: Finding) -> Frame:
    """Make the frame of a standard whose pyramid the visitor has drawn."""
    weights = dial.weights_of(shares)
    ratio = dial.verdict.under(weights[None])
    mean_age = float(weights @ dial.verdict.dial_ages)
    return Frame(
        dial.pictures(weights, ratio.estimate[0], "Drawn by you", shares),
        finding,
        reading=_reading(dial, Interval.of(ratio)),
        position=mean_age,
        label=f"{mean_age:.1f}",
        aside=True,
    )


def band_sliders(dial: Dial) -> list[Slider]:
    """Make a slider for each band of the pyramid, which dragging that band also works."""
    step = 10 ** np.floor(np.log10(dial.widest / 20))  # a power of ten that gives 20 to 200 steps
    return [
        Slider(
            name=f"band {index}",
            label=f"Ages {band}",
            param="shares",
            low=0,
            high=dial.widest,
            index=index,
            step=step,
            suffix="% a year",
            mirrored=True,
            stores="dial.drawn",
            joiner="_",
            group="Draw your own, band by band",
            folded=True,
        )
        for index, band in enumerate(dial.strata.counts.bands)
    ]
