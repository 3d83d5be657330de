"""The standard as a row of chips at a picture."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from agestd.analysis.compare import Comparison
from agestd.analysis.direct import Rates
from agestd.analysis.sensitivity import beside_published
from agestd.analysis.verdict import Verdict
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Chip, Chips, Choices, Control, Select
from agestd.charts.live.weights import Subject, story_of
from agestd.charts.ranking import MOST_SLOPES
from agestd.errors import InputError
from agestd.narrative import Finding
from agestd.narrative.sensitivity import sensitivity_finding
from agestd.reading.standard import find_standard
from pages.shell import controls, state
from pages.shell.standard_choice import ONE_GROUP, chosen_standard, standard_options
from pages.shell.view import View

_USUAL = {"who2000": "WHO", "esp2013": "European", "us2000": "US", "pooled": "Pooled"}
Frames = Callable[[Mapping[str, Rates], str, Subject, bool], list[Frame]]


def standard_chips(
    view: View, also: Choices | None = None, frames: Sequence[str] = (), crude: bool = False
) -> list[Control]:
    """`frames` are the standards that the view can move to by itself, after the crude one."""
    options, current = standard_options(view.table), chosen_standard(view.table)
    usual = {
        n: label for n, label in _USUAL.items() if n == "pooled" or not view.table.bands[0].is_named
    }
    default = str(view.dataset.defaults.get("standard", ""))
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

    chips = [Chip("", "Own ages (crude)", frame=0)] * crude + [
        chip(*item) for item in (usual | own).items()
    ]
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


def ready_standards(view: View) -> dict[str, Rates]:
    """With very many groups, only the current standard is worked out beforehand."""
    rates, current, ready = view.rates, chosen_standard(view.table), {}
    if len(rates.labels) <= MOST_SLOPES and not rates.strata.counts.rates_only:
        default = str(view.dataset.defaults.get("standard", "pooled"))
        for name in dict.fromkeys([*_USUAL, default]):
            with suppress(InputError):  # the page says why, if it is then chosen
                ready[name] = (
                    rates if name == current else rates.under(find_standard(name, view.table))
                )
    return ready | {current: rates}


def weights_view(
    view: View, make: Frames, adjusted: bool, beside: Callable[[Sequence[Frame]], Sequence[Control]]
) -> Live:
    """A view that moves between crude and the standards, and tells the story when presenting."""
    current, counted = chosen_standard(view.table), not view.rates.strata.counts.rates_only
    story = controls.presenting() and view.pair[0] != view.pair[1] and counted
    subject = Subject(view.pair, view.colours, view.noun)
    key = (make, view.table, view.settings, view.pair, *view.colours, story)
    # Moving among the ready standards changes no frame, so nothing is worked out again.
    known = state.visitor().results.get((*key, None))
    usual = current in (*_USUAL, view.dataset.defaults.get("standard")) and (
        not known or current in known[0]
    )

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
        key = ("sensitivity", view.table, view.standard, view.settings)
        result = state.remember(
            key, lambda: beside_published(view.table, view.standard, view.settings)
        )
    except InputError:
        return Finding("Choose another standard to see whether the order holds.")
    verdict = sensitivity_finding(result, Verdict.of(result, *view.pair), view.pair)
    return Finding(verdict.headline.partition(" Starting from")[0], "Pick any standard and watch.")
