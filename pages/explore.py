from pages.sections.explore import maps, moving, places
from pages.shell import Done, display, page
from pages.shell.sidebar import Grouping

ACTING = {"data", "groups", "unit", "chips"}

with page("explore", ACTING, maps.misfit_of, "world", Grouping.MANY) as view:
    places.tour_hint()
    course = moving.course_of(view)
    placing = maps.choose(course.keys)
    pair = places.chosen_pair(view, course.labels)
    display.cautions(view.rates.notes)
    moving.show(view, course, placing, pair)
    if display.presenting():
        raise Done
    places.show(view, course, pair)
    places.tours()
    maps.explain(course.keys, placing)
    display.notes(view.rates.notes)
    display.source(view.dataset)
