import hashlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import agestd
from agestd.export.worksheets import worksheets
from agestd.teaching.exercises import KINDS, exercise
from agestd.teaching.lesson import TITLES, step

NUMBERS = st.integers(0, 10**9)


def town(task):
    return task.table.frame.rename(
        columns={"Standard (%)": "standard", "National rate per 1,000": "rate per 1000"}
    )


@given(NUMBERS)
def test_answers_agree_with_the_package(number):
    crude, direct, smr, paradox = (
        exercise(number, kind) for kind in ("crude", "direct", "smr", "paradox")
    )
    assert agestd.direct(town(crude), per=1000).to_frame()["crude_rate"].item() == pytest.approx(
        crude.answer
    )
    assert agestd.direct(town(direct), "own", per=1000).to_frame()[
        "adjusted_rate"
    ].item() == pytest.approx(direct.answer)
    observed = int(smr.question.split()[3].replace(",", ""))
    ratios = agestd.indirect(town(smr).iloc[:, :2], town(smr).iloc[:, ::2], observed=observed)
    assert ratios.to_frame()["ratio"].item() == pytest.approx(smr.answer)
    finding = agestd.compare(town(paradox), baseline="B").findings[0]
    assert (finding == "paradox") == (paradox.answer == "Simpson's paradox")


@given(NUMBERS)
def test_usual_mistakes_are_named(number):
    task = exercise(number, "direct")
    deaths, people = town(task)["Deaths"], town(task)["Population"]
    assert task.mark(f"{task.answer:.1f}".replace(".", ",")).right
    assert task.mark(f"{1000 * deaths.sum() / people.sum():.1f}").feedback.startswith("Own weights")
    assert task.mark(f"{(1000 * deaths / people).mean():.1f}").feedback.startswith(
        "Unweighted mean"
    )
    assert "100 times too large" in task.mark(f"{100 * task.answer:,.0f}").feedback
    assert not task.mark("twelve").right
    smr = exercise(number, "smr")
    assert smr.mark(f"{smr.answer:.2f}").right
    assert smr.mark(f"{1 / smr.answer:.2f}").feedback.startswith("Ratio upside down")


def test_a_class_gets_different_sheets_and_a_key_to_each():
    figures = {
        tuple(exercise(number, kind).table.html for kind in ("crude", "direct"))
        for number in range(1, 201)
    }
    assert len(figures) == 200
    sheets, key = worksheets(7, 3, worked=False), worksheets(7, 3, worked=True)
    assert sheets.count("Age standardization: sheet") == 3
    assert exercise(9, "smr").working[-1] in key and exercise(9, "smr").working[-1] not in sheets


def test_printed_sheets_stay_valid_in_later_releases():
    """A fingerprint of the first release's answers. If it changes, old keys no longer match."""
    answers = " ".join(exercise(number, kind).solution for number in range(50) for kind in KINDS)
    assert hashlib.sha256(answers.encode()).hexdigest()[:12] == "71e88bc2fd0a"


@pytest.mark.parametrize("title", TITLES)
def test_each_lesson_control_changes_what_is_shown(title):
    current = step(title)
    assert current.right in current.guesses and current.start in current.positions
    assert len({current.show(position)[1] for position in current.positions}) > 1
