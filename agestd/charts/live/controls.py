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
    """What all controls have."""

    name: str  # of the setting that it changes
    label: str
    group: str = field(default="", kw_only=True)  # controls that share one stand under that heading
    folded: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Chip:
    """One choice among `Chips`. It moves at once to a `frame` or to `params`, if it has either."""

    value: str
    label: str
    choices: Choices = field(default_factory=dict)
    frame: int | None = None
    params: Mapping[str, Any] | None = None

    @property
    def needs_python(self) -> bool:
        """Whether choosing it shows nothing new until Python answers."""
        return self.frame is None and not self.params


@dataclass(frozen=True)
class Chips(Control):
    """A row of buttons, of which one is pressed."""

    value: str
    chips: Sequence[Chip]
    more: Sequence[Chip] = ()  # less usual choices, in a list after the buttons


@dataclass(frozen=True)
class Select(Control):
    """A list from which one option is chosen. A long one without `labels` is a search box."""

    value: str
    options: Sequence[str]
    labels: Sequence[str] | None = None


@dataclass(frozen=True)
class Several(Control):
    """A list from which any number of options are chosen."""

    values: Sequence[str]
    options: Sequence[str]


@dataclass(frozen=True)
class Switch(Control):
    """A switch that turns a setting on or off."""

    on: bool | None = None  # None plays from the first frame to the goal, and back
    large: bool = False


@dataclass(frozen=True)
class Button(Control):
    """A button that sets its setting to "1"."""


@dataclass(frozen=True)
class Play(Control):
    """A button that plays through the frames of the `Scrub`."""


@dataclass(frozen=True)
class Pick(Control):
    """An unseen control that clicks on marks work. For the keyboard, put a list beside it."""


@dataclass(frozen=True)
class Scrub(Control):
    """A slider through the frames."""

    step: float = 1
    between: Sequence[str] = ()  # the headline and the slider's reading, away from any frame


@dataclass(frozen=True)
class Slider(Control):
    """A slider that sets a parameter of the pictures, or the element of it at `index`."""

    param: str
    low: float
    high: float
    index: int | None = None
    step: float = 1
    suffix: str = ""
    names: Sequence[str] | None = None  # of its values, from `low` up
    axis: str = "x"  # along which its grip is dragged
    mirrored: bool = False  # its marks can be dragged on either side of zero
    grip: str = ""  # the `grip` of the marks that drag it; by default its name
    # With a `joiner`, all elements of the parameter are joined and stored as the setting `stores`.
    # A joiner of "-" means a range, whose ends are rounded and put in order.
    stores: str = ""
    joiner: str = ""
    tells: str = ""  # a parameter that has a reading for each value; nothing is then stored
