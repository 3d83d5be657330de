"""The main picture: drag the standard older or younger, adopt a published one, or draw your own."""

import numpy as np

from agestd.analysis.verdict import Verdict
from agestd.charts.dial import Dial
from agestd.charts.live import Live
from agestd.charts.live.controls import Button, Control
from agestd.charts.live.dial import SCRUB, band_sliders, dial_frames, drawn_frame, own_age
from agestd.model.arrays import Floats
from agestd.model.standard import Standard
from agestd.narrative import Finding
from pages.shell import controls, display, live, state
from pages.shell.chips import standard_chips
from pages.shell.standard_choice import CUSTOM
from pages.shell.view import View

UNDO = {"dial": None, "dial.drawn": None}


def show(view: View, verdict: Verdict, chosen: list[int], finding: Finding) -> None:
    key = ("dial", verdict.result, view.pair, *chosen, *view.colours)
    dial, frames = state.remember(
        key, lambda: (made := Dial(verdict, chosen, view.colours), dial_frames(made, finding))
    )
    (low, high), own = verdict.dial_range, own_age(dial)
    at, sliders = int(controls.recall_number("dial", low, high, own)) - low, band_sliders(dial)

    def parse(values: list[str]) -> Floats:
        shares = np.array(values[-1].split("_"), dtype=float)
        if (
            len(shares) != len(sliders)
            or not 0 <= shares.min() <= shares.max() < 1e3
            or not shares.any()
        ):
            raise ValueError
        return shares

    shares: Floats | None = state.recall("dial.drawn", parse, None)
    if shares is not None:
        frames, at = [*frames, drawn_frame(dial, shares, finding)], len(frames)
    beside: list[Control] = [*standard_chips(view, UNDO), *[SCRUB] * (low < high), *sliders]
    actions = {}
    if at != own - low:
        weights = dial.weights_of(np.array(frames[at].pictures[0].params["shares"]))
        beside.insert(-len(sliders), Button("keep", "Keep as my standard"))
        actions["keep"] = lambda _: _keep(verdict, weights)
    if not display.presenting():
        beside += view.pair_controls(with_others=True)
    live.show(Live(frames, at, beside, goal=own - low, linked=True), actions=actions)


def _keep(verdict: Verdict, weights: Floats) -> None:
    strata = verdict.result.each[verdict.start].strata
    counts = strata.counts
    by_layer = np.zeros((len(counts.layers), len(counts.bands)))
    by_layer[strata.places] = weights
    state.visitor().own.standard = Standard(
        CUSTOM, "Drawn standard", counts.bands, by_layer, counts.layers, citation="Drawn by hand"
    )
    state.store("standard", CUSTOM)
    state.forget(*UNDO)
