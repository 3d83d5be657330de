"""What no choice of standard repairs: ratios that vary with age, and other confounders."""

from dataclasses import replace

from agestd.analysis.comparison import Comparison
from agestd.charts.by_age import rates_by_age
from agestd.charts.forest import adjustment_steps, ratios_by_age
from agestd.narrative import Finding
from agestd.narrative.compare import obstacle
from agestd.narrative.confounding import beyond_age_finding, beyond_age_table
from agestd.narrative.modification import crossing_warning, modification_finding
from pages.shell import app_settings, controls, datasets, display, live
from pages.shell.chips import standard_chips
from pages.shell.pair_choice import ratio_controls
from pages.shell.view import View


def effect_modification(view: View) -> None:
    """Show whether the pair's rate ratio changes with age."""
    view.require_two_groups()
    pair, rates = view.comparison, view.rates
    view.reproduce("compare", baseline=view.baseline)
    display.cautions([*rates.notes, crossing_warning(pair)])
    ratios = [] if obstacle(pair) else [ratios_by_age(pair)]
    pictures = [*ratios, rates_by_age(rates, view.pair, view.colours, log=True)]
    live.answer(modification_finding(pair), pictures, ratio_controls(view))
    if not controls.presenting():
        display.caption(
            "When the ratio itself changes with age, that is called effect modification. It is not "
            "an error to remove but a finding: report the rates by age. On a log scale, one "
            "constant ratio shows as parallel lines."
        )
        display.notes(rates.notes)


def other_confounders(view: View) -> None:
    """Compare adjusting for age alone with adjusting for a second factor as well."""
    factors = view.other_factors
    if not factors or len(view.rates.labels) < 2:
        display.finding(
            Finding(
                "Adjusting for age removes only age.",
                "Groups can also differ in smoking, income or anything else. To adjust for one of "
                "those, the data need two groups and a further column that is neither compared by "
                "nor filtered on.",
            )
        )
        datasets.offer_sample("smoking_towns")
        return
    factor = live.select("Also adjust for", app_settings.SECOND_FACTOR, factors)
    by_age, fully = _pair_adjusted_for(view), _pair_adjusted_for(view, factor.value)
    view.reproduce("direct", adjust_for=[factor.value])
    display.cautions(fully.rates.notes)
    live.answer(
        beyond_age_finding(by_age, fully),
        [] if obstacle(by_age) or obstacle(fully) else [adjustment_steps(by_age, fully)],
        [*standard_chips(view), factor, *ratio_controls(view)],
    )
    if not controls.presenting():
        display.table(beyond_age_table(by_age, fully))
        display.notes(fully.rates.notes)
        display.source(view.dataset)


def _pair_adjusted_for(view: View, *columns: str) -> Comparison:
    """The pair in focus, adjusted for age and for these columns."""
    rates = view.rates_under(replace(view.settings, adjust_for=columns))
    return Comparison.of_pair(rates, *view.pair)
