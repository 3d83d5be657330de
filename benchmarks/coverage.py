"""How often each kind of 95% confidence interval holds the truth, in made-up populations."""

from itertools import product

import numpy as np

from agestd.methods.intervals import rate_limits
from agestd.methods.poisson import count_limits
from agestd.methods.smoothing import smooth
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
SPREADS = (0.05, 0.1, 0.2, 0.4)  # standard deviations of the true SMRs
# How many events each person has, among those who have any.
REPEATS = {
    "Two on average": lambda random, size: random.geometric(0.5, size),
    "One in 5 has five": lambda random, size: np.where(random.random(size) < 0.2, 5, 1),
    "A long tail": lambda random, size: random.logseries(0.85, size),
    "One in 20 has ten": lambda random, size: np.where(random.random(size) < 0.05, 10, 1),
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


def of_smoothed(groups, expected, spread, draws=DRAWS):
    """The coverage of smoothed SMRs, when each group expects within a third of `expected`."""
    random, hits = np.random.default_rng(12), []
    for _ in range(draws):
        means = expected * random.uniform(2 / 3, 4 / 3, groups)
        truth = random.gamma(spread**-2, spread**2, groups)
        found = smooth(random.poisson(means * truth).astype(float), means, 0.05)
        hits.append((found.lower <= truth) & (truth <= found.upper))
    return np.mean(hits)


def of_repeats(people, pattern, draws=5 * DRAWS, bands=6):
    """The coverage of an adjusted rate and of an SMR, when about `people` have any events."""
    random, events_each = np.random.default_rng(13), REPEATS[pattern]
    persons = random.poisson(people / bands, (draws, bands))
    counts = events_each(random, (draws, bands, persons.max()))
    counts = np.where(np.arange(persons.max()) < persons[..., None], counts, 0).astype(float)
    events, variance = counts.sum(axis=2), (counts**2).sum(axis=2)
    mean_events = people * events_each(random, 1_000_000).mean()

    steps = random.lognormal(0, 0.3, bands)
    total = weighted_sum(events, np.tile(steps, (draws, 1)), variance=variance)
    lower, upper = rate_limits(total, "fay-feuer", 0.05)
    true_rate = mean_events * steps.mean()
    of_rate = np.mean((lower <= true_rate) & (true_rate <= upper))

    clustering = np.maximum(variance.sum(axis=1), 1) / np.maximum(events.sum(axis=1), 1)
    lower, upper = clustering * count_limits(events.sum(axis=1) / clustering, 0.05)
    return of_rate, np.mean((lower <= mean_events) & (mean_events <= upper))


def print_table(corner, headings, rows):
    print(f"| {corner} | {' | '.join(headings)} |\n|{'---|' * (len(headings) + 1)}")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")
    print()


def print_methods():
    results = [coverage(*scenario) for scenario in SCENARIOS.values()]
    rows = {}
    for method in METHODS:
        rows[f"`{method}`"] = [
            f"{100 * hits.mean():.1f} ({100 * hits.min():.1f}), {np.median(width):.2f}"
            for hits, width in (result[method] for result in results)
        ]
    print_table("Method", list(SCENARIOS), rows)


def print_smoothed():
    rows = {}
    for groups, expected in product((8, 30, 100), (3, 15, 200)):
        shares = [of_smoothed(groups, expected, spread) for spread in SPREADS]
        rows[f"{groups}, {expected}"] = [f"{100 * share:.1f}" for share in shares]
    print_table("Groups, expected events", [f"SD {spread}" for spread in SPREADS], rows)


def print_repeats():
    sizes, rows = (10, 30, 100), {}
    for pattern in REPEATS:
        shares = [of_repeats(people, pattern) for people in sizes]
        rows[pattern] = [f"{100 * rate:.1f}, {100 * smr:.1f}" for rate, smr in shares]
    print_table("Events per person", [f"{people} people" for people in sizes], rows)


if __name__ == "__main__":
    print_methods()
    print_smoothed()
    print_repeats()
