"""The options that an analysis accepts but cannot use, and the note that says so.

All analyses take the same options, so that one set can be passed to each. An option that would be
ignored gets a note. One whose absence could mislead, such as a small-number rule, raises an error
in the analysis itself.
"""

from collections.abc import Mapping
from dataclasses import replace

from agestd.errors import listing
from agestd.model.settings import Settings
from agestd.model.table import Table

NAMES = {
    "per": "the unit (per)",
    "ci": "the interval method (ci)",
    "confidence_level": "the confidence level",
    "measure": "the measure",
    "spread_unknown_age": "spreading events of unknown age",
}
# For each analysis, the options that change none of its figures on any data, and why.
_IDLE_IN = {
    "decompose": dict.fromkeys(
        ["ci", "confidence_level", "measure"], "the parts of a gap have no confidence intervals"
    ),
    "indirect": {"measure": "observed and expected events are compared in the same way for both"},
    "inequality": {"ci": "the indices have their own method, and only the picture's rates use it"},
    "life_expectancy": {"per": "life expectancy is in years"},
    "trend": {
        "per": "changes are in percent, and only the picture's rates have a unit",
        "ci": "the fit has its own method, and only the picture's rates use it",
    },
}


def chosen_options(arguments: Mapping[str, object]) -> list[str]:
    """Those of the options that could be idle which have been given other than their default."""
    chosen = []
    for name in NAMES:
        default = None if name == "ci" else getattr(Settings, name)
        if arguments.get(name) not in (None, default):
            chosen.append(name)
    return chosen


def noting_idle_options(analysis: str, table: Table, arguments: Mapping[str, object]) -> Table:
    """The table with a note for each reason why a chosen option will change no figure."""
    if table.is_ready_made:  # only a trend takes these, and it says what they cannot use
        return table
    reasons = _IDLE_IN.get(analysis, {}) | _idle_without_counts(table)
    if arguments.get("small_numbers"):  # a rule can differ for rates and proportions
        reasons.pop("measure", None)
    names_by_reason: dict[str, list[str]] = {}
    for option in chosen_options(arguments):
        if option in reasons:
            names_by_reason.setdefault(reasons[option], []).append(NAMES[option])
    notes = [
        f"No figure in the table depends on {listing(names, last='or')}: {reason}."
        for reason, names in names_by_reason.items()
    ]
    return replace(table, notes=(*table.notes, *notes)) if notes else table


def _idle_without_counts(table: Table) -> dict[str, str]:
    """The options that need real counts, with the reason, if the table has none."""
    reasons = {}
    if table.holds == {"rate"}:
        what = "rates without a population"
        reasons["spread_unknown_age"] = "rates without a population have no events to spread"
    elif table.estimates:
        what = "weighted totals" if table.weighted else "estimates"
    else:
        return {}
    no_intervals = f"{what} have no confidence intervals"
    reasons |= dict.fromkeys(["ci", "confidence_level", "measure"], no_intervals)
    return reasons
