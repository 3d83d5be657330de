"""Cells are typed as ranges here; `tests/browser/test_main_job.py` drags over them."""

import pytest

from tests.pages.harness import press, run, visit, words
from tests.support import read

MEMO = (
    "Notes from the meeting,,,,,\n"
    "room,12,,kind,foo,bar\n"
    "chairs,40,,0-64,10,20000\n"
    "tea,3,,65+,30,4000\n"
    "biscuits,7,,check,99,99\n"
)
ACROSS = "x,0-64,65+\nfoo,10,30\nbaz,5,5\nbar,20000,4000\n"
TWICE = (
    "North,,,,South,,\nq,foo,bar,,q,foo,bar\n0-64,10,20000,,0-64,1,900\n65+,30,4000,,65+,3,100\n"
)
PLAIN = "area,age,deaths,population\nA,0-64,10,20000\nA,65+,30,4000\nB,0-64,1,900\nB,65+,3,100\n"


def point(text, marks):
    app = visit("data", text)
    for cells, name in (mark.split("=") for mark in marks.split()):
        next(box for box in app.text_input if box.key.startswith("grid.")).set_value(cells)
        run(app.button(key=f"mark_{name}").click())
    return app


def sums(app):
    return app.session_state["visitor"].own.draft.table.sums()


@pytest.mark.parametrize(
    ("text", "marks", "expected"),
    [
        (MEMO, "D3:D4=age E3:E4=events F3:F4=population", (40, 24_000)),
        (ACROSS, "B1:C1=age B2:C2=events B4:C4=population", (40, 24_000)),
        (TWICE, "A=age B=events C=population", (40, 24_000)),
        (PLAIN, "A4:D5=ignore", (40, 24_000)),
    ],
)
def test_naming_cells_reads_the_table_and_so_does_its_recipe(text, marks, expected):
    app = point(text, marks)
    assert sums(app) == expected
    assert read(text, recipe=app.session_state["visitor"].own.draft.saved_recipe).sums() == expected


def test_two_tables_take_the_names_marked_as_groups():
    marks = "A=age B=events C=population E=age F=events G=population A1=group E1=group"
    frame = point(TWICE, marks).session_state["visitor"].own.draft.table.to_frame()
    assert frame.groupby("group")["events"].sum().to_dict() == {"North": 40, "South": 4}


def test_the_recipe_finds_a_longer_table_lower_down():
    recipe = (
        point(MEMO, "D3:D4=age E3:E4=events F3:F4=population")
        .session_state["visitor"]
        .own.draft.saved_recipe
    )
    later = "Draft,,,,,\n" + MEMO.replace("0-64,10,20000", "0-39,1,9000\n,,,40-64,2,8000")
    assert read(later, recipe=recipe).sums() == (33, 21_000)


def test_undo_and_slips():
    app = point(PLAIN, "A4:D5=ignore ZZ9=events")
    assert "“ZZ9” is not a range" in words(app)
    assert sums(press(app, "Undo")) == (44, 25_000)
