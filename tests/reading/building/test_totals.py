from pytest import approx

from agestd.errors import Caution
from tests.support import HEADER, A, B, adjusted, direct, read, said

TOTAL = "Total,0-64,14,12000\nTotal,65+,190,9000\n"
CAUSES = (
    "cause,age,deaths,population\nHeart,0-64,6,10000\nHeart,65+,20,1000\nCancer,0-64,4,10000\n"
    "Cancer,65+,10,1000\n"
)


def test_totals_are_checked_and_never_added():
    table = read(HEADER + A + "A,All ages,40,11000\n" + B + TOTAL)
    assert table.sums() == (204, 21000)
    assert "None disagrees" in said(table)


def test_a_wrong_total_is_reported_with_its_row():
    table = read(HEADER + A + "A,Total,45,11000\n")
    assert table.sums() == (40, 11000)
    assert any(
        isinstance(n, Caution) and "Row 4 gives 45 as the events but its parts add up to 40" in n
        for n in table.notes
    )


def test_a_kept_total_is_a_group_but_is_not_added_to_its_parts():
    table = read(HEADER + A + B + TOTAL, keep_totals=True)
    assert table.levels["area"] == ["A", "B", "Total"]
    assert direct(table, by="none").to_frame()["events"].item() == 204


def test_a_total_that_is_more_than_the_parts_listed_stays():
    table = read(CAUSES + "All causes,0-64,100,10000\nAll causes,65+,300,1000\n")
    assert adjusted(table) == approx([448, 232, 6800])
    assert adjusted(table, by="none") == approx([6800])


def test_a_total_with_no_parts_stays():
    rows = (
        "North,Male,0-64,10,10000\nNorth,Male,65+,30,1000\nSouth,Total,0-64,4,2000\n"
        "South,Total,65+,160,8000\n"
    )
    assert adjusted("area,sex,age,deaths,population\n" + rows) == approx([680, 560])


def test_a_population_repeated_for_each_cause_counts_once():
    assert adjusted(CAUSES, by="none") == approx([680])
    wide = "age,heart deaths,cancer deaths,population\n0-64,6,4,10000\n65+,20,10,1000\n"
    assert adjusted(wide, by="none") == approx([680])


def test_equal_populations_of_different_people_are_still_added():
    assert adjusted(CAUSES.replace("cause", "town"), by="none") == approx([340])


def test_an_omitted_cause_is_zero_only_if_totals_confirm_it():
    sparse = CAUSES.replace("Cancer,0-64,4,10000\n", "")
    assert direct(sparse).to_frame()["adjusted_rate"].isna().tolist() == [False, True]
    assert adjusted(sparse + "Total,0-64,6,10000\nTotal,65+,30,1000\n") == approx([448, 200])


def test_deaths_of_unstated_sex_join_the_pooled_rate():
    rows = "Male,0-64,9,10000\nMale,65+,30,1000\nNot Stated,0-64,1,Not Applicable\n"
    assert adjusted("sex,age,deaths,population\n" + rows, by="none") == approx([680])


def test_copies_at_several_scales_are_not_mistaken_for_a_total():
    rows = "".join(
        f"G{k},0-64,{10 * k},{10000 * k}\nG{k},65+,{30 * k},{1000 * k}\n" for k in (1, 2, 3)
    )
    assert adjusted(HEADER + rows) == approx([680] * 3)
