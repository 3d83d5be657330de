"""The package as a newcomer meets it in a notebook."""

import doctest
import inspect
import io
import pydoc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pytest import approx

import agestd
from agestd.model.settings import OPTIONS
from agestd.reading.context import Corrections
from tests.promises.program_v1 import results
from tests.support import HEADER, NAMED_GROUPS, TWO_BANDS, A, B, adjusted, direct

FUNCTIONS = [getattr(agestd, name) for name in agestd.__all__ if name != "InputError"]
TEXT = HEADER + A + B
FRAME = pd.read_csv(io.StringIO(TEXT))
RATES = pd.DataFrame({"age": ["0-64", "65+"], "rate per 1000": [1, 20]})


@pytest.mark.parametrize("function", FUNCTIONS)
def test_help_spells_out_and_describes_every_keyword(function):
    parameters = inspect.signature(function).parameters
    own = {agestd.read: Corrections.__annotations__, agestd.chart: ["kind"]}
    assert set(own.get(function, OPTIONS)) <= {*parameters}
    lines = [line.strip() for line in pydoc.plain(pydoc.render_doc(function)).splitlines()]
    assert [name for name in parameters if lines.count(name) != 1] == []
    assert "**" not in lines[2] and "|" not in lines[2]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_the_example_in_the_help_runs(function):
    example = doctest.DocTestParser().get_doctest(function.__doc__, {}, "example", None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert not failed and tried > 1


@pytest.mark.parametrize(
    ("function", "keyword", "hint"),
    [
        (agestd.direct, "confidence", "Did you mean 'confidence_level'"),
        (agestd.direct, "age", "Did you mean 'ages'"),
        (agestd.direct, "group_by", "Did you mean 'by'"),
        (agestd.direct, "sheet", "belongs to agestd.read"),
        (agestd.compare, "basline", "Did you mean 'baseline'"),
        (agestd.sensitivity, "standard", "Did you mean 'standards'"),
        (agestd.read, "colums", "Did you mean 'columns'"),
        (agestd.trend, "xyz", "It takes data, standard, time"),
    ],
)
def test_a_wrong_keyword_suggests_the_right_one(function, keyword, hint):
    with pytest.raises(TypeError, match=hint):
        function(FRAME, **{keyword: 1})


def test_printing_shows_the_finding_the_rate_and_the_cautions(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    result = direct(TEXT + "C,65+,5,100\n")
    for shown in (" ".join(str(result).split()), result._repr_html_()):
        assert "Adjusted for age" in shown and "680.0" in shown and "560.0" in shown
        assert "Caution: No adjusted rate for C" in shown
    assert max(map(len, str(result).splitlines())) <= 60


def test_every_kind_of_result_prints_and_completes():
    many = "sample:districts"
    awkward = [
        agestd.compare(many, baseline="District 1"),
        agestd.decompose(many, baseline="District 1"),
        agestd.sensitivity(many),
        agestd.sensitivity(many, by="none"),
        agestd.indirect(many),
        agestd.indirect((HEADER + "A,0-64,0,5\nB,0-64,0,5\n").encode()),
        agestd.compare((HEADER + A + "B,65+,0,5\n").encode(), baseline="B"),
        agestd.sensitivity((HEADER + "A,0-64,1,5\nB,65+,0,5\n").encode()),
        agestd.trend("sample:denmark", where={"year": [2000, 2001]}),
        agestd.read(RATES),
    ]
    for result in (*results().values(), *awkward):
        assert ".to_frame()" in str(result) and " nan" not in str(result)
        assert "<table>" in result._repr_html_()
        assert [name for name in dir(result) if name[:2] != "__"] == ["notes", "to_frame"]


def test_labels_stay_text_in_jupyter():
    page = direct(NAMED_GROUPS)._repr_html_()
    assert "&lt;b&gt;North" in page and "<b>North" not in page


@pytest.mark.parametrize(
    "data",
    [
        pl.read_csv(TEXT.encode()),
        pl.read_csv(TEXT.encode()).lazy(),
        pl.read_csv(TEXT.encode()).cast({"area": pl.Categorical, "deaths": pl.UInt8}),
        pl.read_csv(TEXT.encode()).cast(
            {"age": pl.Enum(["0-64", "65+"]), "deaths": pl.Decimal(9, 1)}
        ),
        pa.Table.from_pandas(FRAME),
        (FRAME.drop(columns="deaths"), FRAME.set_index(["area", "age"])["deaths"]),
    ],
)
def test_frames_of_other_libraries(data):
    assert adjusted(data) == approx([680, 560])


@pytest.mark.parametrize("many", [np.array, pd.Index, pd.Series, pl.Series, tuple])
def test_arrays_serve_as_lists(many):
    options = {"by": many(["area"]), "where": {"area": many(["A", "B"])}, "bands": many([0, 65])}
    assert adjusted(FRAME, **options) == approx([680, 560])
    assert len(agestd.sensitivity(FRAME, many(["segi", "us2000"])).to_frame()) == 4


def test_numpy_scalars_serve_as_numbers():
    table = agestd.read(FRAME, population_scale=np.int64(5))
    frame = direct(table, per=np.int32(1000), confidence_level=np.float32(0.9)).to_frame()
    assert frame["adjusted_rate"].tolist() == approx([6.8 / 5, 5.6 / 5])
    assert frame["interval"][0].startswith("90%")
    years = {"year": np.arange(2000.0, 2012)}
    trend = agestd.trend(
        "sample:denmark", where=years, joinpoints=np.int8(0), period_years=np.float64(2)
    )
    assert trend.to_frame()["start"].tolist() == ["2000-2001"] * 2
    for function, keyword in ((agestd.compare, "baseline"), (agestd.indirect, "reference")):
        result = function("sample:testis_cancer", **{keyword: np.int64(1943)})
        assert result.to_frame()["ratio"][0] == approx(1)


def test_a_series_serves_as_a_mapping():
    assert adjusted(FRAME, pd.Series(TWO_BANDS)) == approx([680, 560])
    cohort = FRAME.drop(columns="deaths").assign(year=[2020, 2020, 2021, 2021])
    for keys in ("area", ["year", "area"], ["area", "year"]):
        totals = FRAME.assign(year=cohort["year"]).groupby(keys)["deaths"].sum()[::-1]
        ratios = agestd.indirect(cohort, RATES, observed=totals).to_frame()["ratio"]
        assert ratios.tolist() == approx([40 / (10 + 20), 164 / (2 + 160)])  # by hand


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"observed": np.array([40, 164])}, "have no labels"),
        ({"observed": pd.Series([1, 2], ["A", "A"])}, "more than once"),
        ({"observed": pd.Series([40, 164])}, "no group “0”"),
        ({"observed": 1, "per": "1000"}, "not a number"),
        ({"observed": 1, "where": "area=A"}, "where takes columns"),
    ],
)
def test_what_cannot_serve_gets_a_true_message(options, message):
    with pytest.raises(agestd.InputError, match=message):
        agestd.indirect(FRAME.drop(columns="deaths"), RATES, **options)
