"""The detail behind adjusted rates: each band's rate, the working, and the cumulative risk."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates
from agestd.methods.cumulative import cumulative_risk
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import Floats, Ints, divide
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS, NO_POPULATION
from agestd.model.table import with_keys

LIFETIME = Band(0, 75)


def age_specific(rates: Rates, groups: Sequence[int] | Ints | None = None) -> pd.DataFrame:
    """One row per group and stratum, with the arithmetic of the direct method."""
    strata = rates.strata
    chosen = np.arange(len(rates.labels)) if groups is None else np.asarray(groups, dtype=int)
    cells, specific = strata.cells[chosen], rates.specific[chosen]
    withheld = np.isnan(specific) & ~strata.unknown[chosen]
    events = np.where(cells.has(ABSENT | HIDDEN | NO_EVENTS) | withheld, np.nan, cells.events)
    population = np.where(cells.has(ABSENT | NO_POPULATION), np.nan, cells.population)
    if strata.counts.rates_only:
        events = population = np.full(events.shape, np.nan)
    countable = np.where(np.isnan(specific) | (cells.population == 0), np.nan, events)
    lower, upper = rates.simple_limits(countable / cells.clustering(), strata.effective(chosen)[1])
    weights = np.broadcast_to(strata.weights, specific.shape)
    columns = {
        "age": np.tile(strata.names, len(chosen)),
        "events": events,
        "population": population,
        "rate": specific,
        "lower": lower,
        "upper": upper,
        "share": divide(population, population.sum(axis=1, keepdims=True)),
        "weight": weights,
        "contribution": weights * specific,
    }
    keys = strata.counts.keys.iloc[np.repeat(chosen, len(strata.bands))]
    return with_keys(keys, {name: values.ravel() for name, values in columns.items()})


def risk_to_74(rates: Rates, alpha: float | None = None) -> dict[str, Floats]:
    """Cumulative risk from birth to 74, as a proportion; NaN unless those ages are all known."""
    counts, settings = rates.unmerged, rates.settings
    inside = np.array([LIFETIME.holds(band) for band in counts.bands])
    counts = counts.keep_bands(inside)
    columns = np.full((3, len(rates.labels)), np.nan)
    first_events = not settings.is_proportion and counts.cells.repeats is None
    if merge_overlaps(counts.bands, touching=True) == [LIFETIME] and first_events:
        cells = counts.cells
        population = cells.population.sum(axis=1) / counts.inflation[:, None]
        known = ~cells.gaps.any(axis=(1, 2)) & population.all(axis=1) & ~rates.withheld
        years = np.array([band.years for band in counts.bands], dtype=float)
        columns[:, known] = cumulative_risk(
            cells.events.sum(axis=1)[known],
            population[known],
            years,
            settings.ci,
            alpha or settings.alpha,
        )
    if not counts.are_counted:
        columns[1:] = np.nan
    return dict(zip(("risk_to_74", "risk_lower", "risk_upper"), columns, strict=True))
