"""Made-up counties, and timing that is fair on a noisy machine."""

import statistics
import time

import numpy as np
import pandas as pd

from agestd.places import atlases

COUNTIES = 3143
STARTS = np.array([0, 1, *range(5, 90, 5)])
AGES = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]


def counties(areas=COUNTIES, years=1, named=False):
    """If `named`, they bear the codes of real US counties, as far as those go."""
    codes = [code.zfill(5) for code in atlases.counties().index] if named else []
    names = [*codes, *(f"County {n}" for n in range(areas))][:areas]
    random = np.random.default_rng(7)
    shape = np.exp(random.normal(0, 0.008, (areas, 1, 1)) * STARTS) * np.interp(
        STARTS, [0, 1, 60, 85], [0.2, 0.9, 1, 0.35]
    )
    people = (
        random.poisson(random.lognormal(7, 1.3, (areas, 1, 1)) * shape * np.ones((1, years, 1))) + 5
    )
    risk = (3e-4 + 4e-5 * np.exp(0.092 * STARTS)) * random.lognormal(0, 0.15, (areas, 1, 1))
    frame = pd.DataFrame(
        {
            "county": np.repeat(names, years * len(AGES)),
            "year": np.tile(np.repeat(range(2001, 2001 + years), len(AGES)), areas),
            "age": AGES * (areas * years),
            "deaths": random.poisson(people * risk).ravel(),
            "population": people.ravel(),
        }
    )
    return frame if years > 1 else frame.drop(columns="year")


def median_seconds(*functions, repeats=9):
    """Takes turns, so that a slow spell hits each alike. The first round only warms up."""
    times = [[] for _ in functions]
    for _ in range(repeats + 1):
        for function, taken in zip(functions, times, strict=True):
            start = time.perf_counter()
            function()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def report(work, ours, base, target, unit="s"):
    verdict = "ok" if ours / base <= target else "MISSED"
    print(
        f"{work:<52} {ours:8.3f} {unit} against {base:8.3f} {unit} = {ours / base:5.2f}x (target "
        f"{target}x) {verdict}",
        flush=True,
    )
