"""The main picture: drag the standard older or younger, adopt a published one, or draw your own."""

import numpy as np

from agestd.analysis.verdict import Verdict
from agestd.charts.dial import Dial
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Button
from agestd.charts.live.dial import SCRUB, band_sliders, dial_frames, drawn_frame, own_age
from agestd.model.arrays import Floats
from agestd.model.standard import Standard
from agestd.narrative import Finding
from pages.shell import app_settings, choices, controls, live
from pages.shell.chips import standard_chips
from pages.shell.pair_choice import pair_controls
from pages.shell.remembering import cached
from pages.shell.standard_choice import CUSTOM
from pages.shell.view import View
from pages.shell.visitor import current_visitor

_RESET = {app_settings.DIAL_AGE.name: None, app_settings.DRAWN_STANDARD.name: None}
_KEEP = Button("keep", "Keep as my standard")


def show(view: View, verdict: Verdict, chosen: list[int], finding: Finding) -> None:
    """There is a frame for each mean age of the standard, and one more if it has been drawn."""

    def build() -> tuple[Dial, list[Frame]]:
        dial = Dial(verdict, chosen, view.colours)
        return dial, dial_frames(dial, finding)

    dial, frames = cached(("dial", verdict.result, view.pair, *chosen, *view.colours), build)
    youngest, oldest = verdict.dial_range
    age = app_settings.DIAL_AGE.within(youngest, oldest, default=own_age(dial)).get()
    at, unaltered = int(age) - youngest, own_age(dial) - youngest
    sliders = band_sliders(dial)
    shares = app_settings.DRAWN_STANDARD.get(len(sliders))
    if shares is not None:
        frames, at = [*frames, drawn_frame(dial, shares, finding)], len(frames)

    def keep(_: str) -> None:
        shown = np.array(frames[at].pictures[0].params["shares"])
        _keep_as_standard(verdict, dial.weights_of(shown))

    beside = standard_chips(view, _RESET)
    if youngest < oldest:
        beside.append(SCRUB)
    if at != unaltered:
        beside.append(_KEEP)
    beside += sliders
    if not controls.presenting():
        beside += pair_controls(view, with_others=True)
    live.show(Live(frames, at, beside, goal=unaltered, linked=True), actions={_KEEP.name: keep})


def _keep_as_standard(verdict: Verdict, weights: Floats) -> None:
    strata = verdict.result.each[verdict.start].strata
    counts = strata.counts
    by_layer = np.zeros((len(counts.layers), len(counts.bands)))
    by_layer[strata.places] = weights
    current_visitor().own.standard = Standard(
        CUSTOM, "Drawn standard", counts.bands, by_layer, counts.layers, citation="Drawn by hand"
    )
    app_settings.STANDARD.store(CUSTOM)
    choices.store_all(_RESET)
