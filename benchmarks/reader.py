"""Read generated files: `python -m benchmarks.reader [FILES [FIRST_SEED]]`. None may be wrong."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.reading.generator import generate, outcome

OUTCOMES = ("right", "asked", "refused", "wrong")


def judge(seed: int) -> tuple[bool, str]:
    case = generate(seed)
    return bool(case.unknown), outcome(case)


if __name__ == "__main__":
    count, first = [*map(int, sys.argv[1:]), *(10_000, 1_000_000)[len(sys.argv) - 1 :]]
    seeds = range(first, first + count)
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(judge, seeds, chunksize=100))
    tally = Counter(results)
    print("| Files |", " | ".join(name.capitalize() for name in OUTCOMES), "|")
    for unknown, title in ((False, "In known words"), (True, "With a made-up word")):
        print(f"| {title} |", " | ".join(f"{tally[unknown, name]:,}" for name in OUTCOMES), "|")
    if wrong := [seed for seed, (_, name) in zip(seeds, results, strict=True) if name == "wrong"]:
        sys.exit(f"Wrong: seeds {wrong[:20]}")
