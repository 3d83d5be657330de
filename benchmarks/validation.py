"""The table of docs/validation.md: each published value beside the one agestd gives.

Three rows need files that are not distributed. Where those are absent, they read "not rerun".
"""

from pathlib import Path

import numpy as np
import pandas as pd

import agestd
from agestd.analysis.cohorts import cohort_effects
from agestd.analysis.indirect_ratios import observed_to_expected
from agestd.methods.smoothing import smooth

ROOT = Path(__file__).resolve().parent.parent
PUBLISHED = ROOT / "tests/data/published"
SUMMARIES = ROOT / "tests/data/reference/summaries"
UNDISTRIBUTED = ROOT.parent / "shared"
NOT_RERUN = "not rerun"


def rerun(name, compute):
    """`compute(path)` for a file that is not distributed, or None where it is absent."""
    path = UNDISTRIBUTED / name
    return compute(path) if path.is_file() else None


def joinpoint_sample(path):
    frame = agestd.trend(path, joinpoints=3, where={"sex": "Both"}).to_frame()
    return [*frame["start"][1:], *frame["apc"]]


def joinpoint_opioids(path):
    trend = agestd.trend(path, joinpoints=2, where={"opioid_type": "opioid", "race": "white"})
    return trend.to_frame().filter(["aapc", "aapc_lower", "aapc_upper"]).iloc[0]


def wonder_pancreas(path):
    return agestd.direct(path, "us2000").to_frame()["adjusted_rate"][:1]


def rows():
    """(What, whose figures, their figures as printed, ours or None if not rerun)."""
    frame = agestd.direct("sample:sweden_kazakhstan", "mean", per=1000).to_frame()
    yield (
        "Kazakhstan and Sweden: crude, then adjusted",
        "Preston et al., via Rodríguez",
        "7.423042 10.54756 11.882 7.374094",
        [*frame["crude_rate"], *frame["adjusted_rate"]],
    )
    yield (
        "Down syndrome, birth orders 1 to 5+",
        "epitools",
        "92.3 91.2 85.1 92.7 75.5",
        agestd.direct("sample:down_syndrome", "own").to_frame()["adjusted_rate"],
    )
    for method, tool, limits in (
        ("fay-feuer", "asht", "67.702 188.300"),
        ("tiwari", "asht", "67.702 112.858"),
        ("mid-p", "asht", "59.716 173.082"),
        ("dobson", "dsrTest", "67.633 83.867"),
        ("normal", "dsrTest", "67.489 83.569"),
        ("log-normal", "dsrTest", "67.902 84.012"),
    ):
        yield (
            f"Order 5+, `{method}` limits",
            tool,
            limits,
            agestd.direct("sample:down_syndrome", "own", ci=method)
            .to_frame()
            .iloc[-1][["lower", "upper"]],
        )
    yield (
        "Tutorial on age-adjusted rates",
        "SEER\\*Stat",
        "400.3",
        agestd.direct(PUBLISHED / "seer_tutorial.csv", "us2000").to_frame()["adjusted_rate"],
    )
    pair = agestd.compare(
        "sample:alaska_florida",
        "own",
        baseline="Florida",
        by="state",
        adjust_for="sex",
        per=1000,
        ci="normal",
    )
    yield (
        "Alaska and Florida by age and sex: rates, ratio, difference, its limits",
        "SAS STDRATE",
        "8.0693 7.7342 1.0433 0.3351 0.0108 0.6594",
        [
            *pair.rates.adjusted,
            *pair.to_frame().iloc[0][
                ["ratio", "difference", "difference_lower", "difference_upper"]
            ],
        ],
    )
    yield (
        "British doctors: Mantel–Haenszel ratio, limits",
        "epiR",
        "1.424682 1.154703 1.757784",
        agestd.compare("sample:british_doctors", baseline="Non-smokers")
        .to_frame()
        .filter(like="mantel")
        .iloc[1],
    )
    table = agestd.read(PUBLISHED / "dasgupta_us_deaths.csv", age_numbers="years")
    yield (
        "US deaths, 1985 minus 1970: age, race, rates",
        "DasGuptR",
        "1.5217347 0.0197749 -2.2277254",
        agestd.decompose(table, baseline=1970, by="year", adjust_for="race_code", per=1000)
        .to_frame()
        .iloc[0, 2:5],
    )
    exact, mid_p = (
        observed_to_expected(np.array([4.0]), np.array([3.3]), method, 0.05)[0]
        for method in ("exact", "mid-p")
    )
    yield (
        "4 against 3.3 expected: exact limits, exact p, mid-p",
        "OpenEpi",
        "0.3303 3.103 0.8393 0.6571",
        [exact.lower, exact.upper, exact.p_value, mid_p.p_value],
    )
    table = pd.read_csv(PUBLISHED / "sas_florida_skin_cancer.csv")
    yield (
        "Florida skin cancer: expected, SMR",
        "Worked from SAS's example",
        "528.726 1.0175",
        agestd.indirect(table.iloc[:, :3], table.filter(regex="age|reference"))
        .to_frame()
        .iloc[0, 1:3],
    )
    frame = agestd.indirect("sample:nickel", "sample:nickel_reference", by="cause").to_frame()
    yield (
        "Nickel refiners, lung and nasal: expected, then SMR",
        "Epi and popEpi",
        "27.5362 0.2127 4.9753 263.326",
        [*frame["expected"], *frame["ratio"]],
    )
    yield (
        "Sample data: three joinpoints, four changes",
        "Joinpoint 4.9",
        "1985 1995 1998 0.81 -1.82 1.60 -2.50",
        rerun("published/joinpoint_sample_rates.csv", joinpoint_sample),
    )
    yield (
        "US opioid deaths, white: average change, limits",
        "Joinpoint, via M. Kiang",
        "9.233 7.704 10.785",
        rerun("published/joinpoint_opioid_rates.csv", joinpoint_opioids),
    )
    frame = (
        cohort_effects(agestd.trend(PUBLISHED / "holford_prostate_apc.csv"))
        .drop_duplicates("effect")
        .set_index("effect")[["estimate", "lower", "upper"]]
    )
    yield (
        "Holford's prostate table: net drift, limits",
        "NCI's APC tool",
        "2.48808 2.2094 2.7675",
        frame.loc["net drift"],
    )
    yield (
        "The same: 1855 cohort ratio, limits",
        "NCI's APC tool",
        "0.27516 0.1873 0.4042",
        frame.loc["cohort ratio"],
    )
    yield (
        "Pancreatic cancer, ages 25+, 1999 (see below)",
        "CDC WONDER",
        "16.409",
        rerun("real/wonder/pancreas_age_year_1999-2020.txt", wonder_pancreas),
    )
    yield from summaries()


