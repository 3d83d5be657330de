"""People counted by their number of events. Expected values are by hand."""

import numpy as np
import pytest
from pytest import approx

import agestd
from agestd.reading.project import Project
from tests.support import HEADER, TWO_BANDS, A, B, read

ROWS = "0-64,1,20,10000\n0-64,5,4,10000\n"


@pytest.mark.parametrize(
    "text",
    [
        "age,admissions per person,people,population\n" + ROWS,
        "age,freq,count,pop\n" + ROWS,
        "Age,Number of falls,Patients,Population\n0-64,1,20,10000\n0-64,5,4,\n",
        "age,times admitted,people\n0-64,0,9976\n0-64,1,20\n0-64,5,4\n",
    ],
)
def test_twenty_once_and_four_five_times(text):
    table = read(text)
    for saved in (table, table.to_frame(), Project(table).to_bytes()):
        row = agestd.direct(saved).to_frame().iloc[0]
        assert row[["events", "adjusted_rate", "se"]].tolist() == approx([40, 400, 10 * 120**0.5])


def test_one_row_for_each_age_is_enough():
    assert read("age,falls per person,people,population\n0-64,30,1,9000\n65+,1,2,900\n").sums() == (
        32,
        9900,
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0-64,1,20,10000\n0-64,5+,4,10000\n", "exact number"),
        ("0-64,1,20,10000\n0-64,5,4,900\n", "changes with"),
    ],
)
def test_what_cannot_be_counted_is_refused(rows, words):
    with pytest.raises(agestd.InputError, match=words):
        read(
            "age,k,n,population\n" + rows,
            columns={"k": "repeats", "n": "events", "population": "population"},
        )


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        ("direct", {"ci": "normal"}),
        ("compare", {"baseline": "B", "ci": "normal"}),
        ("compare", {"against": "whole"}),
        ("indirect", {}),
    ],
)
def test_events_that_come_in_threes_are_as_sure_as_a_third_as_many(analysis, options):
    lines = (line.rsplit(",", 2) for line in (A + B).split())
    threes = "area,age,events per person,people,population\n" + "".join(
        f"{key},3,{n},{3 * int(people)}\n" for key, n, people in lines
    )
    options |= {} if analysis == "indirect" else {"standard": TWO_BANDS}
    tables = (
        read(HEADER + A + B),
        read(threes, columns={"events per person": "repeats", "people": "events"}),
    )
    single, triple = (
        getattr(agestd, analysis)(t, **options).to_frame().filter(regex="lower|upper|p_value")
        for t in tables
    )
    assert np.allclose(single[:1], triple[:1], equal_nan=True, rtol=1e-6)
