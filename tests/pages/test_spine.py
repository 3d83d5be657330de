import pytest

from tests.pages.harness import bring, choose, press, run, shown, visit, words
from tests.support import HEADER, A, B, read


def test_the_switch_flips_which_looks_worse():
    # Published rates: 10.548/7.423 crude, and 11.882/7.374 adjusted.
    app = visit("home")
    assert "42% higher for Sweden" in words(app)
    choose(app, "adjust", "1")
    assert "61% higher for Kazakhstan" in words(app) and "people are older" in words(app)


def test_choices_hold_across_pages():
    app = choose(choose(visit("home"), "standard", "segi"), "per", "10000")
    run(app.switch_page("pages/compare.py"))
    assert "Per 10,000 · all ages · standard population: Segi" in words(app)


def test_a_filter_can_add_up_adjust_for_or_pick_a_level():
    app = visit("compare", data="alaska_florida")
    assert "8.07" in words(choose(app, "where.sex", "(adjust)"))  # SAS: 8.0693
    assert "sex Male" in words(choose(app, "where.sex", "Male"))


def test_one_click_remedy():
    app = visit("compare", upload=HEADER + A + "B,65+,40,1000\n")
    assert "no data for ages 0–64" in words(app)
    assert "4,000.0" in words(press(app, "Use ages 65+"))


@pytest.mark.parametrize("bad", [HEADER + "A,0-64,-1,9\n", "", "age,deaths\n0-64,1\n65+,2\n"])
def test_bad_data_leave_the_previous_data_loaded(bad):
    app = visit("data", upload=HEADER + A + B)
    bring(app, bad)
    assert "Still loaded" in words(app) and app.text_area(key="pasted").value == bad
    assert "<td>B</td>" in words(run(app.switch_page("pages/compare.py")))


def test_a_question_is_answered_with_one_click():
    app = visit("data", upload="age,cases,deaths,population\n0-64,99,10,10000\n65+,99,30,1000\n")
    assert "40 deaths" in words(press(app, "deaths"))


def test_a_role_can_be_corrected_and_the_correction_undone():
    app = visit("data", upload=HEADER + A + B)
    run(next(box for box in app.selectbox if box.label == "area").set_value("sum"))
    assert "added up over area" in words(app)
    assert "by area (2)" in words(press(app, "Undo"))


def test_the_second_half_completes_the_first():
    app = visit("data", upload="age,deaths\n0-64,10\n65+,30\n")
    assert "only events" in words(app)
    bring(app, "age,population\n0-64,10000\n65+,1000\n")
    assert "40 deaths and a population of 11,000" in words(app)


def test_typed_rows_become_the_data():
    app = press(visit("data", **{"tab.data": "type"}), "Use this table")
    assert "399 events" in words(app)


def test_one_age_band_is_not_passed_off_as_an_adjustment():
    assert "nothing can be adjusted" in words(visit("compare", bands="65", ages="70+"))


def test_the_pair_keeps_its_order_when_the_ages_change():
    assert "Sweden ÷ Kazakhstan" in words(visit("sensitivity", ages="45+"))


def test_a_group_without_events_is_said_to_have_none():
    assert "no deaths for B. For A" in words(
        visit("compare", upload=HEADER + A + "B,0-64,0,50\nB,65+,0,200\n")
    )


def test_a_typed_total_does_not_outlive_its_cohort():
    app = visit("data", "age,population\n0-64,5000\n65+,400\n")
    app.session_state["visitor"].own.reference = (
        "Nation",
        read("age,rate per 1000\n0-64,1\n65+,10\n"),
    )
    run(press(app, "I know only").switch_page("pages/indirect.py"))
    run(app.number_input[0].set_value(37))
    bring(app, "age,population\n0-64,9000\n65+,900\n")
    run(press(app, "I know only").switch_page("pages/indirect.py"))
    assert app.number_input[0].value is None


@pytest.mark.parametrize(
    ("heading", "standard"),
    [("Ten-Year Age Groups Code", "US 2000"), ("Age recode", "US 2000"), ("age", "WHO")],
)
def test_an_agencys_file_suggests_its_standard(heading, standard):
    text = f"area,{heading},deaths,population\n{A}{B}"
    assert f"standard population: {standard}" in words(visit("compare", upload=text))


def test_a_standard_that_was_chosen_is_kept_and_the_agencys_offered():
    app = visit("data", upload=f"Eurostat: deaths\n\n{HEADER}{A}{B}", standard="segi")
    assert "chosen for you" in words(press(run(app), "Use European 2013"))


@pytest.mark.parametrize(("page", "sample"), [("trends", "Denmark"), ("indirect", "nickel")])
def test_unsuitable_data_show_a_sample_and_stay_loaded(page, sample):
    app = visit(page, upload="age,deaths,population\n0-64,10,10000\n65+,30,1000\n", ages="0-64")
    assert (
        "Shown instead" in words(app)
        and sample in words(app)
        and shown(app).views[0].frame.pictures
    )
    assert "100.0" in words(run(app.switch_page("pages/compare.py")))


@pytest.mark.parametrize(
    ("page", "labels"),
    [("learn", []), ("simpson", []), ("indirect", ["Data", "Unit"]), ("compare", ["Data", "Unit"])],
)
def test_the_sidebar_holds_only_what_acts_and_is_not_at_the_picture(page, labels):
    assert [box.label for box in visit(page).sidebar.selectbox] == labels


def test_a_standard_that_does_not_fit_can_be_changed():
    named = (HEADER + A + B).replace("0-64", "Young").replace("65+", "Old")
    app = choose(visit("compare", upload=named), "standard", "segi")
    assert app.main.info and [chip.label for chip in shown(app).views[0].controls[0].chips] == [
        "Pooled",
        "Segi-Doll World 1960",
    ]


def test_different_measures_are_not_added_together_by_default():
    rows = [f"{measure},{row}" for measure in ("Deaths", "YLLs") for row in (A + B).splitlines()]
    app = visit("compare", upload="\n".join([f"measure_name,{HEADER.strip()}", *rows]))
    assert app.selectbox(key="control.where.measure_name").value == "Deaths"
