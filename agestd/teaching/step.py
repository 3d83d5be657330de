"""The shape of a step of the lesson: predict, move a control, then read why."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from agestd.analysis.direct import Rates, direct
from agestd.charts import colours_for
from agestd.charts.by_age import rates_by_age
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Scrub
from agestd.charts.picture import Picture
from agestd.charts.ranking import Weighting
from agestd.charts.stacks import pyramids_and_stacks
from agestd.model.subject import Subject
from agestd.narrative.subject import credit
from agestd.samples import bundled

MADE_UP = "Made-up data"
KAZAKHSTAN, SWEDEN = 0, 1  # their positions in `sweden_and_kazakhstan`


class Shown(NamedTuple):
    """What a step shows at one position of its control."""

    pictures: Sequence[Picture]
    reading: str  # a sentence that reads the pictures out


@dataclass(frozen=True, eq=False)
class Step:
    """One step of the lesson."""

    setting: str  # the scene, told before the question
    question: str
    guesses: Sequence[str]
    right: str  # one of the guesses
    control: str  # the slider's label
    positions: Sequence[str]  # of the slider
    start: str  # one of the positions
    show: Callable[[str], Shown]
    explanation: str
    credit: str  # the line under its pictures
    # The name of a mark that can be dragged instead. The positions are then numbers on the x axis.
    grip: str | None = None

    @cached_property
    def _shown(self) -> list[Shown]:
        return [self.show(position) for position in self.positions]

    def live(self, setting: str, position: str) -> Live:
        """Build the step's live view. The slider's position is stored under the name `setting`."""
        frames = []
        for index, (label, shown) in enumerate(zip(self.positions, self._shown, strict=True)):
            frames.append(
                Frame(
                    shown.pictures,
                    reading=shown.reading,
                    choices={setting: label},
                    position=float(label.rstrip("%")) if self.grip else index,
                    label=label,
                )
            )
        spacing = frames[1].position - frames[0].position
        slider = Scrub(self.grip or setting, f"Move this. {self.control}", spacing)
        return Live(frames, self.positions.index(position), [slider], linked=True, below=True)


def credit_of(sample: str) -> str:
    """The line under a picture of a bundled sample."""
    return credit(Subject().updated(bundled()[sample].about))


def stacked(
    weightings: Mapping[str, Weighting], groups: Sequence[int] = (0, 1)
) -> dict[str, tuple[Picture, Picture]]:
    """Draw the population pyramids and stacked rates for each position, on shared axes."""
    every = list(weightings.values())
    rates, _ = every[0]
    pictures = pyramids_and_stacks(every, groups, colours_for(rates.labels), steady=True)
    return dict(zip(weightings, pictures, strict=True))


def marking_one_band(rates: Rates, band: int) -> Picture:
    """Draw two groups' age-specific rates on a log scale, with one age band marked."""
    marked = [rates.strata.bands[band].midpoint]
    return rates_by_age(rates, [0, 1], colours_for(rates.labels), log=True, marked=marked)


@cache
def sweden_and_kazakhstan(standard: str = "mean", ages: str | None = None) -> Rates:
    """Standardize the lesson's running example: women's death rates per 1,000 in 1992."""
    return direct(bundled()["sweden_kazakhstan"].table, standard, per=1000, ages=ages)
