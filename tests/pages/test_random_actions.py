"""After any sequence of actions, a page's numbers are the package's for the settings it shows."""

import random

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import agestd
from agestd.narrative.tables import Display
from agestd.reading.files.sources import File
from agestd.reading.standard import read_standard
from tests.pages.harness import bring, choose, press, run, shown, visit, words

CHOICES = ("data", "standard", "per", "where.sex", "where.year")


def made_up(pick):
    index = pd.MultiIndex.from_product(
        [pick.sample("NSEW", 3), ["Male", "Female"], [2020, 2021], ["0-44", "45-64", "65+"]],
        names=["town", "sex", "year", "age"],
    )
    counts = {"deaths": (5, 400), "population": (5000, 90_000)}
    columns = {name: [pick.randint(*span) for _ in index] for name, span in counts.items()}
    return pd.DataFrame(columns, index).to_csv()


def act(app, pick, mine):
    action = pick.choice(["choose"] * 4 + ["upload", "standard", "leave"])
    if action == "upload":
        mine["upload"] = made_up(pick)
        bring(app, mine["upload"])
    elif action == "standard":
        mine["custom"] = {age: pick.randint(1, 9) for age in ("0-64", "65+")}
        frame = pd.DataFrame(mine["custom"].items(), columns=["age", "weight"])
        app.session_state["visitor"].own.standard = read_standard(
            File(f"mine {pick.random()}", frame)
        )
        app.session_state["visitor"].chosen["standard"] = ["custom"]
    elif action == "leave":
        run(app.switch_page(f"pages/{pick.choice(['home', 'indirect', 'sensitivity'])}.py"))
    else:
        name = pick.choice(
            [
                n
                for n in CHOICES
                if n == "standard" or f"control.{n}" in [s.key for s in app.selectbox]
            ]
        )
        values = {
            "data": ["denmark", "sweden_kazakhstan", *["upload"] * 2 * ("upload" in mine)],
            "standard": ["segi", "us2000", "pooled", *["custom"] * 2 * ("custom" in mine)],
            "per": ["1000", "100000"],
        }
        choose(
            app,
            name,
            pick.choice(
                values.get(name) or ["(all)", *app.selectbox(key=f"control.{name}").options[2:]]
            ),
        )
    run(app.switch_page("pages/compare.py"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_table_is_the_packages(seed):
    pick, mine, app = random.Random(seed), {}, visit("compare")
    for _ in range(14):
        act(app, pick, mine)
        boxes = {
            box.key.removeprefix("control."): box.value
            for box in [*app.selectbox, *app.multiselect]
            if box.key
        }
        boxes["standard"] = shown(app).views[0].controls[0].value
        source = mine["upload"].encode() if boxes["data"] == "upload" else f"sample:{boxes['data']}"
        where = {n[6:]: v for n, v in boxes.items() if n.startswith("where.") and v != "(all)"}
        standard = mine["custom"] if boxes["standard"] == "custom" else boxes["standard"]
        rates = agestd.direct(
            source, standard, by=boxes.get("by"), where=where, per=int(boxes["per"])
        )
        table = next(item.frame for item in shown(app).items if isinstance(item, Display))
        column = next(name for name in table.columns if name.startswith("Adjusted"))
        assert np.sort(table[column]) == approx(np.sort(rates.adjusted))


def test_a_remedy_takes_one_click_and_one_to_undo():
    rows = [("Old", year, 100) for year in range(2010, 2020)] + [
        ("New", year, 300) for year in range(2015, 2020)
    ]
    text = "region,year,age,deaths,population\n" + "".join(
        f"{name},{year},{age},{deaths},100000\n"
        for name, year, deaths in rows
        for age in ("0-64", "65+")
    )
    app = visit("trends", upload=text, by="")
    assert "New has no rows" in words(app)
    assert "From 2010 to 2019 the adjusted death rate did not change" in words(
        press(app, "Leave out New")
    )
    assert "New has no rows" in words(press(app, "Bring back New"))


def test_the_page_says_that_a_small_number_rule_cannot_act_on_ready_made_rates():
    text = "year,ASR\n2010,2.1\n2011,3.0\n2012,1.6\n2013,2.4\n"
    assert "No rate was suppressed" in words(visit("trends", upload=text, rule="uscs"))


def test_ready_made_rates_and_a_shock_on_the_page():
    years = range(2008, 2024)
    text = "year,ASR\n" + "".join(
        f"{y},{90 * 0.98 ** (y - 2008) * (1 + 0.3 * (y == 2020))}\n" for y in years
    )
    app = visit("trends", upload=text)
    assert "fell by about 2% a year" in words(press(app, "Leave out 2020"))
    assert "suit only a trend" in words(run(app.switch_page("pages/compare.py")))
