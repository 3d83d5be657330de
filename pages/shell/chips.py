"""The standard as a row of chips at a picture."""

from collections.abc import Callable, Mapping, Sequence

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.analysis.verdict import Verdict
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Chip, Chips, Choices, Control, Select
from agestd.charts.live.weights import CRUDE, USUAL, Subject, story_of, under_each
from agestd.charts.ranking import MOST_SLOPES
from agestd.errors import InputError
from agestd.narrative import Finding
from agestd.narrative.sensitivity import sensitivity_finding
from pages.shell import controls, state
from pages.shell.standard_choice import ONE_GROUP, chosen_standard, standard_options
from pages.shell.view import View

Frames = Callable[[Mapping[str, Rates], str, Subject, bool], list[Frame]]


def _default(view: View) -> str:
    given = view.dataset.defaults.get("standard", "pooled")
    return given if isinstance(given, str) else given[-1]


def standard_chips(
    view: View, also: Choices | None = None, frames: Sequence[str] = (), crude: bool = False
) -> list[Control]:
    """`frames` are the standards that the view can move to by itself, after the crude one."""
    options, current = standard_options(view.table), chosen_standard(view.table)
    usual = {
        n: label for n, label in USUAL.items() if n == "pooled" or not view.table.bands[0].is_named
    }
    default = _default(view)
    own = {
        name: options[name]
        for name in (default, "custom", current)
        if name in options and name not in usual
    }

    def chip(name: str, label: str) -> Chip:
        return Chip(
            name,
            label,
            {**(also or {}), "standard": name},
            frames.index(name) + 1 if name in frames else None,
        )

    chips = [CRUDE] * crude + [chip(*item) for item in (usual | own).items()]
    more = [chip(name, label) for name, label in options.items() if name not in usual | own]
    found: list[Control] = [
        Chips("standard", "Weights" if crude else "Standard", current, chips, more)
    ]
    if current == ONE_GROUP:
        found.append(
            Select(
                "standard_group",
                "Whose ages",
                getattr(view.standard, "group", ""),
                view.standard_groups,
            )
        )
    return found


def _usual_standards(view: View) -> dict[str, Rates]:
    """With very many groups, none is worked out beforehand."""
    rates, names = view.rates, (*USUAL, _default(view))
    if len(rates.labels) > MOST_SLOPES or rates.strata.counts.rates_only:
        return {}
    key = ("usual", view.table, view.settings, names)
    return state.remember(key, lambda: under_each(rates, view.table, names))


def ready_standards(view: View) -> dict[str, Rates]:
    ready, current = _usual_standards(view), chosen_standard(view.table)
    return ready if current in ready else ready | {current: view.rates}


def weights_view(
    view: View,
    make: Frames,
    adjusted: bool,
    beside: Callable[[Sequence[Frame]], Sequence[Control]],
    against: str = "",
) -> Live:
    """A view that moves between crude and the standards, and tells the story when presenting."""
    current, counted = chosen_standard(view.table), not view.rates.strata.counts.rates_only
    story = controls.presenting() and view.pair[0] != view.pair[1] and counted
    subject = Subject(view.pair, view.colours, view.noun, against)
    key = (make, view.table, view.settings, view.pair, *view.colours, story, against)
    # Moving among the ready standards changes no frame, so nothing is worked out again.
    usual = current in _usual_standards(view)

    def build() -> tuple[list[str], list[Frame]]:
        ready = ready_standards(view)
        return [*ready], make(ready, current, subject, story)

    names, frames = state.remember((*key, None if usual else view.standard), build)
    goal, scenes, scene = names.index(current) + 1, [], 0
    if story:
        scenes = story_of(Comparison.of_pair(view.rates, *view.pair), _verdict(view))
        first = "4" if controls.is_on("adjust") else "1"
        scene = int(state.recall_one("story", [str(n + 1) for n in range(len(scenes))], first)) - 1
        adjusted = scenes[scene].adjusted
    also = {name: value for name, value in frames[goal].choices.items() if name != "standard"}
    chips = standard_chips(
        view, {**also, **({"story": str(len(scenes))} if story else {})}, names, counted
    )
    shown = [*chips, *beside(frames)]
    return Live(
        frames, goal if adjusted or not counted else 0, shown, goal, scenes, scene, linked=True
    )


def _verdict(view: View) -> Finding:
    try:
        result = view.sensitivity
    except InputError:
        return Finding("Choose another standard to see whether the order holds.")
    verdict = sensitivity_finding(result, Verdict.of(result, *view.pair), view.pair)
    return Finding(verdict.headline.partition(" Starting from")[0], "Pick any standard and watch.")
