"""A live view: pictures for every position, and the controls that move between them.

Python works out each position. `host.js` only eases from one to another, and reports where the
hand let go.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from agestd.charts.live.controls import Choices, Control
from agestd.charts.picture import Picture, plain
from agestd.narrative import Finding


@dataclass(frozen=True, eq=False)
class Frame:
    """One position. A view's frames hold pictures of the same kinds, in the same order."""

    pictures: Sequence[Picture]
    finding: Finding | None = None
    reading: str = ""  # beside the controls
    choices: Choices = field(default_factory=dict)  # that lead here
    position: float = 0  # along the `Scrub`; of frames that share one, it uses the last shown
    label: str = ""  # of that position
    aside: bool = False  # the `Scrub` does not pass through it
    lane: int | None = None  # where there are lanes, chips change that and the `Scrub` keeps to it


@dataclass(frozen=True)
class Scene:
    """A step of the story that is told when presenting."""

    label: str
    pictures: Sequence[int]
    adjusted: bool  # the first frame is the crude one
    finding: Finding | None = None  # in place of the frame's


@dataclass(frozen=True, eq=False)
class Live:
    frames: Sequence[Frame]
    at: int = 0
    controls: Sequence[Control] = ()
    goal: int = 0  # the frame that adjusting leads to
    story: Sequence[Scene] = ()
    scene: int = 0
    linked: bool = False  # the pictures move together, so they stay side by side on a phone
    glides: bool = True  # False where there are too many marks to move smoothly

    @classmethod
    def still(
        cls,
        pictures: Sequence[Picture],
        finding: Finding | None = None,
        controls: Sequence[Control] = (),
    ) -> "Live":
        return cls([Frame(pictures, finding)], controls=controls)

    @property
    def frame(self) -> Frame:
        return self.frames[self.at]

    def to_json(self, **setting: Any) -> str:
        """Each frame after the first holds only what differs from that."""
        first = self.frames[0].pictures
        frames = [
            {
                "pictures": [
                    _panel(p, None if frame is self.frames[0] else base)
                    for p, base in zip(frame.pictures, first, strict=True)
                ],
                "finding": frame.finding,
                "reading": frame.reading,
                "choices": frame.choices,
                "position": frame.position,
                "label": frame.label,
                "aside": frame.aside,
                "lane": frame.lane,
            }
            for frame in self.frames
        ]
        kinds = [
            {"name": p.kind.name, "spec": p.kind.spec, "height": p.height, "width": p.width}
            for p in first
        ]
        whole = {**vars(self), "frames": frames, "kinds": kinds, **setting}
        return json.dumps(whole, default=_as_json, allow_nan=False, separators=(",", ":"))


def _panel(picture: Picture, base: Picture | None) -> dict[str, Any]:
    def changed(now: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: value
            for name, value in now.items()
            if name not in before or value != before[name]
        }

    return {
        "title": picture.title,
        "subtitle": picture.subtitle,
        "alt": picture.alt,
        "params": changed(picture.values, base.values if base else {}),
        "data": {
            name: changed(table, base.columns[name] if base else {})
            for name, table in picture.columns.items()
        },
    }


def _as_json(value: Any) -> Any:
    if hasattr(value, "__dataclass_fields__"):
        return {"type": type(value).__name__, **vars(value)}
    return dict(value) if isinstance(value, Mapping) else plain(value)


@cache
def script() -> str:
    """A module that defines `Host`. There is no build step: its files are simply joined."""
    parts = ("panel.js", "controls.js", "gestures.js", "host.js")
    return "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in parts)


@cache
def style() -> str:
    return Path(__file__).with_name("host.css").read_text("utf-8")
