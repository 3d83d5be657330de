"""`agestd.chart` gives an Altair chart of every result, with that result's numbers in it."""

import altair
import numpy as np
import pytest
from pytest import approx

import agestd
from agestd.charts.by_age import rates_by_age
from agestd.charts.kinds import kinds_of
from agestd.charts.stacks import pyramids_and_stacks
from agestd.export.images import font_warning, to_svg
from agestd.standards import published
from tests.support import HEADER, A, B, direct

DATA, IN_2012 = "sample:denmark", {"by": "sex", "where": {"year": 2012}}
ANALYSES = {
    "direct": lambda: agestd.direct(DATA, **IN_2012),
    "many": lambda: agestd.direct("sample:districts"),
    "compare": lambda: agestd.compare(DATA, baseline="Men", **IN_2012),
    "decompose": lambda: agestd.decompose(DATA, baseline="Men", **IN_2012),
    "sensitivity": lambda: agestd.sensitivity(DATA, **IN_2012),
    "indirect": lambda: agestd.indirect("sample:districts"),
    "trend": lambda: agestd.trend(DATA, joinpoints=1),
    "life": lambda: agestd.life_expectancy(DATA, baseline="Men", **IN_2012),
    "lives": lambda: agestd.life_expectancy(DATA),
    "lost": lambda: agestd.years_lost(DATA, **IN_2012),
    "inequality": lambda: agestd.inequality(DATA, order=[1980, 1990, 2000]),
    "ready-made": lambda: agestd.trend(b"year,rate\n2000,5\n2001,6\n2002,8\n"),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_every_kind_is_an_altair_chart_that_can_be_drawn(name):
    result = ANALYSES[name]()
    for kind, make in kinds_of(result).items():
        assert isinstance(agestd.chart(result, kind), altair.LayerChart)
        svg = to_svg(make())
        assert "<path" in svg and "NaN" not in svg and "undefined" not in svg, kind


def test_a_chart_holds_its_own_numbers_and_can_be_restyled():
    first = agestd.chart(direct(HEADER + A + B))
    agestd.chart(direct(HEADER + B)).properties(width=100)
    bars = first.properties(width=300).to_dict()["datasets"]["bars"]
    assert [row["rate"] for row in bars if row["fill"] == 1] == approx([680, 560])


def test_a_wrong_kind_or_argument_says_what_would_do():
    with pytest.raises(agestd.InputError, match="by_age"):
        agestd.chart(direct(HEADER + A), "pie")
    with pytest.raises(agestd.InputError, match=r"agestd\.direct"):
        agestd.chart(agestd.read(DATA))


def test_stacks_add_up_and_pyramids_meet_under_standards_with_different_bands():
    rates = agestd.direct(DATA, "esp2013", **IN_2012)
    weightings = [(rates, False), (rates, True), (rates.under(published()["segi"]), True)]
    totals = [rates.crude, rates.adjusted, agestd.direct(DATA, "segi", **IN_2012).adjusted]
    pictures = pyramids_and_stacks(weightings, [0, 1], {})
    for (pyramids, stacks), total, (_, adjusted) in zip(pictures, totals, weightings, strict=True):
        assert stacks.data["bands"]["top"][:-2].reshape(2, -1)[:, -1] == approx(total)
        assert np.allclose(*pyramids.data["bands"]["half"].reshape(2, -1)) == adjusted


def test_a_stack_does_not_give_away_a_hidden_rate():
    rates = direct(
        HEADER + "A,0-39,1,1e4\nA,40-64,2,1e4\nA,65+,40,1e3\n", "pooled", small_numbers="ons"
    )
    bands = kinds_of(rates)["stacks"]().data["bands"]
    assert (bands["top"] - bands["floor"]) * 21_000 / 1e5 == approx([0, 0, 40, 3])


def test_rates_by_age_take_a_log_scale_when_they_span_orders_of_magnitude():
    assert "log scale" in rates_by_age(agestd.direct(DATA, **IN_2012), [0], {}).subtitle
    assert "log" not in rates_by_age(direct(HEADER + B), [0], {}).subtitle


def test_a_png_warns_of_letters_that_no_font_has():
    def warning(name):
        return font_warning(kinds_of(direct(HEADER + A + B.replace("B", name)))["rates"]())

    assert "no font for \U00030000" in warning("\U00030000") and not warning("Zürich Αθήνα")
