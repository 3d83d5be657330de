"""Live views in a file, where there is no Python to answer them."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from agestd.analysis.direct import Rates
from agestd.analysis.verdict import Verdict
from agestd.charts import PALETTE, live
from agestd.charts.dial import Dial
from agestd.charts.live import Live
from agestd.charts.live.controls import Chip, Chips
from agestd.charts.live.dial import SCRUB, dial_frames, own_age
from agestd.charts.live.explore import Moment, explore_frames
from agestd.charts.live.weights import (
    ADJUST,
    CRUDE,
    HANDLE,
    USUAL,
    Subject,
    age_pointer,
    pair_frames,
    ranking_frames,
    under_each,
)
from agestd.charts.ranking import MOST_SLOPES
from agestd.charts.shading import Shading
from agestd.export.images import to_svg
from agestd.export.pages import render
from agestd.export.renderer import vega_bundle
from agestd.model.table import Table
from agestd.narrative.direct import crude_finding, rates_finding
from agestd.places.matching import Placing
from agestd.standards import published

GIVES_AWAY = (
    "The small-number rule hides some ages here, and figures under many standards would let them "
    "be worked out."
)


def standards_for(table: Table, rates: Rates) -> dict[str, Rates]:
    """Those that the reader can switch to, the report's own among them."""
    own = {rates.strata.standard.id: rates}
    if rates.hides_some_ages or rates.strata.counts.rates_only:
        return own
    names = [*USUAL, *(published() if len(rates.labels) <= len(PALETTE) else ())]
    return under_each(rates, table, names) | own


def _chips(standards: Mapping[str, Rates], current: str) -> Chips:
    every = [
        Chip(name, USUAL.get(name, rates.strata.standard.name), frame=index)
        for index, (name, rates) in enumerate(standards.items(), 1)
    ]
    near = [chip for chip in every if chip.value in (*USUAL, current)]
    crude = [CRUDE] * (not standards[current].strata.counts.rates_only)
    return Chips(
        "standard", "Weights", current, [*crude, *near], [c for c in every if c not in near]
    )


def adjusting_view(standards: Mapping[str, Rates], rates: Rates, subject: Subject) -> Live:
    """The pair's pyramids and stacks."""
    current = rates.strata.standard.id
    frames, goal = pair_frames(standards, current, subject, False), [*standards].index(current) + 1
    controls = [_chips(standards, current), ADJUST, HANDLE, age_pointer(frames[0].pictures[1])]
    return Live(frames, goal, controls, goal, linked=True)


def ranking_view(
    standards: Mapping[str, Rates], rates: Rates, subject: Subject, placing: Placing | None
) -> Live:
    current, (pair, colours, noun, _) = rates.strata.standard.id, subject
    if placing or len(rates.labels) > MOST_SLOPES:
        lanes = [
            [Moment(Shading.of_rates(rates, False, noun), crude_finding(rates, pair, noun), {})]
        ]
        lanes += [
            [Moment(Shading.of_rates(each, True, noun), rates_finding(each, pair, noun), {})]
            for each in standards.values()
        ]
        frames = explore_frames(lanes, [""], placing, {g: colours[rates.labels[g]] for g in pair})
    else:
        frames = ranking_frames(standards, current, subject, False)
    goal = [*standards].index(current) + 1
    return Live(
        frames, goal, [_chips(standards, current)], goal, glides=not placing or placing.is_light
    )


def dial_view(verdict: Verdict, colours: Mapping[str, str]) -> Live | None:
    low, high = verdict.dial_range
    if low == high or any(
        rates.hides_some_ages for rates in (verdict.result.base, *verdict.result.each)
    ):
        return None
    dial = Dial(verdict, range(len(verdict.result.ids)), colours)
    return Live(dial_frames(dial), own_age(dial) - low, [SCRUB], own_age(dial) - low, linked=True)


def embedding(views: Sequence[Live], main: bool = False) -> dict[str, Any]:
    """What `live.html` needs. With no < in it, no label can end its script element."""
    texts = [view.without_python().to_json(main=main, turn=0) for view in views]
    return {
        "data": json.dumps(texts).replace("<", "\\u003c"),
        "vega": re.sub(r"<(?=/script|!--)", r"\\x3c", vega_bundle(), flags=re.I),
        "script": live.script(),
        "style": live.style(),
    }


def view_page(view: Live, title: str, source: str, notes: Sequence[str] = ()) -> str:
    """One view by itself, for a course site or a slide."""
    return render(
        "view.html",
        title=title,
        source=source,
        notes=notes,
        frame=view.frame,
        live=embedding([view], main=True),
        svg=lambda picture: to_svg(picture, titled=False),
    )
