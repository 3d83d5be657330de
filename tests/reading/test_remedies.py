"""Every answer that a message offers is followed, as printed, through the command line."""

import io
import re
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import agestd
from agestd.cli import main
from agestd.errors import parts_of
from tests.reading.generator import generate, is_true
from tests.support import HEADER, read

PEOPLE = "age,population\n0-64,20000\n65+,4000\n"
CASES = "id,age,Outcome\n1,70,Died\n2,30,Recovered\n3,81,Died\n4,66,Recovered\n5,12,Died\n"
# Files that need asking about, and the sums that one of the answers must lead to.
ASKED = {
    "unit": (["age,deaths,pop (zorks)\n0-64,10,20\n65+,30,4\n"], (40, 24_000)),
    "base": (["age,rate,population\n0-64,50,20000\n65+,750,4000\n"], (40, 24_000)),
    "names": (["age,y,n\n0-64,10,20000\n65+,30,4000\n"], (40, 24_000)),
    "survivors": (["age,deaths,zork\n0-64,10,19990\n65+,30,3970\n"], (40, 24_000)),
    "decimals": (["age;deaths;population\n0-64;1;20.000\n65+;3;4.000\n"], (4, 24_000)),
    "footnote": (["age,deaths,pop\n0-64,10,20\n65+,30,4\n\nUnit: zorks\n"], (40, 24_000)),
    "outcome": ([CASES, PEOPLE], (3, 24_000)),
    "dates": (
        ["born,died on\n01/12/1955,03/04/2020\n05/06/1990,07/08/2020\n", PEOPLE],
        (2, 24_000),
    ),
    "two counts": (
        ["age,deaths,cases,pop,people\n0-64,10,50,20000,21000\n65+,30,70,4000,4100\n"],
        (40, 24_000),
    ),
    "labels": (
        [
            "area,age,deaths\nNorth,0-64,10\nNorth,65+,30\nSouth,0-64,1\nSouth,65+,3\n",
            "area,age,population\nNOR,0-64,20000\nNOR,65+,4000\nSOU,0-64,900\nSOU,65+,100\n",
        ],
        (44, 25_000),
    ),
}


def follow(arguments, depth=0):
    """The sums of every table that the offered answers lead to."""
    result = CliRunner().invoke(main, [*arguments, "--format", "csv"], catch_exceptions=False)
    if result.exit_code == 0:
        assert depth, "nothing was asked"
        frame = pd.read_csv(io.StringIO(result.stdout))
        return [(frame["events"].sum(), frame["population"].sum())]
    first = re.split(r"\n2\. ", result.stderr)[0]
    offers = re.findall(r"(?m)^  (--.*?)   \(", first)
    assert offers and depth < 3, f"{arguments[2:]} is a dead end: {result.stderr}"
    offers = [shlex.split(offer.replace("TOTAL", "24000")) for offer in offers]
    return [sums for offer in offers for sums in follow([*arguments, *offer], depth + 1)]


@pytest.mark.parametrize("name", ASKED)
@pytest.mark.slow
def test_every_offer_leads_to_a_table_and_one_to_the_right_one(tmp_path, name):
    texts, sums = ASKED[name]
    for number, text in enumerate(texts):
        (tmp_path / f"{number}.csv").write_text(text)
    partner = ["--population", str(tmp_path / "1.csv")] * (len(texts) > 1)
    reached = follow(["read", str(tmp_path / "0.csv"), *partner])
    assert approx(sums) in reached


def reaches_the_truth(case, options, depth=0):
    try:
        table = agestd.read(*case.files, **options)
    except agestd.InputError as error:
        answers = getattr(parts_of(error)[0], "answers", {}).values() if depth < 4 else ()
        merged = (
            options
            | {k: options.get(k, {}) | v if isinstance(v, dict) else v for k, v in a.items()}
            for a in answers
        )
        return any(reaches_the_truth(case, more, depth + 1) for more in merged)
    return table.has_counts and is_true(table, case)


@pytest.mark.slow
def test_answers_lead_to_the_generated_table():
    cases = [case for case in map(generate, range(150)) if case.unknown]
    assert len(cases) > 30
    assert [case.seed for case in cases if not reaches_the_truth(case, {})] == []


def test_all_the_problems_come_in_one_message():
    rows = "A,0-64,ten,100\nA,elderly folk,3,50\nB,0-64,-4,100\nB,65+,1,lots\nB,65+,2,40\n"
    with pytest.raises(agestd.InputError) as raised:
        read(HEADER + rows)
    for text in ("“ten”", "“elderly folk”", "“-4”", "“lots”"):
        assert text in str(raised.value)
