"""The controls of a live view, as plain data. `controls.js` draws each as ordinary HTML.

A mark whose datum has `control` and `pick` works that control when clicked, and one with `grip`
works that slider when dragged. So every gesture has a keyboard's equivalent.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

# Settings by their names in the address. None goes back to the default.
Choices = Mapping[str, str | Sequence[str] | None]


@dataclass(frozen=True)
class Control:
    name: str
    label: str
    group: str = field(default="", kw_only=True)  # controls that share one stand under that heading
    folded: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Chip:
    """It moves to a `frame` or to `params` at once; with neither, it waits for Python."""

    value: str
    label: str
    choices: Choices = field(default_factory=dict)
    frame: int | None = None
    params: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Chips(Control):
    value: str
    chips: Sequence[Chip]
    more: Sequence[Chip] = ()  # in a list


@dataclass(frozen=True)
class Select(Control):
    value: str
    options: Sequence[str]
    labels: Sequence[str] | None = None


@dataclass(frozen=True)
class Several(Control):
    values: Sequence[str]
    options: Sequence[str]


@dataclass(frozen=True)
class Switch(Control):
    on: bool | None = None  # None plays from the first frame to the goal, and back
    large: bool = False


@dataclass(frozen=True)
class Button(Control):
    pass


@dataclass(frozen=True)
class Play(Control):
    """Runs along the `Scrub`."""


@dataclass(frozen=True)
class Pick(Control):
    """Only marks work it, so a list that makes the same choice must stand beside it."""


@dataclass(frozen=True)
class Scrub(Control):
    """A slider through the frames."""

    step: float = 1
    between: Sequence[str] = ()  # the headline and the slider's reading, away from any frame


@dataclass(frozen=True)
class Slider(Control):
    """Sets a parameter of the pictures, or one `index` of it."""

    param: str
    low: float
    high: float
    index: int | None = None
    step: float = 1
    suffix: str = ""
    names: Sequence[str] | None = None  # of its values, from `low` up
    axis: str = "x"  # along which its grip is dragged
    mirrored: bool = False  # on either side of zero
    grip: str = ""  # by default its name
    # With a joiner the whole parameter is stored, under `stores`.
    stores: str = ""
    joiner: str = ""
    tells: str = ""  # a parameter that has a reading for each value; nothing is then stored
