"""The choice of standard as a row of chips at a picture, and the views that move between them."""

from collections.abc import Callable, Mapping, Sequence

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.analysis.verdict import Verdict
from agestd.charts.live import Frame, Live, Scene
from agestd.charts.live.controls import Chip, Chips, Choices, Control, Select
from agestd.charts.live.weights import CRUDE, USUAL, Focus, story_of, under_each
from agestd.charts.ranking import MOST_SLOPES
from agestd.errors import InputError
from agestd.model.standard import FromData
from agestd.narrative import Finding, sentences
from agestd.narrative.sensitivity import short_finding
from pages.shell import app_settings, controls
from pages.shell.remembering import cached
from pages.shell.standard_choice import CUSTOM, ONE_GROUP, chosen_standard, standard_options
from pages.shell.view import View

# Makes a crude frame and one for each standard, given the current one and whether to tell a story.
MakeFrames = Callable[[Mapping[str, Rates], str, Focus, bool], list[Frame]]
_CRUDE_FRAME = 0
_ADJUSTED_STEP = "4"  # of the story


def _default_standard(view: View) -> str:
    given = view.dataset.defaults.get(app_settings.STANDARD.name, "pooled")
    return given if isinstance(given, str) else given[-1]


def standard_chips(
    view: View, also: Choices | None = None, ready: Sequence[str] = (), with_crude: bool = False
) -> list[Control]:
    """Chips for the usual standards, and a list of the rest. Each also makes the choices `also`.

    `ready` names the standards that have a frame in the view, in order after the crude frame.
    """
    options, current = standard_options(view.table), chosen_standard(view.table)
    # Ages that are known only by name fit no published standard.
    in_row = {"pooled": USUAL["pooled"]} if view.table.bands[0].is_named else dict(USUAL)
    for name in (_default_standard(view), CUSTOM, current):
        if name in options:
            in_row.setdefault(name, options[name])

    def chip(name: str, label: str) -> Chip:
        frame = ready.index(name) + 1 if name in ready else None
        return Chip(name, label, {**(also or {}), app_settings.STANDARD.name: name}, frame)

    chips = [chip(name, label) for name, label in in_row.items()]
    if with_crude:
        chips.insert(0, CRUDE)
    more = [chip(name, label) for name, label in options.items() if name not in in_row]
    title = "Weights" if with_crude else "Standard"
    row: list[Control] = [Chips(app_settings.STANDARD.name, title, current, chips, more)]
    if current == ONE_GROUP and isinstance(view.standard, FromData):
        name = app_settings.STANDARD_GROUP.name
        row.append(Select(name, "Whose ages", view.standard.group, view.standard_groups))
    return row


def _usual_rates(view: View) -> dict[str, Rates]:
    """The rates under each usual standard. With very many groups, none is worked out ahead."""
    rates, names = view.rates, (*USUAL, _default_standard(view))
    if len(rates.labels) > MOST_SLOPES or rates.strata.counts.rates_only:
        return {}
    key = ("usual", view.table, view.settings, names)
    return cached(key, lambda: under_each(rates, view.table, names))


def ready_standards(view: View) -> dict[str, Rates]:
    """The rates under each standard that the browser can move to without asking the server."""
    usual, current = _usual_rates(view), chosen_standard(view.table)
    return usual if current in usual else usual | {current: view.rates}


def weights_view(
    view: View,
    make_frames: MakeFrames,
    adjusted: bool,
    beside: Callable[[Sequence[Frame]], Sequence[Control]],
    against: str | None = None,
) -> Live:
    """A view that moves between crude and the standards, and tells the story when presenting.

    `beside` gives the further controls. `against` marks each group against "rest" or "whole".
    """
    has_crude = not view.rates.strata.counts.rates_only
    tells_story = controls.presenting() and view.pair[0] != view.pair[1] and has_crude
    standards, frames = _frames(view, make_frames, tells_story, against)
    goal = standards.index(chosen_standard(view.table)) + 1

    also = dict(frames[goal].choices)
    del also[app_settings.STANDARD.name]
    scenes: list[Scene] = []
    scene = 0
    if tells_story:
        scenes = story_of(Comparison.of_pair(view.rates, *view.pair), _any_standard_finding(view))
        steps = [str(number) for number in range(1, len(scenes) + 1)]
        opening = _ADJUSTED_STEP if app_settings.ADJUST.get() else steps[0]
        scene = steps.index(app_settings.STORY_STEP.get(steps, opening))
        adjusted = scenes[scene].adjusted
        also[app_settings.STORY_STEP.name] = steps[-1]  # a standard leads to the last step

    shown = [*standard_chips(view, also, standards, has_crude), *beside(frames)]
    at = goal if adjusted or not has_crude else _CRUDE_FRAME
    return Live(frames, at, shown, goal, scenes, scene, linked=True)


def _frames(
    view: View, make_frames: MakeFrames, tells_story: bool, against: str | None
) -> tuple[list[str], list[Frame]]:
    """The names of the ready standards, and the frames for them."""
    current = chosen_standard(view.table)

    def build() -> tuple[list[str], list[Frame]]:
        ready = ready_standards(view)
        focus = Focus(view.pair, view.colours, against)
        return list(ready), make_frames(ready, current, focus, tells_story)

    # Moving among the usual standards changes no frame, so nothing is worked out again.
    unusual = None if current in _usual_rates(view) else view.standard
    key = (make_frames, view.table, view.settings, view.pair, *view.colours)
    return cached((*key, tells_story, against, unusual), build)


def _any_standard_finding(view: View) -> Finding:
    """The story's last step, which says whether the standard matters."""
    try:
        result = view.sensitivity
    except InputError:
        return Finding(f"Choose another standard population, and watch the {view.rates.rate_name}.")
    headline, doubt = short_finding(result, Verdict.of(result, *view.pair), view.pair)
    return Finding(headline, sentences(doubt, "Pick any standard and watch."))
