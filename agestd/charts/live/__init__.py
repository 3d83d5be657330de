"""A live view: pictures for every position, and the controls that move between them.

Python works out each position. `host.js` only eases from one to another, and reports where the
hand let go. The scripts in `logic/` never touch the page, and have unit tests.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from agestd.charts.live.controls import Chips, Choices, Control, Play, Scrub, Slider, Switch
from agestd.charts.picture import Kind, Picture, json_ready
from agestd.narrative import Finding

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'^import \{[^}]*\} from "\.[^"]*";\n', re.MULTILINE)
# Comments on lines of their own, and indentation, are a third of what each visitor would download.
_NOT_NEEDED = re.compile(r"^ *(//[^\n]*\n|/\*\*.*?\*/\n)|^ +", re.MULTILINE | re.DOTALL)
# A cached picture may get a new frame in every run, and is still turned into JSON only once.
_whole_pictures: WeakKeyDictionary[Picture, str] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Frame:
    """One position of a live view. All frames hold the same kinds of picture, in the same order."""

    pictures: Sequence[Picture]
    finding: Finding | None = None
    reading: str = ""  # a sentence shown beside the controls
    choices: Choices = field(default_factory=dict)  # the settings that lead to this frame
    position: float = 0  # along the `Scrub`; of frames that share one, it uses the last shown
    label: str = ""  # what the `Scrub` shows at that position
    aside: bool = False  # the `Scrub` does not pass through this frame
    lane: int | None = None  # chips move from lane to lane, and the `Scrub` moves within one
    _json_by_base: dict["Frame | None", str] = field(default_factory=dict, init=False)

    def to_json(self, base: "Frame | None") -> str:
        """Write the frame, leaving out the data and parameters that it shares with the `base`."""
        if base not in self._json_by_base:  # frames outlive many views
            base_pictures = base.pictures if base else [None] * len(self.pictures)
            pictures = list(map(_picture_json, self.pictures, base_pictures))
            fields = dict(vars(self))
            del fields["pictures"], fields["_json_by_base"]
            self._json_by_base[base] = _object_json(fields, pictures=pictures)
        return self._json_by_base[base]


@dataclass(frozen=True)
class Scene:
    """A step of the story that is told when presenting."""

    label: str
    pictures: Sequence[int]  # which of a frame's pictures are shown
    adjusted: bool  # whether it shows the view's `goal`, or else the first frame, which is crude
    finding: Finding | None = None  # in place of the frame's


@dataclass(frozen=True, eq=False)
class Live:
    """A live view: its frames, its controls, and where it starts."""

    frames: Sequence[Frame]
    at: int = 0  # the frame that is shown first
    controls: Sequence[Control] = ()
    goal: int = 0  # the frame that adjusting leads to
    story: Sequence[Scene] = ()
    scene: int = 0
    linked: bool = False  # the pictures move together, so they stay side by side on a phone
    below: bool = False  # the controls stand under the pictures
    glides: bool = True  # False where there are too many marks to move smoothly
    credit: str = ""  # the line under the pictures

    @classmethod
    def still(
        cls,
        pictures: Sequence[Picture],
        finding: Finding | None = None,
        controls: Sequence[Control] = (),
    ) -> "Live":
        """Make a view of one frame, in which nothing moves without Python."""
        return cls([Frame(pictures, finding)], controls=controls)

    @property
    def frame(self) -> Frame:
        """The frame that is shown first."""
        return self.frames[self.at]

    def credited(self, credit: str) -> "Live":
        """The view with this credit under it, or with its pictures' own if they have them."""
        credits = [credit if each.credit is None else each.credit for each in self.frame.pictures]
        return replace(self, credit=" · ".join(text for text in dict.fromkeys(credits) if text))

    def to_json(self, **setting: Any) -> str:
        """Write the view for `Host.receive`, with further fields such as `main` and `turn`."""
        first, *rest = self.frames
        frames = [first.to_json(None), *(frame.to_json(first) for frame in rest)]
        kinds = [_kind_json(each.kind, each.height, each.width) for each in first.pictures]
        fields = dict(vars(self))
        del fields["frames"]
        # Several pictures need the whole width, so the controls go above them where they can.
        has_other_place = self.linked or self.below or bool(self.frame.reading)
        fields["above"] = len(first.pictures) > 1 and not has_other_place
        return _object_json(fields | setting, frames=frames, kinds=kinds)

    def without_python(self) -> "Live":
        """Copy the view with only the controls that the browser can answer by itself."""
        words_own_verdict = any("verdict" in each.kind.derived for each in self.frame.pictures)
        kept: list[Control] = []
        for control in self.controls:
            if isinstance(control, Chips):
                chips = [chip for chip in control.chips if not chip.needs_python]
                more = [chip for chip in control.more if not chip.needs_python]
                if chips:
                    kept.append(replace(control, chips=chips, more=more))
            elif _works_without_python(control, words_own_verdict):
                kept.append(control)
        return replace(self, controls=kept)


