"""How often each method's 95% interval holds the true rate, in simulated made-up populations."""

import numpy as np

from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import weighted_sum
from agestd.model.settings import METHODS
from benchmarks.common import STARTS
from benchmarks.compute import WEIGHTS

POPULATIONS, DRAWS = 100, 2000
# Expected events, and how far a band's share strays from the standard's (SD of the log).
SCENARIOS = {
    "5 events": (5, 0.3),
    "5 events, uneven ages": (5, 1.5),
    "25 events, uneven ages": (25, 1.5),
    "1,000 events": (1000, 0.3),
}


def coverage(expected, unevenness):
    """For each method, the coverage in each population, and the width as a share of the rate."""
    random, found = np.random.default_rng(11), {method: [] for method in METHODS}
    for _ in range(POPULATIONS):
        rates = np.exp(random.uniform(0.02, 0.1) * STARTS)
        people = WEIGHTS * random.lognormal(0, unevenness, len(WEIGHTS))
        people *= expected / (people @ rates)
        events = random.poisson(people * rates, (DRAWS, len(rates))).astype(float)
        total, truth = weighted_sum(events, np.tile(WEIGHTS / people, (DRAWS, 1))), WEIGHTS @ rates
        for method, results in found.items():
            lower, upper = rate_limits(total, method, 0.05)  # no interval counts as a miss
            results.append(
                (
                    np.mean((lower <= truth) & (truth <= upper)),
                    np.nanmedian(upper - np.maximum(lower, 0)) / truth,
                )
            )
    return {method: np.array(results).T for method, results in found.items()}


if __name__ == "__main__":
    results = [coverage(*scenario) for scenario in SCENARIOS.values()]
    print(f"| Method | {' | '.join(SCENARIOS)} |\n|{'---|' * (len(SCENARIOS) + 1)}")
    for method in METHODS:
        cells = (
            f"{100 * hits.mean():.1f} ({100 * hits.min():.1f}), {np.median(width):.2f}"
            for hits, width in (r[method] for r in results)
        )
        print(f"| `{method}` | {' | '.join(cells)} |")
