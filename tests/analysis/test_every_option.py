"""Every option of every analysis changes the result, or else a note or an error names it.

The made-up data give each option something to do: they have a suppressed count, deaths of unknown
age, a tiny area and a country that includes the areas.
"""

import inspect
import io
import json
import re
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import agestd
from agestd.cli import main
from agestd.narrative.summary import summarize

SIZES = {"Ash": 30_000, "Birch": 20_000, "Cedar": 25_000, "Dell": 12, "Land": 200_000}
YEARS = range(2010, 2020)
AGES = {"0-4": 0} | {f"{age}-{age + 9}": age for age in range(5, 85, 10)} | {"85+": 85}
# A value that is not the default, and the words by which a note or an error may name the option.
OPTIONS = {
    "standard": ("esp2013", "standard"),
    "standards": ("segi", "standard"),
    "by": (["area", "income"], r"\bby\b|pooled"),
    "where": ({"income": "Low"}, "where|filter"),
    "ages": ("35-74", r"\bages?\b"),
    "per": (1000, "unit"),
    "ci": ("log-normal", "method"),
    "confidence_level": (0.8, "confidence level"),
    "measure": ("proportion", "measure|proportion"),
    "adjust_for": ("income", "adjust|pooled"),
    "bands": ([0, 15, 45, 65, 75], "bands"),
    "fill": ("middle", "fill"),
    "spread_unknown_age": (True, "unknown age"),
    "small_numbers": ("uscs", "small-number"),
    "whole": ("Land", "whole"),
    "ranks": (True, "rank"),
    "own_oldest_band": (True, "oldest band"),
    "by_age": (True, "by age"),
    "cumulative_risk": (True, "cumulative risk"),
    "baseline": ("Birch", "baseline|against Birch"),
    "against": ("rest", "rest|against"),
    "reference": ("Birch", "reference"),
    "observed": (dict.fromkeys(SIZES, 7), "observed"),
    "overdispersed": (True, "overdispers"),
    "smooth": (True, "smooth"),
    "time": ("area", "time|years"),
    "joinpoints": (1, "joinpoint"),
    "period_years": (2, "pool"),
    "years": ("2012-2019", "years"),
    "exclude": (2012, "exclude"),
    "cohorts": (True, "cohort"),
    "rate_column": ("Crude rate", "rate column"),
    "at": (65, r"\bat\b"),
    "before": (65, "before"),
    "order": (["Cedar", "Birch", "Ash"], "order"),
    "title": ("Another title", "title"),
    "boundaries": ("areas.geojson", "boundaries|map"),
}
# What each analysis needs before it runs at all.
ANALYSES = {
    "direct": {},
    "compare": {"baseline": "Land"},
    "decompose": {"baseline": "Ash"},
    "sensitivity": {"standards": "who2000"},
    "indirect": {"reference": "pooled"},
    "trend": {"joinpoints": 0},
    "life_expectancy": {},
    "years_lost": {},
    "inequality": {"order": ["Ash", "Birch", "Cedar", "Dell"]},
    "report": {},
}
COMMANDS = {"life_expectancy": "life", "years_lost": "years-lost"}
EVIDENCE = ("counts", "estimates", "rates alone", "ready-made rates")
# Commands pass their options on to the functions, so only `report` is tried on all the evidence.
IN_COMMANDS = [(name, "counts") for name in ANALYSES] + [("report", kind) for kind in EVIDENCE[1:]]
IN_COMMANDS.append(("trend", "ready-made rates"))
# These columns only repeat the options, so they change whether or not an option acted.
ECHOES = ["standard", "standard_name", "reference", "ages", "per", "interval", "note"]


def made_up(evidence, years):
    random, rows = np.random.default_rng(1), []
    for (area, size), income, year in product(SIZES.items(), ("Low", "High"), years):
        level = random.lognormal(0, 0.1) * (1.5 if income == "Low" else 1)
        level *= 1.3 if area == "Ash" else 1
        share = 0.5 if area == "Birch" and income == "Low" else 1
        for label, age in AGES.items():
            people = round(share * size * (1 - age / random.uniform(110, 160)))
            deaths = min(people, random.poisson(level * people * 2e-4 * np.exp(0.072 * age)))
            rows.append((area, income, year, label, max(deaths, int(age == 85)), people))
    frame = pd.DataFrame(rows, columns=["area", "income", "year", "age", "deaths", "population"])
    if evidence == "ready-made rates":
        sums = frame.groupby(["area", "income", "year"])[["deaths", "population"]].sum()
        crude = 1e5 * sums["deaths"] / sums["population"]
        adjusted = crude * random.lognormal(0, 0.02, len(crude))
        columns = {"Age-adjusted rate": adjusted, "Standard error": 0.01 * adjusted}
        return pd.DataFrame({**columns, "Crude rate": crude}).round(2).reset_index()
    if evidence == "rates alone":
        rates = 1e5 * frame.pop("deaths") / frame.pop("population")
        return frame.assign(**{"death rate per 100,000": rates.round(2)})
    unknown = frame[frame["age"] == "0-4"].assign(age="Unknown", population=None)
    return pd.concat([frame, unknown[unknown["area"] != "Dell"].assign(deaths=40)])


@cache
def csv_of(evidence, over_time, suppressed):
    frame = made_up(evidence, YEARS if over_time or evidence == "ready-made rates" else [2019])
    if suppressed and "deaths" in frame:
        frame["deaths"] = frame["deaths"].astype(object)
        frame.iloc[1, frame.columns.get_loc("deaths")] = "<10"
    return frame.to_csv(index=False).encode()