def _works_without_python(control: Control, words_own_verdict: bool) -> bool:
    if isinstance(control, Switch):
        return control.on is None
    if isinstance(control, Slider):
        return bool(control.tells) or words_own_verdict
    return isinstance(control, Scrub | Play)


def _dumps(value: Any) -> str:
    return json.dumps(value, default=_for_json, allow_nan=False, separators=(",", ":"))


def _for_json(value: Any) -> Any:
    """Convert what `json` cannot write by itself: dataclasses, mappings and arrays."""
    if hasattr(value, "__dataclass_fields__"):
        return {"type": type(value).__name__, **vars(value)}
    if isinstance(value, Mapping):
        return dict(value)
    return json_ready(value)


def _object_json(fields: Mapping[str, Any], **written: Sequence[str]) -> str:
    """Write an object of the `fields`, and of lists whose items are `written` as JSON already."""
    members = [f'"{name}":{_dumps(value)}' for name, value in fields.items()]
    members += [f'"{name}":[{",".join(items)}]' for name, items in written.items()]
    return "{" + ",".join(members) + "}"


@lru_cache(200)
def _kind_json(kind: Kind, height: int, width: float) -> str:
    return _dumps({"name": kind.name, "spec": kind.spec, "height": height, "width": width})


def _picture_json(picture: Picture, base: Picture | None) -> str:
    if base:
        return _dumps(_differences(picture, base))
    if picture not in _whole_pictures:
        _whole_pictures[picture] = _dumps(_differences(picture, None))
    return _whole_pictures[picture]


def _differences(picture: Picture, base: Picture | None) -> dict[str, Any]:
    """Give a picture's words, and those parameters and columns that differ from the `base`."""
    data = {}
    for name, table in picture.data.items():
        if base is None:
            data[name] = picture.columns[name]
        elif table is not base.data[name]:  # frames often share whole tables
            data[name] = _changed(picture.columns[name], base.columns[name])
    return {
        "title": picture.title,
        "subtitle": picture.subtitle,
        "alt": picture.alt,
        "params": _changed(picture.values, base.values) if base else picture.values,
        "data": data,
    }


def _changed(now: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in now.items() if name not in before or value != before[name]
    }


@cache
def script() -> str:
    """Join this folder's JavaScript into one module, which defines `Host`.

    Streamlit and the exported pages take a single text, and there is no build step. So the files'
    imports of each other are dropped. No two files may define the same name, and none may use an
    imported constant or class while it is still loading.
    """
    texts = [path.read_text("utf-8") for path in sorted(_FOLDER.rglob("*.js"))]
    return _NOT_NEEDED.sub("", _IMPORT.sub("", "\n".join(texts)))


@cache
def style() -> str:
    """Read the style sheet of live views."""
    return (_FOLDER / "host.css").read_text("utf-8")
