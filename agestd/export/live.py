"""Live views for a saved file, which must move without Python to answer them."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from agestd.analysis.direct import Rates
from agestd.analysis.verdict import Verdict
from agestd.charts import PALETTE, live
from agestd.charts.dial import Dial
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Chip, Chips
from agestd.charts.live.dial import SCRUB, dial_frames, own_age
from agestd.charts.live.explore import Moment, explore_frames
from agestd.charts.live.weights import (
    ADJUST,
    CRUDE,
    HANDLE,
    USUAL,
    Focus,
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
    """Work out the rates under each standard that the reader may switch to, by its id."""
    own = {rates.strata.standard.id: rates}
    if rates.hides_some_ages or rates.strata.counts.rates_only:
        return own
    names = list(USUAL)
    if len(rates.labels) <= len(PALETTE):
        names += published()
    return under_each(rates, table, names) | own


def _frame_of(standards: Mapping[str, Rates], standard: str) -> int:
    """Find a standard's frame. Frame 0 has the crude rates, and the standards follow in order."""
    return list(standards).index(standard) + 1


def _chips(standards: Mapping[str, Rates], current: str) -> Chips:
    """Offer the crude rates and the usual standards as chips, and the others in a list."""
    in_view = [] if standards[current].strata.counts.rates_only else [CRUDE]
    in_list = []
    for name, rates in standards.items():
        label = USUAL.get(name, rates.strata.standard.name)
        chip = Chip(name, label, frame=_frame_of(standards, name))
        if name in USUAL or name == current:
            in_view.append(chip)
        else:
            in_list.append(chip)
    return Chips("standard", "Weights", current, in_view, in_list)


def adjusting_view(standards: Mapping[str, Rates], rates: Rates, focus: Focus) -> Live:
    """Show a pair's population pyramids and stacked rates, moving from crude to adjusted."""
    current = rates.strata.standard.id
    frames = pair_frames(standards, current, focus, story=False)
    stacks = frames[0].pictures[1]
    controls = [_chips(standards, current), ADJUST, HANDLE, age_pointer(stacks)]
    adjusted = _frame_of(standards, current)
    return Live(frames, at=adjusted, controls=controls, goal=adjusted, linked=True)


def ranking_view(
    standards: Mapping[str, Rates], rates: Rates, focus: Focus, placing: Placing | None
) -> Live:
    """Show all the groups in order, and on a map if they have one, under each standard."""
    current = rates.strata.standard.id
    if placing or len(rates.labels) > MOST_SLOPES:
        frames = _shaded_frames(standards, rates, focus, placing)
    else:
        frames = ranking_frames(standards, current, focus, story=False)
    adjusted = _frame_of(standards, current)
    return Live(
        frames,
        at=adjusted,
        controls=[_chips(standards, current)],
        goal=adjusted,
        glides=placing is None or placing.is_light,
    )


def _shaded_frames(
    standards: Mapping[str, Rates], rates: Rates, focus: Focus, placing: Placing | None
) -> list[Frame]:
    """Make the Explore page's frames for a single time: crude, then under each standard."""
    pair = focus.pair
    moments = [Moment(Shading.of_rates(rates, False), crude_finding(rates, pair), {})]
    for adjusted in standards.values():
        shading = Shading.of_rates(adjusted, True)
        moments.append(Moment(shading, rates_finding(adjusted, pair), {}))
    lanes = [[moment] for moment in moments]
    highlighted = {group: focus.colours[rates.labels[group]] for group in pair}
    return explore_frames(lanes, [""], placing, highlighted)


def dial_view(verdict: Verdict, colours: Mapping[str, str]) -> Live | None:
    """Show the dial that ages the standard, unless it cannot turn or would reveal hidden rates."""
    youngest, oldest = verdict.dial_range
    every_standard = (verdict.result.base, *verdict.result.each)
    if youngest == oldest or any(rates.hides_some_ages for rates in every_standard):
        return None
    dial = Dial(verdict, range(len(verdict.result.ids)), colours)
    start = own_age(dial) - youngest  # there is a frame for each year of the standard's mean age
    return Live(dial_frames(dial), at=start, controls=[SCRUB], goal=start, linked=True)


def embedding(views: Sequence[Live], main: bool = False) -> dict[str, Any]:
    """Gather the data, scripts and style that the template `live.html` needs."""
    texts = [view.without_python().to_json(main=main, turn=0) for view in views]
    return {
        # With every < escaped, no label can end the script element that holds it.
        "data": json.dumps(texts).replace("<", "\\u003c"),
        "vega": re.sub(r"<(?=/script|!--)", r"\\x3c", vega_bundle(), flags=re.I),
        "script": live.script(),
        "style": live.style(),
    }


def view_page(view: Live, title: str, source: str, notes: Sequence[str] = ()) -> str:
    """Write one live view as an HTML page of its own, for a course site or a slide."""
    return render(
        "view.html",
        title=title,
        source=source,
        notes=notes,
        frame=view.frame,
        credit=view.credit,
        live=embedding([view], main=True),
        svg=lambda picture: to_svg(picture, titled=False),
    )
