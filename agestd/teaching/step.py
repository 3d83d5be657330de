"""The shape of a step of the lesson: predict, move a control, then read why."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from agestd.analysis.direct import Rates, direct
from agestd.charts import colours_for
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Scrub
from agestd.charts.picture import Picture
from agestd.charts.ranking import Weighting
from agestd.charts.stacks import pyramids_and_stacks
from agestd.samples import bundled


@dataclass(frozen=True, eq=False)
class Step:
    setting: str
    question: str
    guesses: Sequence[str]
    right: str
    control: str
    positions: Sequence[str]
    start: str
    show: Callable[[str], tuple[Sequence[Picture], str]]  # the pictures and their reading there
    explanation: str
    grip: str = ""  # of a mark that works the control; its positions are then numbers on the x axis

    @cached_property
    def _shown(self) -> list[tuple[Sequence[Picture], str]]:
        return [self.show(position) for position in self.positions]

    def live(self, setting: str, position: str) -> Live:
        """`setting` is the name under which the control's position is stored."""
        places = [
            float(label.rstrip("%")) if self.grip else i for i, label in enumerate(self.positions)
        ]
        frames = [
            Frame(pictures, None, reading, {setting: label}, place, label)
            for (pictures, reading), label, place in zip(
                self._shown, self.positions, places, strict=True
            )
        ]
        scrub = Scrub(self.grip or setting, f"Move this. {self.control}", places[1] - places[0])
        return Live(frames, self.positions.index(position), [scrub], linked=True, below=True)


def stacked(
    weightings: Mapping[str, Weighting], groups: Sequence[int] = (0, 1)
) -> dict[str, tuple[Picture, Picture]]:
    """Home's pyramids and stacks at each position, on shared axes."""
    every = list(weightings.values())
    return dict(
        zip(
            weightings,
            pyramids_and_stacks(every, groups, colours_for(every[0][0].labels), steady=True),
            strict=True,
        )
    )


@cache
def sweden_and_kazakhstan(standard: str = "mean", ages: str | None = None) -> Rates:
    return direct(bundled()["sweden_kazakhstan"].table, standard, per=1000, ages=ages)
