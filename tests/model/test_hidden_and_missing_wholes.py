"""Wholes with suppressed counts, missing years or no rows. Expected values are by hand."""

import pytest
from pytest import approx

import agestd
from agestd.errors import InputError
from tests.support import read

HEADER = "area,age,deaths,population\n"
ASHBY = "Ashby,0-64,130,60000\nAshby,65+,200,30000\n"
CORVE = "Corve,0-64,115,56000\nCorve,65+,260,28000\n"
TINY = "Tiny,0-64,3,1800\nTiny,65+,4,900\n"
SMALL = "Small,0-64,4,2500\nSmall,65+,8,700\n"
WESSEX = "Wessex,0-64,248,117800\nWessex,65+,464,58900\n"  # Ashby, Corve and Tiny


def crude_ratios(result):
    return result.to_frame().set_index("area")["crude_ratio"]


def mentions(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize("rule", ["uscs", "nchs"])
@pytest.mark.parametrize(
    ("against", "baseline_rate"), [("whole", 705 / 174_000), ("rest", 375 / 84_000)]
)
def test_a_summed_whole_does_not_give_away_a_hidden_count(rule, against, baseline_rate):
    table = read(HEADER + ASHBY + CORVE + TINY)
    result = agestd.compare(table, against=against, small_numbers=rule)
    assert crude_ratios(result)["Ashby"] == approx(330 / 90_000 / baseline_rate)
    assert mentions(result, "The whole leaves out Tiny")
    assert mentions(result, "The whole is the sum of Ashby and Corve.")


def test_hidden_counts_stay_in_the_whole_if_their_total_could_be_shown():
    table = read(HEADER + ASHBY + CORVE + TINY + SMALL)
    result = agestd.compare(table, against="whole", small_numbers="uscs")
    assert crude_ratios(result)["Ashby"] == approx(330 / 90_000 / (724 / 179_900))


def test_one_group_is_not_compared_with_itself_as_the_whole():
    with pytest.raises(InputError, match="too few other groups"):
        agestd.compare(read(HEADER + ASHBY + TINY), against="whole", small_numbers="uscs")


def suppressed(oldest_of_the_whole):
    """Three areas with one mix of ages, and a fourth that has all their people."""
    return read(
        HEADER + "A,0-64,<10,9000\nA,65+,<10,1000\nB,0-64,<10,18000\nB,65+,25,2000\n"
        "C,0-64,<10,27000\nC,65+,20,3000\n"
        f"Wessex,0-64,<10,54000\nWessex,65+,{oldest_of_the_whole},6000\n"
    )


def test_exact_populations_show_a_whole_whose_events_are_within_bounds():
    result = agestd.compare(suppressed(50), against="whole", fill="middle")
    assert mentions(result, "The whole is Wessex, as the other groups add up to it.")
    assert mentions(result, "Once filled in, the groups have more deaths than Wessex")


def test_exact_populations_are_not_enough_if_the_events_are_out_of_bounds():
    assert not agestd.direct(suppressed(80), fill="middle").is_whole.any()


@pytest.mark.parametrize("name", ["Wessex", "wessex", "area=Wessex"])
def test_a_whole_that_the_reader_left_out_can_be_named(name):
    table = read(HEADER + ASHBY + CORVE + TINY + WESSEX)
    assert "Wessex" not in table.levels["area"]
    result = agestd.compare(table, against="whole", whole=name, where={"area": ["Ashby", "Wessex"]})
    assert crude_ratios(result)["Ashby"] == approx(330 / 90_000 / (712 / 176_700))
    assert not mentions(result, "Left out")


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (agestd.compare, {"baseline": "Wessex"}),
        (agestd.indirect, {"reference": "Wessex"}),
        (agestd.direct, {"where": {"area": "Wessex"}}),
    ],
)
def test_naming_a_sum_that_was_left_out_says_how_to_keep_it(analysis, options):
    with pytest.raises(InputError, match="--keep-totals"):
        analysis(read(HEADER + ASHBY + CORVE + TINY + WESSEX), **options)


def test_a_subtotal_that_was_left_out_is_not_taken_for_the_whole():
    with pytest.raises(InputError, match="--keep-totals"):
        agestd.direct(read(HEADER + ASHBY + CORVE + TINY + WESSEX + SMALL), whole="Wessex")


def two_years(first, second):
    rows = [f"2018,{row}\n" for row in first.splitlines()]
    rows += [f"2019,{row}\n" for row in second.splitlines()]
    return read("year," + HEADER + "".join(rows))


def test_parts_stand_in_for_a_whole_in_the_years_that_it_lacks():
    parts = ASHBY + CORVE + TINY
    rates = agestd.direct(two_years(parts + WESSEX, parts), by=[])
    assert rates.events.tolist() == [2 * 712]
    assert not mentions(rates, "has no rows")


def test_parts_that_fall_short_of_the_missing_whole_are_warned_of():
    parts = ASHBY + CORVE + TINY
    lacks_a_part = agestd.direct(two_years(parts + WESSEX, ASHBY + CORVE), by=[])
    assert mentions(lacks_a_part, "Tiny has no rows for 2019")
    nation = "Nation,0-64,2000,900000\nNation,65+,5000,400000\n"
    far_larger = agestd.direct(two_years(parts + nation, parts), by=[], whole="Nation")
    assert mentions(far_larger, "has no rows")
