"""The package against bare NumPy, pandas and its peers.

The peers are optional: apt-get install r-cran-epitools r-cran-popepi; pip install PHStatsMethods
"""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

import agestd
from agestd.methods import joinpoint
from benchmarks.common import AGES, COUNTIES, counties, median_seconds, report

WEIGHTS = agestd.direct(counties(2), "us2000").strata.weights
R_PEERS = """
suppressMessages({library(epitools); library(popEpi); library(data.table)})
d <- fread(commandArgs(TRUE)[1]); w <- d$weight[1:19]; d[, band := rep(1:19, .N / 19)]
timed <- function(f) median(replicate(5, system.time(f())[["elapsed"]]))
cat(timed(function() lapply(split(seq_len(nrow(d)), d$county), function(i)
  ageadjust.direct(d$deaths[i], d$population[i], stdpop = w))), "")
cat(timed(function() rate(d, obs = "deaths", pyrs = "population", print = "county",
  adjust = "band", weights = w)))
"""


def bare_numpy(frame):
    """From the same DataFrame, trusting it completely."""
    area, names = pd.factorize(frame["county"])
    step = WEIGHTS[pd.Index(AGES).get_indexer(frame["age"])] / frame["population"].to_numpy()
    deaths, largest = frame["deaths"].to_numpy(), np.zeros(len(names))
    rate, variance = np.bincount(area, step * deaths), np.bincount(area, step**2 * deaths)
    np.maximum.at(largest, area, step)
    with np.errstate(invalid="ignore"):
        lower = np.nan_to_num(gammaincinv(rate**2 / variance, 0.025) * variance / rate)
    mean, spread = rate + largest, variance + largest**2
    return 1e5 * np.array([rate, lower, gammaincinv(mean**2 / spread, 0.975) * spread / mean])


def ours(frame):
    return agestd.direct(frame, "us2000").to_frame()


def peak_megabytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def direct(folder):
    small, large = counties(), counties(10 * COUNTIES)
    np.testing.assert_allclose(
        ours(small)[["adjusted_rate", "lower", "upper"]].T, bare_numpy(small)
    )
    mine, bare = median_seconds(lambda: ours(small), lambda: bare_numpy(small), repeats=31)
    report("direct, 3,143 areas, against bare NumPy", mine, bare, 2)
    report(
        "ten times the rows: time", *median_seconds(lambda: ours(large), lambda: ours(small)), 12
    )
    report(
        "ten times the rows: memory",
        *(peak_megabytes(lambda f=f: ours(f)) for f in (large, small)),
        12,
        "MB",
    )

    weighted = small.assign(weight=np.tile(WEIGHTS, COUNTIES))
    weighted.to_csv(folder / "peers.csv", index=False)
    run = shutil.which("Rscript") and subprocess.run(
        ["Rscript", "-e", R_PEERS, folder / "peers.csv"],
        capture_output=True,
        text=True,
        check=False,
    )
    if run and run.returncode == 0:
        for name, seconds in zip(("epitools", "popEpi"), run.stdout.split(), strict=True):
            report(f"against R's {name}", mine, float(seconds), 1)
    else:
        print("R's epitools and popEpi are not installed.")
    if importlib.util.find_spec("PHStatsMethods"):
        from PHStatsMethods import ph_dsr

        options = {"group_cols": "county", "euro_standard_pops": False}
        (seconds,) = median_seconds(
            lambda: ph_dsr(weighted, "deaths", "population", "weight", **options), repeats=1
        )
        report("against PHStatsMethods", mine, seconds, 1)
    else:
        print("PHStatsMethods is not installed.")


def reading(folder):
    path = folder / "counties.csv"
    counties(years=20).to_csv(path, index=False)
    report(
        "read 1.2 million rows, against pandas.read_csv",
        *median_seconds(lambda: agestd.read(path), lambda: pd.read_csv(path), repeats=5),
        3,
    )
    code = (
        "import agestd, sys; agestd.read(sys.argv[1]); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    peak = subprocess.run(
        [sys.executable, "-c", code, path], capture_output=True, text=True, check=True
    ).stdout
    report("  peak memory of the whole process", int(peak) / 1000, 1000, 1, "MB")


def summaries():
    frame = counties()
    order = frame["county"].unique()
    for name, target, work in (
        ("life_expectancy", 3, lambda: agestd.life_expectancy(frame, baseline=order[0])),
        ("years_lost", 3, lambda: agestd.years_lost(frame, "us2000")),
        ("inequality", 3, lambda: agestd.inequality(frame, "us2000", order=order)),
        ("against the rest", 3, lambda: agestd.compare(frame, "us2000", against="rest")),
        ("against the whole", 3, lambda: agestd.compare(frame, "us2000", against="whole")),
        ("smoothing", 3, lambda: agestd.indirect(frame, smooth=True)),
        ("ranks", 10, lambda: agestd.direct(frame, "us2000", ranks=True)),
    ):
        times = median_seconds(lambda work=work: work().to_frame(), lambda: ours(frame))
        report(f"{name}, 3,143 areas, against direct", *times, target)


def trend():
    time, rate = np.arange(1971.0, 2021), np.random.default_rng(1).lognormal(5, 0.1, 50)
    (seconds,) = median_seconds(lambda: joinpoint.fit(time, rate, rate / 50, 0.05), repeats=5)
    report("50 years, up to five joinpoints", seconds, 1, 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        direct(Path(temporary))
        reading(Path(temporary))
    summaries()
    trend()
