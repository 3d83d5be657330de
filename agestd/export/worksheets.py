"""Printable exercise sheets for a class, and their worked key."""

from agestd.export.pages import render
from agestd.teaching.exercises import KINDS, exercise


def worksheets(first: int, students: int, worked: bool) -> str:
    """Write one numbered sheet for each student as HTML, or with `worked` the key to them."""
    last = first + students - 1
    sheets = {
        number: [exercise(number, kind) for kind in KINDS] for number in range(first, last + 1)
    }
    name = "Worked key to sheets" if worked else "Exercise sheets"
    return render(
        "exercises.html",
        title=f"{name} {first} to {last}",
        sheets=sheets,
        kinds=list(KINDS.values()),
        worked=worked,
    )
