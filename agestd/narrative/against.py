"""Findings about groups set against the whole or the rest."""

from agestd.analysis.against import WithWhole
from agestd.analysis.claims import clear_gaps
from agestd.analysis.comparison import ABOVE, BELOW, Comparison
from agestd.narrative import Finding

MARKS = {ABOVE: "▲", BELOW: "▼"}


def partner(pairs: Comparison) -> str:
    return "the whole" if isinstance(pairs, WithWhole) else "the rest"


def marks_of(pairs: Comparison, size: int) -> list[str]:
    """For each of the first `size` groups of its rates."""
    marks = dict(zip(pairs.groups.tolist(), pairs.positions, strict=True))
    return [MARKS.get(marks.get(group, ""), "") for group in range(size)]


def against_finding(pairs: Comparison, noun: str = "rate") -> Finding:
    placed, whom = sum(map(bool, pairs.positions)), partner(pairs)
    above, below = pairs.positions.count(ABOVE), pairs.positions.count(BELOW)
    lead = f"Of {placed:,} groups, the adjusted {noun} is"
    if not placed:
        return Finding(f"No group can be compared with {whom}.")
    if not pairs.rates.are_counted:
        return Finding(f"{lead} above {whom}'s for {above:,} (▲) and below it for {below:,} (▼).")
    clear, ratios, settings = clear_gaps(pairs), pairs.ratio.estimate, pairs.rates.settings
    detail = (
        f"By their own {settings.level} intervals: {above:,} above (▲), {below:,} below (▼) "
        f"and {placed - above - below:,} not clearly different."
        + f" Chance alone would mark about {settings.alpha * placed:,.0f}."
        * (settings.alpha * placed >= 1)
    )
    if not clear.any():
        return Finding(
            f"Among {placed:,} groups, chance could explain each one's gap from {whom}.", detail
        )
    return Finding(
        f"{lead} clearly above {whom}'s for {(clear & (ratios > 1)).sum():,} and clearly below for "
        f"{(clear & (ratios < 1)).sum():,}, allowing for their number.",
        detail,
    )
