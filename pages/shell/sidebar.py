"""The sidebar's controls, which turn the visitor's choices into a `View`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Flag, auto
from typing import NamedTuple

from agestd.analysis.direct import DEFAULT_STANDARD
from agestd.errors import InputError
from agestd.model.ages import Band, merge_overlaps
from agestd.model.counts import filter_rows
from agestd.model.settings import METHODS, PROPORTION_METHODS, Settings
from agestd.model.table import Table
from agestd.standards import published
from pages.shell import app_settings, choices, controls, datasets
from pages.shell.datasets import Dataset
from pages.shell.grouping import Grouping, choose_groups, choose_whole, trend_time
from pages.shell.remembering import cached
from pages.shell.standard_choice import choose_standard, edit_standard
from pages.shell.view import View, with_groups_by


class Offers(Flag):
    """The sidebar's controls. A page offers only those that change something on it."""

    NOTHING = 0
    DATA = auto()
    GROUPS = auto()  # with the age range and "More"
    UNIT = auto()
    INTERVAL = auto()
    STANDARD_LIST = auto()
    STANDARD_EDITOR = auto()
    # A picture of adjusted rates has the standards as chips, so it needs no list of them.
    USUAL = DATA | GROUPS | UNIT | INTERVAL | STANDARD_EDITOR


# Gives the reason why a table does not suit a page, or None if it does.
WhyUnsuitable = Callable[[Table], str | None]


class Sidebar(NamedTuple):
    view: View
    offers: Offers
    unsuitable: str | None  # why the data do not suit the page
    snapshot: controls.Snapshot  # differs whenever the sidebar must be drawn again


def choose_view(
    offers: Offers, why_unsuitable: WhyUnsuitable, grouping: Grouping, draw: bool
) -> Sidebar:
    """Go through the sidebar's controls. Without `draw`, they only give their values."""
    with controls.snapshot(draw) as snapshot, controls.visible_if(not controls.presenting()):
        with controls.visible_if(Offers.DATA in offers):
            dataset = _choose_data()
        unsuitable = why_unsuitable(dataset.table) if Offers.GROUPS in offers else None
        # No setting can mend data of the wrong kind, so none is then offered.
        view = choose_settings(dataset, Offers.NOTHING if unsuitable else offers, grouping)
    snapshot.controls.append(("Present", controls.presenting()))  # which hides the whole sidebar
    return Sidebar(view, offers, unsuitable, snapshot)


def _choose_data() -> Dataset:
    name, dataset = datasets.current()
    titles = {
        key: f"Yours: {offered.title}" if key == app_settings.UPLOAD else offered.title
        for key, offered in datasets.on_offer().items()
    }
    controls.select("Data", app_settings.DATA, titles, name, on_change=choices.switch_data)
    return dataset


def choose_settings(dataset: Dataset, offers: Offers, grouping: Grouping) -> View:
    """Every setting takes effect, but only the controls in `offers` are shown."""
    table = dataset.table
    with controls.visible_if(Offers.GROUPS in offers):
        settings = choose_groups(table, grouping)
    if table.is_ready_made:
        return View(dataset, published()[DEFAULT_STANDARD], settings)

    # In a trend, each group in each year could be the standard.
    time = trend_time(table) if grouping is Grouping.OVER_TIME else None
    with controls.visible_if(Offers.STANDARD_LIST in offers):
        standard, standard_groups = choose_standard(
            table, with_groups_by(settings, time) if time else settings
        )
    with controls.visible_if(Offers.UNIT in offers):
        per = float(controls.select("Unit", app_settings.UNIT))

    bands = cached(("bands", table, settings.where), lambda: _bands_in_view(table, settings))
    with controls.visible_if(Offers.GROUPS in offers):
        ages = controls.age_range("Age range", app_settings.AGES, bands)
        settings = replace(settings, per=per, ages=ages)
        with controls.folded("More", "more"):
            settings = choose_whole(table, settings)
            settings = _choose_intervals(table, settings, Offers.INTERVAL in offers)
            settings = _choose_handling_of_gaps(table, settings, bands)

    view = View(dataset, standard, settings, standard_groups, time)
    with controls.visible_if(Offers.STANDARD_EDITOR in offers):
        if controls.button("Edit or upload a standard", type="tertiary", icon=":material/edit:"):
            edit_standard(view)
    return view


def _bands_in_view(table: Table, settings: Settings) -> list[Band]:
    try:
        return merge_overlaps(filter_rows(table, settings).used_bands)
    except InputError:  # the page reports that the filters leave nothing
        return merge_overlaps(table.bands)


def _choose_intervals(table: Table, settings: Settings, offers_method: bool) -> Settings:
    measure = controls.select("The events are", app_settings.MEASURE)
    methods = PROPORTION_METHODS if measure == "proportion" else METHODS
    titles = {key: name[0].upper() + name[1:] for key, name in methods.items()}
    with controls.visible_if(not table.estimates):  # modelled estimates get no intervals
        with controls.visible_if(offers_method):
            method = controls.select("Interval method", app_settings.INTERVAL_METHOD, titles)
        level = controls.select("Confidence level", app_settings.CONFIDENCE_LEVEL)
    return replace(settings, measure=measure, ci=method, confidence_level=float(level) / 100)


def _choose_handling_of_gaps(table: Table, settings: Settings, bands: Sequence[Band]) -> Settings:
    """Small numbers, suppressed or missing counts, and events of unknown age."""
    rule = controls.select("Small numbers", app_settings.SMALL_NUMBER_RULE)
    band_starts = controls.several(
        "Wider bands start at",
        app_settings.WIDER_BANDS,
        [f"{band.start:g}" for band in bands[1:] if not band.is_named],
        placeholder="The data's own bands",
    )
    fill = controls.select("Hidden or missing counts", app_settings.FILL)
    spread = False
    if table.unknown_age.any():
        spread = controls.toggle("Spread events of unknown age", app_settings.SPREAD_UNKNOWN_AGE)
    return replace(
        settings,
        small_numbers=None if rule == "flag" else rule,
        bands=tuple(sorted(map(int, band_starts))),
        fill=None if fill == "none" else fill,
        spread_unknown_age=spread,
    )
