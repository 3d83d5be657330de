from pages.sections.explore import maps, moving, places
from pages.shell import display, page
from pages.shell.sidebar import Grouping
from pages.shell.view import View

ACTING = {"data", "groups", "unit", "chips"}


def body(view: View) -> None:
    places.tour_hint()
    course = moving.course_of(view)
    placing = maps.choose(course.keys)
    pair = places.chosen_pair(view, course.labels)
    display.cautions(view.rates.notes)
    moving.show(view, course, placing, pair)
    if display.presenting():
        return
    places.show(view, course, pair)
    places.tours()
    maps.explain(course.keys, placing)
    display.notes(view.rates.notes)
    display.source(view.dataset)


page("explore", body, ACTING, maps.misfit_of, "world", Grouping.MANY)
