"""The live view of many groups: a map beside a ranking, for each weighting and each time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from agestd.charts.axes import extent
from agestd.charts.ladder import ladder
from agestd.charts.live import Frame
from agestd.charts.live.controls import Choices
from agestd.charts.maps import place_map
from agestd.charts.shading import ColourScale, Shading, colours_across
from agestd.model.arrays import Mask
from agestd.narrative import Finding
from agestd.places.matching import Placing

PICK = "pick"  # the control that a click on a place or a bar works


class Moment(NamedTuple):
    """What is shown under one weighting at one time."""

    shading: Shading
    finding: Finding
    choices: Choices
    reading: str = ""
    lit: Mask | None = None  # the groups that stand out, while the rest fade


def explore_frames(
    lanes: Sequence[Sequence[Moment]],
    times: Sequence[str],
    placing: Placing | None,
    chosen: Mapping[int, str],
) -> list[Frame]:
    """Make a frame of each moment: all lanes at the first time, then all at the next, and so on.

    Each lane is one weighting, with a moment for each time. `chosen` gives groups their colours.
    """
    scales = colours_across([[moment.shading for moment in lane] for lane in lanes])
    scales_differ = len(set(scales)) > 1
    tops = [_axis_top(lane, scale) for lane, scale in zip(lanes, scales, strict=True)]
    frames = []
    for position, time in enumerate(times):
        for lane, scale in enumerate(scales):
            shading, finding, choices, reading, lit = lanes[lane][position]
            pictures = [ladder(shading, scale, chosen, tops[lane], lit, PICK)]
            if placing:
                pictures.insert(0, place_map(placing, shading, scale, list(chosen), lit, PICK))
            title = f"{shading.title}, {time}" if time else shading.title
            subtitle = shading.subtitle
            if scales_differ:
                subtitle += " · the colours' scale changes with the weights"
            pictures[0] = replace(pictures[0], title=title, subtitle=subtitle)
            frames.append(Frame(pictures, finding, reading, choices, position, time, lane=lane))
    return frames


def _axis_top(lane: Sequence[Moment], scale: ColourScale) -> float:
    """Choose one length of axis for all times. A wild value runs off it."""
    _, highest = extent(*(moment.shading.values for moment in lane), zero=True, margin=0)
    return min(highest, 1.5 * scale.high)
