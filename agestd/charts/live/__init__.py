"""A live view: pictures for every position, and the controls that move between them.

Python works out each position. `host.js` only eases from one to another, and reports where the
hand let go.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from agestd.charts.live.controls import Chips, Choices, Control, Play, Scrub, Slider, Switch
from agestd.charts.picture import Kind, Picture, plain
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
    _written: dict["Frame | None", str] = field(default_factory=dict, init=False)

    def to_json(self, base: "Frame | None") -> str:
        """Only what differs from the `base`. Frames outlive many views, so it is written once."""
        if base not in self._written:
            before = base.pictures if base else [None] * len(self.pictures)
            own = {name: value for name, value in vars(self).items() if name != "_written"}
            panels = ",".join(map(_panel, own.pop("pictures"), before))
            self._written[base] = f'{_dumps(own)[:-1]},"pictures":[{panels}]}}'
        return self._written[base]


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
    below: bool = False  # the controls stand under the pictures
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
        first, *rest = self.frames
        frames = ",".join([first.to_json(None), *(frame.to_json(first) for frame in rest)])
        kinds = ",".join(_kind(p.kind, p.height, p.width) for p in first.pictures)
        own = {name: value for name, value in vars(self).items() if name != "frames"}
        own["above"] = len(first.pictures) > 1 and not (
            self.linked or self.frame.reading or self.below
        )
        return f'{_dumps(own | setting)[:-1]},"frames":[{frames}],"kinds":[{kinds}]}}'

    def without_python(self) -> "Live":
        """With only the controls that the browser can answer by itself."""
        speaks = any("verdict" in picture.kind.derived for picture in self.frame.pictures)
        kept: list[Control] = []
        for control in self.controls:
            if isinstance(control, Chips):
                chips, more = (
                    [chip for chip in some if chip.frame is not None or chip.params]
                    for some in (control.chips, control.more)
                )
                kept += [replace(control, chips=chips, more=more)] * bool(chips)
            elif (
                isinstance(control, Scrub | Play)
                or (isinstance(control, Switch) and control.on is None)
                or (isinstance(control, Slider) and (control.tells or speaks))
            ):
                kept.append(control)
        return replace(self, controls=kept)


def _dumps(value: Any) -> str:
    return json.dumps(value, default=_as_json, allow_nan=False, separators=(",", ":"))


@lru_cache(200)
def _kind(kind: Kind, height: int, width: float) -> str:
    return _dumps({"name": kind.name, "spec": kind.spec, "height": height, "width": width})


_whole: WeakKeyDictionary[Picture, str] = WeakKeyDictionary()


def _panel(picture: Picture, base: Picture | None) -> str:
    """A remembered picture may get a new frame in every run, and is still written once."""
    if base:
        return _dumps(_changes(picture, base))
    if picture not in _whole:
        _whole[picture] = _dumps(_changes(picture, None))
    return _whole[picture]


def _changes(picture: Picture, base: Picture | None) -> dict[str, Any]:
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
        # Frames often share whole tables, which then need not even be looked at.
        "data": {
            name: changed(picture.columns[name], base.columns[name] if base else {})
            for name, table in picture.data.items()
            if not base or table is not base.data[name]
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