def summaries():
    lives, fifths = (SUMMARIES / f"{name}_input.csv" for name in ("life", "quintile"))
    frame = agestd.life_expectancy(lives, baseline="high").to_frame().set_index("group")
    yield (
        "Life expectancy of a made-up area, limits",
        "PHEindicatormethods",
        "82.15389 81.70365 82.60412",
        frame.loc["low"].iloc[:3],
    )
    yield (
        "Years of its gap due to ages 0 and 1–4",
        "DemoDecomp",
        "0.291380 0.055440",
        frame.loc["low", ["gap_at_0", "gap_at_1"]],
    )
    yield (
        "Years of life lost: rate, limits",
        "epitools",
        "9380.856 8741.662 10067.877",
        agestd.years_lost(lives, "own").to_frame().iloc[1, 3:6],
    )
    row = agestd.inequality(fifths, "own", order="1,2,3,4,5").to_frame().iloc[0]
    yield (
        "Slope index, relative index",
        "PHEindicatormethods",
        "-1006.0495 0.450975",
        row.iloc[[0, 3]],
    )
    yield (
        "The slope's limits, which it simulates",
        "PHEindicatormethods",
        "-1168.5 -842.0",
        row.iloc[1:3],
    )
    yield "Excess events", "By hand", "954.2598", row.iloc[4:5]
    yield (
        "A fifth against the whole: ratio, limits",
        "By hand",
        "1.341236 1.277125 1.408565",
        agestd.compare(fifths, "own", against="whole").to_frame().iloc[0, 2:5],
    )
    areas = pd.read_csv(SUMMARIES / "eb_input.csv").query("case == 'spread'")
    yield (
        "Smoothed ratios of three made-up areas",
        "spdep",
        "0.875912 1.091224 0.759474",
        smooth(*areas[["observed", "expected"]].to_numpy().T, 0.05).estimate[:3],
    )
    admitted = b"age,admissions per person,people,population\n0+,1,20,10000\n0+,5,4,10000\n"
    yield (
        "Repeated admissions: rate, standard error",
        "By hand",
        "400.0 109.5",
        agestd.direct(admitted).to_frame().loc[0, ["adjusted_rate", "se"]],
    )


def rounded_like(figures, values):
    """The values, each with as many decimals as the published figure in its place."""
    texts = []
    for figure, value in zip(figures, values, strict=True):
        decimals = len(figure.partition(".")[2])
        texts.append(f"{float(value):.{decimals}f}")
    return ", ".join(texts)


def table():
    lines = ["| Result | Source | Theirs | agestd |", "|---|---|---|---|"]
    for what, source, printed, ours in rows():
        figures = printed.split()
        rounded = NOT_RERUN if ours is None else rounded_like(figures, ours)
        lines.append(f"| {what} | {source} | {', '.join(figures)} | {rounded} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())