class Outcome(NamedTuple):
    result: str | None  # None if the call was refused
    messages: set[str]  # the notes, or the error


def figures(frame):
    return frame.drop(columns=ECHOES, errors="ignore").to_csv(float_format="%.10g")


def in_python(analysis, data, evidence, options):
    try:
        if evidence == "estimates":
            data = agestd.read(data, estimates=True)
        result = getattr(agestd, analysis)(data, **options)
        # The rows that are left out of a finding depend on which group is the whole.
        shown = figures(result.to_frame()) + summarize(result).finding.headline
        return Outcome(shown, set(result.notes))
    except agestd.InputError as error:
        return Outcome(None, {str(error)})


def flags(name, value):
    flag = "--standard" if name == "standards" else f"--{name.replace('_', '-')}"
    if value is True:
        return [flag]
    if isinstance(value, dict):
        values = [f"{key}={item}" for key, item in value.items()]
    elif name == "bands":
        values = [",".join(map(str, value))]
    else:
        values = value if isinstance(value, list) else [value]
    return [f"{flag}={item}" for item in values]


def by_command(analysis, data, evidence, options):
    Path("data.csv").write_bytes(data)
    arguments = [COMMANDS.get(analysis, analysis), "data.csv"]
    for name, value in options.items():
        arguments += flags(name, value)
    if evidence == "estimates":
        arguments.append("--estimates")
    arguments += ["-o", "report.html"] if analysis == "report" else ["--format", "csv"]
    run = CliRunner().invoke(main, arguments, catch_exceptions=False)
    messages = set(run.stderr.splitlines())
    if run.exit_code:
        return Outcome(None, {run.stderr})
    if analysis == "report":
        return Outcome(tables_and_headings(Path("report.html").read_text("utf-8")), messages)
    return Outcome(figures(pd.read_csv(io.StringIO(run.stdout))), messages)


def tables_and_headings(html):
    """A report without its subtitles and methods, which repeat the options."""
    return "".join(
        re.findall('<td.*?</td>|<h[1-3].*?</h[1-3]>|<p class="finding">.*?</p>', html, re.DOTALL)
    )


def options_of(analysis, call):
    if call is in_python:
        return list(inspect.signature(getattr(agestd, analysis)).parameters)[1:]
    command = main.get_command(None, COMMANDS.get(analysis, analysis))
    for_reading = {parameter.name for parameter in main.get_command(None, "read").params}
    return [each.name for each in command.params if each.name not in {*for_reading, "out"}]


def idle_options(analysis, evidence, call):
    """The options that neither change the result nor are named by a new note or an error."""
    usual = dict(ANALYSES[analysis])
    if evidence in ("counts", "estimates"):
        usual["by"] = "area"

    @cache
    def outcome(name, suppressed):
        options = dict(usual)
        if name:
            options[name] = OPTIONS[name][0]
        if name == "by" and "by" not in usual:
            options["by"] = "area"
        if name == "ci" and analysis == "indirect":
            options["ci"] = "byar"
        data = csv_of(evidence, analysis == "trend", suppressed)
        return call(analysis, data, evidence, options)

    idle = []
    for name in options_of(analysis, call):
        before, after = outcome(None, name == "fill"), outcome(name, name == "fill")
        if before.result is None:
            assert evidence in ("rates alone", "ready-made rates"), before.messages
            continue  # the analysis refuses such data, whatever the options
        acts = after.result is not None and after.result != before.result
        new_messages = " ".join(after.messages - before.messages)
        if not acts and not re.search(OPTIONS[name][1], new_messages, re.IGNORECASE):
            idle.append(f"{name} {new_messages}".strip())
    return idle


@pytest.mark.slow
@pytest.mark.parametrize("evidence", EVIDENCE)
@pytest.mark.parametrize("analysis", [name for name in ANALYSES if name != "report"])
def test_in_python_an_option_acts_or_says_that_it_cannot(analysis, evidence):
    assert idle_options(analysis, evidence, in_python) == []


@pytest.mark.slow
@pytest.mark.parametrize(("analysis", "evidence"), IN_COMMANDS)
def test_in_a_command_an_option_acts_or_says_that_it_cannot(
    analysis, evidence, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("agestd.export.report.can_draw", lambda: False)  # drawing is slow
    square = {"type": "Polygon", "coordinates": [[[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]]]}
    areas = [
        {"type": "Feature", "properties": {"name": name}, "geometry": square} for name in SIZES
    ]
    Path("areas.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": areas}))
    assert idle_options(analysis, evidence, by_command) == []


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        ("direct --by-age --ranks", "--ranks and --cumulative-risk cannot be shown"),
        ("report -o out.xlsx --baseline Sweden", "A workbook does not use --baseline"),
    ],
)
def test_an_option_that_another_makes_idle_is_named(arguments, note, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = CliRunner().invoke(main, [*arguments.split(), "sample:sweden_kazakhstan"])
    assert run.exit_code == 0 and note in run.stderr


def test_idle_options_share_one_note_and_leave_the_table_as_it_was():
    table = agestd.read("sample:sweden_kazakhstan", estimates=True)
    notes = agestd.direct(table, ci="dobson", confidence_level=0.9).notes
    assert [note for note in notes if note not in agestd.direct(table).notes] == [
        "No figure in the table depends on the interval method (ci) or the confidence level: "
        "estimates have no confidence intervals."
    ]
