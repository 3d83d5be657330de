"""Let each group keep its own oldest age band, as cancer registries' comparisons do.

A group whose data end with 75+ gets that band's rate at every age from 75. Its counts are shared
among the other groups' narrower bands in proportion to the standard's weights, which leaves both
its adjusted rate and that rate's variance as they are for the one wide band.
"""

from dataclasses import replace

import numpy as np

from agestd.errors import Caution, InputError, listing
from agestd.model.ages import OLDEST, Band, merge_overlaps
from agestd.model.arrays import Floats
from agestd.model.cells import ABSENT, Cells
from agestd.model.counts import filter_rows, report_columns
from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard, Standard
from agestd.model.table import Table

_SHARE_STEP = 2.0**-30  # shares that are multiples of this add up without rounding error


def with_own_oldest_bands(table: Table, standard: AnyStandard, settings: Settings) -> Table:
    """The table on bands that spare its groups from being merged into the widest open band."""
    table = filter_rows(table, settings)
    open_bands = [band for band in table.used_bands if band.is_open]
    if len(open_bands) < 2:
        note = "Keeping each group's own oldest band changes nothing: all end with the same one."
        return replace(table, notes=(*table.notes, note))
    _check(table, standard, settings, open_bands)
    assert isinstance(standard, Standard)
    top = max(open_bands)
    closed = [band for band in table.used_bands if not band.is_open]
    narrower = [*merge_overlaps(closed), top]
    bands = sorted({*table.bands, *narrower})
    cells = Cells.absent((len(table.keys), len(bands)))
    cells[:, [bands.index(band) for band in table.bands]] = table.cells
    for wide in open_bands[:-1]:
        parts = [band for band in narrower if wide.overlaps(band)]
        if merge_overlaps(parts, touching=True) != [wide]:
            raise InputError(
                f"The other groups' bands do not divide {wide} exactly, so the groups cannot "
                "keep their own oldest bands. Leave that option out."
            )
        _share_out(
            cells, bands.index(wide), list(map(bands.index, parts)), _shares(parts, standard)
        )
    caution = Caution(
        f"Each group keeps its own oldest band ({listing(open_bands, last='or')}). A wider one "
        "is adjusted less fully for age, so small differences between groups may come from that."
    )
    return replace(
        table,
        bands=tuple(bands),
        cells=cells,
        notes=(*table.notes, caution),
        **table.map_unaddable_arrays(lambda _: None),
    )


def _check(table: Table, standard: AnyStandard, settings: Settings, open_bands: list[Band]) -> None:
    """Refuse whatever would use the shared-out counts as if they had been observed."""
    reported = report_columns(table, settings)
    pools = any(len(labels) > 1 for name, labels in table.levels.items() if name not in reported)
    ages = settings.ages
    cuts_a_band = ages is not None and any(
        b.overlaps(ages) and not ages.holds(b) for b in open_bands
    )
    if pools or cuts_a_band or not table.has_counts or not isinstance(standard, Standard):
        raise InputError(
            "Groups can keep their own oldest bands only with counts, a standard population of "
            "fixed weights, no adding up of groups, and an age range that splits none of those "
            "bands."
        )


def _shares(parts: list[Band], standard: Standard) -> Floats:
    """Each part's share of the standard's weight, taking a band's weight as even over its ages."""
    weights = np.zeros(len(parts))
    for band, weight in zip(standard.bands, standard.by_layer.sum(axis=0), strict=True):
        end = min(band.end, OLDEST + 1)
        for index, part in enumerate(parts):
            years = max(0, min(end, part.end) - max(band.start, part.start))
            weights[index] += weight * years / (end - band.start)
    if not weights.any():  # the standard stops before these ages
        weights[:] = 1
    shares = np.round(weights / weights.sum() / _SHARE_STEP) * _SHARE_STEP
    shares[shares.argmax()] += 1 - shares.sum()
    return shares


def _share_out(cells: Cells, wide: int, parts: list[int], shares: Floats) -> None:
    """Move the counts of one column of the cells into several, in place."""
    series = np.flatnonzero(~cells.has(ABSENT)[:, wide])
    whole = cells[series, wide]
    for part, share in zip(parts, shares, strict=True):
        cells[series, part] = replace(
            whole,
            events=whole.events * share,
            population=whole.population * share,
            headroom=whole.headroom * share if share else np.zeros(len(series)),
            repeats=None if whole.repeats is None else whole.repeats * share,
        )
    cells[series, wide] = Cells.absent((len(series),))
