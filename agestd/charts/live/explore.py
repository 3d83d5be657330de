"""The live view of many groups: a map beside a ranking, for each weighting and each time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agestd.charts.axes import extent
from agestd.charts.ladder import ladder
from agestd.charts.live import Frame
from agestd.charts.live.controls import Choices
from agestd.charts.maps import place_map
from agestd.charts.shading import Shading, colours_across
from agestd.model.arrays import Mask
from agestd.narrative import Finding
from agestd.places.matching import Placing

PICK = "pick"


class Moment(NamedTuple):
    shading: Shading
    finding: Finding
    choices: Choices
    reading: str = ""
    lit: Mask | None = None


def explore_frames(
    lanes: Sequence[Sequence[Moment]],
    times: Sequence[str],
    placing: Placing | None,
    chosen: Mapping[int, str],
) -> list[Frame]:
    """Each lane has a moment for each time. The frames run through the lanes first."""
    scales = colours_across([[moment.shading for moment in lane] for lane in lanes])
    apart = " · the colours' scale changes with the weights" * (len(set(scales)) > 1)
    tops = [
        min(extent(*(m.shading.values for m in lane), zero=True, margin=0)[1], 1.5 * scale.high)
        for lane, scale in zip(lanes, scales, strict=True)
    ]
    frames = []
    for position, lane in np.ndindex(len(times), len(lanes)):
        shading, finding, choices, reading, lit = lanes[lane][position]
        named = {
            "title": ", ".join(filter(None, (shading.title, times[position]))),
            "subtitle": shading.subtitle + apart,
        }
        pictures = [ladder(shading, scales[lane], chosen, tops[lane], lit, PICK)]
        if placing:
            pictures.insert(0, place_map(placing, shading, scales[lane], [*chosen], lit, PICK))
        pictures[0] = replace(pictures[0], **named)  # type: ignore[arg-type]
        frames.append(
            Frame(pictures, finding, reading, choices, position, times[position], lane=lane)
        )
    return frames
