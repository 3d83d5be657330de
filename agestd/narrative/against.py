"""Findings that compare each group with the whole population, or with the rest of it."""

from agestd.analysis.against import WithWhole
from agestd.analysis.claims import clear_gaps
from agestd.analysis.comparison import ABOVE, BELOW, Comparison
from agestd.narrative import Finding

MARKS = {ABOVE: "▲", BELOW: "▼"}


def partner(pairs: Comparison) -> str:
    """Name what each group is compared with: "the whole" or "the rest"."""
    return "the whole" if isinstance(pairs, WithWhole) else "the rest"


def marks_of(pairs: Comparison, size: int) -> list[str]:
    """Give each of the first `size` groups its mark: ▲ for above, ▼ for below, or a blank."""
    marks = {
        group: MARKS[position]
        for group, position in zip(pairs.groups.tolist(), pairs.positions, strict=True)
        if position in MARKS
    }
    return [marks.get(group, "") for group in range(size)]


def against_finding(pairs: Comparison) -> Finding:
    """Count the groups above and below. The headline allows for multiple comparisons."""
    compared = sum(1 for position in pairs.positions if position)
    baseline = partner(pairs)
    if not compared:
        return Finding(f"No group can be compared with {baseline}.")

    lead = f"Of {compared:,} groups, the adjusted {pairs.rates.rate_name} is"
    if not pairs.rates.are_counted:
        above, below = pairs.positions.count(ABOVE), pairs.positions.count(BELOW)
        return Finding(
            f"{lead} above {baseline}'s for {above:,} (▲) and below it for {below:,} (▼)."
        )

    significant, ratios = clear_gaps(pairs), pairs.ratio.estimate
    if significant.any():
        headline = (
            f"{lead} clearly above {baseline}'s for {(significant & (ratios > 1)).sum():,} and "
            f"clearly below for {(significant & (ratios < 1)).sum():,}, allowing for their number."
        )
    else:
        headline = (
            f"Among {compared:,} groups, chance could explain each one's gap from {baseline}."
        )
    return Finding(headline, _uncorrected_counts(pairs, compared))


def _uncorrected_counts(pairs: Comparison, compared: int) -> str:
    """Count the marks, which come from confidence intervals taken one at a time."""
    settings = pairs.rates.settings
    above, below = pairs.positions.count(ABOVE), pairs.positions.count(BELOW)
    text = (
        f"By their own {settings.level} intervals: {above:,} above (▲), {below:,} below (▼) "
        f"and {compared - above - below:,} not clearly different."
    )
    expected_by_chance = settings.alpha * compared
    if expected_by_chance >= 1:
        text += f" Chance alone would mark about {expected_by_chance:,.0f}."
    return text
