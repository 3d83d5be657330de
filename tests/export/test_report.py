import html
import re
import subprocess
import sys

import pytest
from click.testing import CliRunner

import agestd
from agestd.charts.direct import crude_and_adjusted
from agestd.cli import main
from agestd.export.images import to_png, to_svg
from agestd.export.report import report
from tests.pages.test_every_view import AWKWARD
from tests.support import HEADER, NAMED_GROUPS, NAMES, read


def write(folder, text, *options, name="report.html"):
    result = CliRunner().invoke(
        main,
        ["report", "-", "-o", str(folder / name), *options],
        input=text,
        catch_exceptions=False,
    )
    return (folder / name).read_text("utf-8") if result.exit_code == 0 else result.stderr


def test_a_report_is_complete_and_needs_no_network(tmp_path):
    text = write(
        tmp_path, NAMED_GROUPS + "東京,Unknown,3,\n", "--standard", "esp2013", "--baseline", "東京"
    )
    for part in (
        "Main finding",
        "Compared with 東京",
        "choice of standard",
        "Age-specific rates",
        "3 deaths of unknown age",
        "Fay MP, Feuer EJ",
        "Eurostat (2013)",
    ):
        assert part in text
    assert text.count("<svg") >= 4
    markup = re.sub(r"(?s)(<script[^>]*>).*?</script>", r"\1", text)
    assert not re.search(r"<link|src=|href=|url\((?!#)", markup)


def test_names_appear_as_typed_in_tables_and_charts(tmp_path):
    text = write(tmp_path, NAMED_GROUPS)
    assert "<b>" not in text
    for name in map(html.escape, NAMES):
        assert f"<td>{name}</td>" in text and f">{name}</text>" in text


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_still_give_a_report(tmp_path, name):
    options = ["--standard", "pooled"] * (name == "named ages")
    assert "Methods" in write(tmp_path, AWKWARD[name], *options)


def test_unusable_destinations(tmp_path):
    assert ".html or .xlsx" in write(tmp_path, NAMED_GROUPS, name="report.pdf")
    assert "Cannot write" in write(tmp_path / "nowhere", NAMED_GROUPS)


def test_a_saved_chart_carries_its_title_unit_and_standard():
    chart = crude_and_adjusted(agestd.direct("sample:sweden_kazakhstan", "segi", per=1000), {})
    assert all(
        part in to_svg(chart) for part in ("Crude and adjusted death rate", "Per 1,000", "Segi")
    )
    assert to_png(chart).startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_report_is_written_where_the_renderer_cannot_start(tmp_path):
    resource = pytest.importorskip("resource")
    result = subprocess.run(
        [sys.executable, "-m", "agestd", "report", "sample:whickham", "-o", tmp_path / "r.html"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (16 * 10**9,) * 2),
        capture_output=True,
        text=True,
    )
    text = (tmp_path / "r.html").read_text("utf-8")
    assert result.returncode == 0 and ("<svg" in text) != ("ulimit -v" in result.stderr)


def test_the_live_pictures_hold_nothing_that_a_small_number_rule_hides():
    def page(young):
        """The hidden counts differ, while every figure that may be shown stays the same."""
        text = HEADER + "".join(
            f"{area},0-4,{a},7000\n{area},5-9,{b},7000\n{area},10+,400,90000\n"
            for area, (a, b) in (("A", young), ("B", (30, 40)))
        )
        table, standard = read(text), {"0-4": 1, "5-9": 1, "10+": 9}
        rates = agestd.direct(table, standard, small_numbers="uscs")
        html = report(table, rates, (0, 1), [0, 1], title="T")
        return re.sub(
            r"\d+\.\d{7,}", lambda n: f"{float(n[0]):.6f}", re.search('id="views".*', html)[0]
        )

    assert "frames" in page((3, 8)) and page((3, 8)) == page((7, 4))
