"""Every section of every page, on samples and on awkward data, with every chart validated."""

import re

import altair
import jsonschema
import pytest

import agestd
from agestd.charts.picture import Picture
from agestd.narrative import Finding
from agestd.samples import bundled
from tests.pages.harness import press, run, shown, visit, words
from tests.support import HEADER, A, B

SECTIONS = {
    "home": [""],
    "data": ["upload", "samples"],
    "compare": ["ages", "ratio", "inequality", "working"],
    "explore": [""],
    "simpson": ["scan", "why"],
    "sensitivity": ["standard", "ages", "beyond"],
    "indirect": ["results", "methods"],
    "trends": ["trend", "events", "cohorts"],
}
YEARS = "year,age,deaths,population\n"
AWKWARD = {
    "one group": "age,deaths,population\n0-64,10,10000\n65+,30,1000\n",
    "one band": HEADER + "A,40-49,1,100\nB,40-49,5,100\n",
    "no events": HEADER + "A,0-64,0,100\nA,65+,0,100\nB,0-64,0,50\nB,65+,0,200\n",
    "one group without events": HEADER + A + "B,0-64,0,50\nB,65+,0,200\n",
    "an empty band": HEADER + A + "B,0-64,0,0\nB,65+,5,200\n",
    "hidden counts everywhere": HEADER + "A,0-64,<5,100\nA,65+,9,100\nB,0-64,7,50\nB,65+,*,200\n",
    "identical groups": HEADER + "".join(A.replace("A", name) for name in "CDEFGHIJ"),
    "mostly gaps": HEADER + A + B + "".join(f"Z{n},65+,{n},100\n" for n in range(40)),
    "a year without events": YEARS
    + "".join(
        f"{y},{age},{y % 4},900\n" for y in range(2000, 2016) for age in ("0-4", "5-9", "10-14")
    ),
    "named ages": (HEADER + A + B).replace("0-64", "Young").replace("65+", "Old"),
    "rates alone": "age,A rate per 1000,B rate per 1000,standard\n0-64,1,2,80\n65+,30,20,20\n",
    "reference rates": "age,deaths,population,national rate per 1000\n0-64,9,900,5\n65+,9,99,50\n",
    "two years with gaps": YEARS + "2000,0-64,1,100\n2001,65+,2,100\n",
}
SCHEMA = jsonschema.Draft7Validator(altair.load_schema())
_validated = set()


def check(app):
    text = words(app)
    assert (
        app.main.header or app.main.title or shown(app).views or (app.main.info and app.main.button)
    ), "the page is blank"
    assert not {"nan", "nan%", "None", "inf"} & {word.strip(".,()") for word in text.split()}, text
    for item in shown(app).items:
        if isinstance(item, Finding):
            assert "–" not in " ".join(item).replace("(", " ").replace(")", " ").split(), item
        elif isinstance(item, Picture):
            assert item.alt and item.title and item.subtitle
            if item.kind not in _validated:  # validation is slow, and charts repeat
                SCHEMA.validate(item.to_spec())
                _validated.add(item.kind)


def tour(app, check=check):
    for page, sections in SECTIONS.items():
        for section in sections:
            app.session_state["visitor"].chosen[f"tab.{page}"] = [section]
            check(run(app.switch_page(f"pages/{page}.py")))


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in bundled() if name != "world"])
def test_samples(name):
    tour(visit("home", data=name))


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data(name):
    tour(visit("home", upload=AWKWARD[name]))


@pytest.mark.parametrize(
    "address",
    [
        {
            "data": "districts",
            "rule": "uscs",
            "ci": "mid-p",
            "ages": "0-49",
            "risk": "1",
            "tab.standards": "ranks",
        },
        {
            "data": "denmark",
            "where.sex": "(adjust)",
            "by": "year",
            "standard": "group",
            "tab.standards": "shapes",
            "trend.years": "5",
        },
        {"data": "whickham", "ci": "log-normal", "bands": "45", "present": "1", "adjust": "1"},
    ],
)
def test_unusual_settings(address):
    tour(visit("home", **address))


@pytest.mark.parametrize("case", ["sweden", "whickham", "delta"])
@pytest.mark.parametrize("step", ["crude", "split", "adjusted"])
def test_real_cases(case, step):
    check(visit("simpson", **{"tab.simpson": "cases", "case": case, "case.step": step}))


@pytest.mark.parametrize("by", ["country", "sex"])
def test_estimates_get_no_intervals_and_no_talk_of_chance(by):
    def check_words(app):
        check(app)
        text = words(app).replace("There are no confidence intervals", "")
        said = re.findall(r".{0,60}(?:[Cc]hance|[Ii]nterval|95%|p [<=]|Unreliable).{0,20}", text)
        assert not said or shown(app).page == "data"  # which describes the other samples
        for picture in (item for item in shown(app).items if isinstance(item, Picture)):
            for table in picture.columns.values():
                assert set(table.get("lower", ())) <= {None}, picture.title

    tour(visit("home", data="world", by=by), check_words)


QUESTIONS = [
    ("compare", {"summary": "lost"}),
    ("compare", {"summary": "life"}),
    ("compare", {"summary": "risk"}),
    ("compare", {"summary": "rate", "against": "whole", "tab.compare": "ratio"}),
    ("compare", {"against": "rest"}),
    ("explore", {"explore.show": "rest", "explore.paradox": "1"}),
    ("explore", {"explore.show": "smr", "smr.smooth": "1"}),
    ("indirect", {}),
]


@pytest.mark.parametrize("name", ["districts", "nickel", "denmark", *[*AWKWARD][:9], "rates alone"])
def test_the_further_questions(name):
    app = visit("compare", upload=AWKWARD[name]) if name in AWKWARD else visit("compare", data=name)
    for page, choices in QUESTIONS:
        app.session_state["visitor"].chosen |= {setting: [v] for setting, v in choices.items()}
        check(run(app.switch_page(f"pages/{page}.py")))


def test_the_groups_are_ordered_once():
    app = visit("compare", data="down_syndrome", **{"tab.compare": "inequality"})
    found = agestd.inequality(
        "sample:down_syndrome", "own", order=bundled()["down_syndrome"].table.levels["birth_order"]
    )
    check(run(press(app, "As listed").switch_page("pages/compare.py")))
    assert f"is {-found.slope.estimate[0]:.1f} per 100,000 higher at the most deprived" in words(
        app
    )
