"""Explore: where is the rate highest, on a map and in a ranking of many groups?"""

from pages.sections.explore import main_view, maps, places, timeline
from pages.shell import controls, display
from pages.shell.grouping import Grouping
from pages.shell.page import Page
from pages.shell.sidebar import Offers
from pages.shell.view import View


def body(view: View) -> None:
    places.tour_hint()
    over_time = timeline.timeline_of(view)
    placing = maps.choose(over_time.keys)
    pair = places.chosen_pair(view, over_time.labels)
    display.cautions(view.rates.notes)
    main_view.show(view, over_time, placing, pair)
    if controls.presenting():
        return
    places.show(view, over_time, pair)
    places.tours()
    maps.explain(over_time.keys, placing)
    display.notes(view.rates.notes)
    display.source(view.dataset)


Page(
    "explore",
    body,
    Offers.DATA | Offers.GROUPS | Offers.UNIT | Offers.STANDARD_EDITOR,
    why_unsuitable=maps.why_unsuitable,
    stand_in="world",
    grouping=Grouping.MANY,
).show()
