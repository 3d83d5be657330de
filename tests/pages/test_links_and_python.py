import contextlib
import io

import pytest

from agestd.narrative.tables import Display
from tests.pages.harness import press, shown, visit, words
from tests.support import HEADER, A, B


@pytest.mark.parametrize(
    "address",
    [
        {"data": "gone"},
        {"standard": "who1066"},
        {"ages": "3-7"},
        {"a": "Atlantis"},
        {"where.year": "1066"},
        {"standrad": "segi"},
        {"per": "7"},
    ],
)
def test_a_stale_link_falls_back_with_a_notice(address):
    text = words(visit("compare", **address))
    assert "The link" in text and "11.88" in text


def test_a_link_to_uploaded_data_says_why_it_shows_a_sample():
    assert "never go into a link" in words(visit("compare", data="upload"))


def test_the_address_holds_no_label_of_uploaded_data():
    app = visit(
        "compare",
        upload=(HEADER + A + B).replace("A,", "Secret,"),
        a="Secret",
        standard="group",
        standard_group="Secret",
        per="1000",
    )
    assert "Population of Secret" in words(app)
    assert "Secret" not in str(app.query_params) and "1000" in str(app.query_params["per"])
    assert any(
        "never goes into a link" in warning.value
        for warning in press(app, "Share or export").warning
    )


def test_presenting_leaves_only_the_finding_and_the_pictures():
    assert [type(item).__name__ for item in shown(visit("compare", present="1")).items] == [
        "Finding",
        "Picture",
        "Picture",
        "Picture",
    ]


def run_python(app):
    namespace = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(press(app, "Share or export").code[-1].value, namespace)
    return namespace["result"].to_frame()


@pytest.mark.parametrize(
    ("page", "address", "title", "on_page", "in_frame"),
    [
        (
            "compare",
            {
                "data": "denmark",
                "where.year": "1990",
                "ages": "40-74",
                "standard": "segi",
                "per": "1000",
            },
            "Crude and",
            "Adjusted rate",
            "adjusted_rate",
        ),
        (
            "compare",
            {"data": "alaska_florida", "where.sex": "(adjust)", "standard": "group"},
            "Crude and",
            "Adjusted rate",
            "adjusted_rate",
        ),
        (
            "compare",
            {"data": "whickham", "tab.compare": "ratio", "ci": "log-normal", "level": "90"},
            "Ratios",
            "Difference's p",
            "difference_p_value",
        ),
        (
            "indirect",
            {"data": "nickel", "smr": "byar", "ages": "50+"},
            "Observed",
            "SMR",
            "ratio",
        ),
        (
            "indirect",
            {"data": "districts", "reference": "group:District 2"},
            "Observed",
            "Expected",
            "expected",
        ),
        (
            "trends",
            {"data": "testis_cancer", "trend.joinpoints": "0", "trend.years": "2"},
            "Annual",
            "Change a year (%)",
            "apc",
        ),
        (
            "sensitivity",
            {"data": "smoking_towns", "tab.sensitivity": "beyond"},
            "Crude, age",
            "Adjusted for age and smoking",
            "adjusted_rate",
        ),
    ],
)
def test_the_generated_python_gives_the_pages_numbers(page, address, title, on_page, in_frame):
    app = visit(page, **address)
    table = next(
        item
        for item in shown(app).items
        if isinstance(item, Display) and item.title.startswith(title)
    )
    assert sorted(run_python(app)[in_frame].dropna()) == pytest.approx(sorted(table.frame[on_page]))


def test_the_generated_python_for_the_other_analyses():
    assert run_python(visit("simpson", **{"tab.simpson": "why"}))[
        "age_structure"
    ].max() == pytest.approx(7.6324, abs=1e-4)
    assert run_python(visit("sensitivity"))["standard"].nunique() == 21
