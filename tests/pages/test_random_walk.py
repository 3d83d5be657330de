"""A visitor who clicks at random, on awkward data, meets no error and no "null" or "nan".

For a longer search, set WALKS to the number of walks on each table.
"""

import json
import os
import random
import re

import pytest

from agestd.charts.live import controls
from agestd.export.images import to_svg
from pages.shell import choices, navigation
from tests.pages.harness import press, run, shown, visit, words
from tests.pages.test_every_view import AWKWARD

STEPS = 25
NOT_A_VALUE = re.compile(r"\b(null|nan|NaN|undefined|inf)\b|\bAll 0\b|\bNone\b(?! of| is| has)")
LEAVING = ("Compare", "Simpson's paradox", "Sensitivity")  # AppTest cannot follow these buttons
STATES = ("Ohio", "Texas", "Iowa", "Utah", "Maine", "Idaho", "Oregon", "Alaska")
AGES = ("0-24", "25-44", "45-64", "65-84", "85+")


def made_up_export(seed, missing):
    """Made-up deaths by state, year and sex, in which `missing` stands for a small count."""
    pick, rows = random.Random(seed), ["state,year,sex,age,deaths,population"]
    for size, state in enumerate(STATES, 1):
        for year in range(2015, 2020):
            for sex in ("Female", "Male"):
                for band, age in enumerate(AGES, 1):
                    deaths = pick.randint(0, size * band**3)
                    if deaths >= 10:
                        rows.append(f"{state},{year},{sex},{age},{deaths},{size * 9000}")
                    elif missing is not None:
                        rows.append(f"{state},{year},{sex},{age},{missing},{size * 9000}")
    return "\n".join(rows)


OMITTED_ROWS = made_up_export(1, missing=None)
TABLES = AWKWARD | {
    "small counts omitted": OMITTED_ROWS,
    "small counts suppressed": made_up_export(2, missing="Suppressed"),
    "small counts as zero": made_up_export(3, missing=0),
}


def texts_in_pictures(app):
    """The titles, labels and readings of every position that the browser can move to."""
    for view in shown(app).views:
        json.loads(view.to_json())
        for frame in view.frames:
            yield from (*(frame.finding or ()), frame.reading, frame.label)
            for picture in frame.pictures:
                yield from (picture.title, picture.subtitle, picture.alt)
                for table in picture.columns.values():
                    for name in table.keys() & {"label", "text", "tip"}:
                        yield from map(str, table[name])
                yield from texts_that_vega_writes(picture)


_rendered = set()


def texts_that_vega_writes(picture):
    """Rendering is slow, so each kind of chart is rendered once for each pattern of gaps."""
    gaps = [
        (name, column)
        for name, table in picture.columns.items()
        for column, cells in table.items()
        if None in cells
    ]
    if not gaps or (picture.kind, *gaps) in _rendered:
        return []
    _rendered.add((picture.kind, *gaps))
    return re.findall(r">([^<]+)</t(?:ext|span)>", to_svg(picture))


def check(app, trail):
    text = " | ".join([words(app), *texts_in_pictures(app)])
    found = NOT_A_VALUE.search(text)
    assert not found, (text[max(found.start() - 150, 0) : found.end() + 50], trail)


def choices_of_live_control(control, view, pick):
    """What the browser would report for one use of the control."""
    if isinstance(control, controls.Chips):
        chip = pick.choice([*control.chips, *control.more[-4:]])
        return chip.choices if chip.frame is None else view.frames[chip.frame].choices
    if isinstance(control, controls.Select) and control.options:
        return {control.name: pick.choice(control.options)}
    if isinstance(control, controls.Several):
        return {control.name: [pick.choice(control.options)]}
    if isinstance(control, controls.Switch) and control.on is not None:
        return {control.name: "0" if control.on else "1"}
    return pick.choice(view.frames).choices


def use_live_control(app, pick):
    offered = [(control, view) for view in shown(app).views for control in view.controls]
    if not offered:
        return None
    chosen = choices_of_live_control(*pick.choice(offered), pick)
    visitor = app.session_state["visitor"]
    for name, value in chosen.items():
        assert choices.is_choice(name), f"{name} is not declared in app_settings.py"
        if value is None:
            visitor.chosen.pop(name, None)
        else:
            visitor.chosen[name] = [value] if isinstance(value, str) else list(value)
    visitor.has_acted = True
    return chosen


def use_widget(app, pick):
    widgets = [*app.selectbox, *app.multiselect, *app.toggle, *app.select_slider, *app.button_group]
    # Only those of settings, and staying with the awkward data.
    widgets = [w for w in widgets if (w.key or "").startswith("control.") and w.label != "Data"]
    if not widgets:
        return None
    widget = pick.choice(widgets)
    if widget.type == "toggle":
        widget.set_value(not widget.value)
    elif widget.type == "multiselect":
        widget.set_value(pick.sample(widget.options, pick.randint(0, min(3, len(widget.options)))))
    elif widget.type == "select_slider":
        ends = sorted(pick.choices(range(len(widget.options)), k=2))
        widget.set_range(*(widget.options[end] for end in ends))
    else:
        widget.set_value(pick.choice(widget.options))
    return widget.label, widget.value


def press_button(app, pick):
    """A remedy if there is one, and otherwise a CSV download or another of the page's buttons."""
    buttons = [b for b in app.main.button if b.label not in LEAVING and "dataset" not in b.icon]
    buttons += [b for b in app.sidebar.button if b.label.startswith(("Share", "Bring back"))]
    buttons = [b for b in buttons if not re.search(r"\.(html|xlsx|svg|png)\.", b.key or "")]
    if not buttons:
        return None
    button = pick.choice([b for b in buttons if "build" in b.icon] or buttons)
    button.click()
    return button.label


def open_page(app, pick):
    page = pick.choice(sorted(navigation.PAGES.keys() - {"learn", "data"}))
    app.switch_page(f"pages/{page}.py")
    return page


ACTIONS = [use_live_control, use_live_control, use_widget, use_widget, press_button, open_page]


@pytest.mark.slow
@pytest.mark.parametrize("walk", range(int(os.environ.get("WALKS", 1))))
@pytest.mark.parametrize("name", TABLES)
def test_a_random_walk(name, walk):
    pick, trail = random.Random(f"{name} {walk}"), []
    app = visit("compare", upload=TABLES[name])
    for _ in range(STEPS):
        app.session_state["fold.more"] = True
        trail.append(pick.choice(ACTIONS)(app, pick) or open_page(app, pick))
        print(trail[-1])  # shown if the walk fails
        check(run(app), trail)


@pytest.mark.parametrize("remedy", ["Use ages", "Count hidden and missing events as zero"])
def test_explore_with_no_rates_and_then_with_a_remedy(remedy):
    # Such exports omit small counts with their population, here at another age in each state.
    rows = OMITTED_ROWS.splitlines()
    for state, age in zip(STATES, AGES[1:3] * 4, strict=True):
        rows = [row for row in rows if not (state in row and age in row)]
    app = visit("explore", upload="\n".join(rows), standard="segi")
    assert "No group has an adjusted death rate" in words(app) and "Nothing to rank" in words(app)
    check(app, [])
    assert "Adjusted for age" in words(press(app, remedy))
    check(app, [remedy])


@pytest.mark.slow
def test_explore_with_a_real_export_that_omits_small_counts(shared):
    export = shared / "real" / "uscs" / "mortality_state_year_sex_age.txt"
    app = visit("explore", upload=export.read_text("utf-8"))
    check(app, [])
    check(press(app, "Count hidden and missing events as zero"), [])
