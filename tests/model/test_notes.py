"""Notes are said once, go when their cause does, and give away no hidden count."""

import json
import re

import numpy as np
import pytest
from pytest import approx

import agestd
from agestd.analysis.by_age import age_specific
from agestd.errors import Caution
from agestd.reading.exact import read_table, write_table
from tests.support import DATA, HEADER, direct, read, said

CLAIMS = DATA / "cases" / "claims"
SMALL_UNKNOWN = CLAIMS / "small_unknown.csv"


def stored(table, as_text_alone=False):
    about, content = write_table(table)
    about = json.loads(json.dumps(about))
    if as_text_alone:
        kept = ("note", "caution", "receipt", "remedies")
        about["notes"] = [{k: v for k, v in note.items() if k in kept} for note in about["notes"]]
    return read_table(about, content)


def test_notes_on_many_standards_are_merged():
    notes = agestd.sensitivity(CLAIMS / "falls.csv").notes
    assert len(notes) == 3 and "cut through those of 16 standard populations" in notes[2]
    one = agestd.sensitivity(CLAIMS / "falls.csv", ["segi"]).notes
    assert "cut through 15–19 of the standard Segi" in one[1]


@pytest.mark.parametrize("older", [False, True])
def test_the_note_on_unknown_ages_goes_with_its_cause(older):
    table = stored(agestd.read(SMALL_UNKNOWN), as_text_alone=older)
    assert re.search(r"Left out 3 \w+ of unknown age", said(direct(table)))
    assert "unknown age" not in said(direct(table, where={"area": "Mid"}))
    assert "(30% of all)" in said(direct(table, where={"area": "North"}))
    assert "Left out" not in said(direct(table, spread_unknown_age=True))


@pytest.mark.parametrize("older", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"spread_unknown_age": True}, {"where": {"area": "North"}}]
)
def test_no_note_gives_a_hidden_count(options, older):
    table = stored(agestd.read(SMALL_UNKNOWN), as_text_alone=older)
    notes = said(direct(table, small_numbers="uscs", **options))
    assert "unknown age" in notes and not re.search(r"\b(3|7|362|365)\b|%", notes)


def test_ages_that_are_left_out_give_no_count_either():
    text = HEADER + "A,0-64,30,1000\nA,65-84,70,1000\nA,85+,3,\n"
    assert "3 of 103" in said(direct(text, "pooled"))
    notes = direct(text, "pooled", small_numbers="uscs").notes
    [caution] = [note for note in notes if isinstance(note, Caution) and "85+" in note]
    assert "3" not in caution


def test_a_hidden_count_cannot_be_had_by_subtraction():
    text = HEADER + (
        "A,0-39,1,900\nA,40-64,2,900\nA,65+,4,900\nB,0-39,3,900\nB,40-64,20,900\nB,65+,40,900\n"
        "C,0-39,5,900\nC,40-64,30,900\nC,65+,90,900\n"
        "Total,0-39,9,2700\nTotal,40-64,52,2700\nTotal,65+,134,2700\n"
    )
    rates = direct(read(text, keep_totals=True), "pooled", small_numbers="uscs")
    assert rates.events == approx([np.nan, np.nan, 125, 195], nan_ok=True)
    assert np.isnan(rates.crude[:2]).all() and "give away" in rates.remarks[1]
    assert age_specific(rates, [2])["events"].tolist() == approx([np.nan, np.nan, 90], nan_ok=True)


def test_nchs_asks_no_number_of_events_of_a_proportion():
    """The rule is that of .lpe_percents in CDC's surveytable."""
    options = {"measure": "proportion", "small_numbers": "nchs", "per": 100}
    rates = direct(agestd.read(CLAIMS / "nchs_proportion.csv"), **options)
    assert rates.adjusted[0] == approx(0.8 * 0.15 + 0.2 * 0.3) and rates.crude[0] == approx(0.2)
    # 0 of 40 is shown; 2 of 40 has a CI of 0.6% to 16.9%; 28 people are too few.
    text = "area,age,cases,population\n" + "".join(
        f"{name},0-64,{cases},{people}\n{name},65+,{cases},{people}\n"
        for name, cases, people in (("A", 0, 20), ("B", 1, 20), ("C", 0, 14))
    )
    rates = direct(text, "pooled", **options)
    assert rates.has_rate.tolist() == np.isfinite(rates.crude).tolist() == [True, False, False]
    assert np.isnan(rates.age_specific).all()
