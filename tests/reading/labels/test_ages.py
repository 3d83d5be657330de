import csv

import pytest

from agestd.errors import Question
from agestd.model.ages import OPEN, Band
from agestd.reading.context import Context
from agestd.reading.detecting.ages import Clues, read_ages
from tests.support import DATA, read


def bands(labels, **corrections):
    context = Context("", corrections)
    ages = read_ages(labels.split("|"), context, Clues())
    if context.problems:
        raise context.problems[0]
    return " ".join(map(str, ages))


def test_labels_as_agencies_write_them():
    with (DATA / "reference/age_labels.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) > 250
    for row in rows:
        expected = row["kind"]
        if expected == "band":
            expected = (
                Band(int(row["age_from"]), int(row["age_to"] or 0) or OPEN)
                if row["age_from"]
                else "open"
            )
        assert read_ages([row["label"], "120+"], Context("", {}), Clues())[0] == expected, row


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("0-5|5-10|10+", "0–4 5–9 10+"),
        ("0-1|1-4|5-9", "0 1–4 5–9"),
        ("0-1|2-4|5-9", "0–1 2–4 5–9"),
        ("0-1|1-2|2-3|3+", "0 1 2 3+"),
        ("00 years|01-04 years|85+ years", "0 1–4 85+"),
        ("1|1-4|5-14|15-24", "0 1–4 5–14 15–24"),
        ("0|1|5|10|85", "0 1–4 5–9 10–84 85+"),
        ("15|20|25", "15–19 20–24 25–29"),
        ("0|45|65+", "0–44 45–64 65+"),
        ("70-74|75-79|80-84|85", "70–74 75–79 80–84 85+"),
        ("52.5|57.5|62.5", "50–54 55–59 60–64"),
        ("80-84|>85", "80–84 85+"),
        ("80-84|>84", "80–84 85+"),
        ("≤14|15–64|≥65", "0–14 15–64 65+"),
        ("under 15|15 - 64|over 65", "0–14 15–64 65+"),
        ("[0,5)|[5, 10)|[10,Inf)", "0–4 5–9 10+"),
        ("(-1,4]|(4,9]|(9,200]", "0–4 5–9 10+"),
        ("0-84|85-120", "0–84 85+"),
        ("0|01-Apr|05-Sep|Oct-14|15-19", "0 1–4 5–9 10–14 15–19"),
        ("0|2024-01-04|2024-09-05|2014-10-01|15-19", "0 1–4 5–9 10–14 15–19"),
        ("0-4|09. Mai|Okt 14|15-19", "0–4 5–9 10–14 15–19"),
        ("0-4|45421|41913|15-19", "0–4 5–9 10–14 15–19"),
        ("Moins d'un an|De 1 à 4 ans|5 ans ou plus", "0 1–4 5+"),
        ("Menores de 1 año|1 año|2 años y más", "0 1 2+"),
    ],
)
def test_the_column_settles_each_label(labels, expected):
    assert bands(labels) == expected


def test_numbers_that_may_be_group_codes_are_asked_about():
    codes = "|".join(map(str, range(19)))
    with pytest.raises(Question, match="single years"):
        bands(codes)
    assert bands(codes, age_numbers="groups").startswith("0 1–4 5–9")
    assert bands(codes, age_numbers="groups").endswith("80–84 85+")
    assert bands(codes, age_numbers="years").endswith("17 18")


def test_labels_can_be_corrected():
    assert (
        bands(
            "young|old|1-11 months",
            age_labels={"young": "0-64", "old": "65+", "1-11 months": "ignore"},
        )
        == "0–64 65+ ignore"
    )


def test_an_open_class_starts_where_each_groups_ages_stop():
    table = read("Population\ngeo,0-84,85-89,Open-ended age class\nA,5000,40,7\nB,6000,:,50\n")
    assert table.to_frame()[["age_from", "population"]].to_numpy().tolist() == [
        [0, 5000],
        [85, 40],
        [90, 7],
        [0, 6000],
        [85, 50],
    ]
