"""A methods paragraph ready for a paper, with its references."""

import re
from importlib.metadata import version

from agestd.analysis.direct import Rates
from agestd.errors import listing
from agestd.methods.contrasts import ratio_method
from agestd.model.small_numbers import FEW_EVENTS, RULES
from agestd.narrative import sentences
from agestd.standards import published

REFERENCES = {
    "fay-feuer": "Fay MP, Feuer EJ (1997). Statistics in Medicine 16:791–801.",
    "tiwari": (
        "Tiwari RC, Clegg LX, Zou Z (2006). Statistical Methods in Medical Research 15:547–69."
    ),
    "mid-p": "Fay MP, Kim S (2017). Biometrical Journal 59:377–87.",
    "dobson": (
        "Dobson AJ, Kuulasmaa K, Eberle E, Scherer J (1991). Statistics in Medicine 10:457–62."
    ),
    "Fay F": "Fay MP (1999). Communications in Statistics, Theory and Methods 28:2141–60.",
    "difference": "Zou GY, Donner A (2008). Statistics in Medicine 27:1693–702.",
    "nchs": "Parker JD, Talih M, Irimata KE, et al. (2023). Vital and Health Statistics 2(200).",
    "kitagawa": "Kitagawa EM (1955). Journal of the American Statistical Association 50:1168–94.",
    "das gupta": (
        "Das Gupta P (1993). Standardization and Decomposition of Rates. US Census Bureau."
    ),
    "mantel": "Greenland S, Robins JM (1985). Biometrics 41:55–68.",
    "smr": "Breslow NE, Day NE (1987). Statistical Methods in Cancer Research, Volume II. IARC.",
    "chiang": "Chiang CL (1984). The Life Table and Its Applications. Krieger.",
    "ypll": "Gardner JW, Sanborn JS (1990). Epidemiology 1:322–9.",
    "slope": "Mackenbach JP, Kunst AE (1997). Social Science and Medicine 44:757–71.",
    "marshall": "Marshall RJ (1991). Applied Statistics 40:283–94.",
    "funnel": "Spiegelhalter DJ (2005). Statistics in Medicine 24:1185–202.",
    "joinpoint": "Kim HJ, Fay MP, Feuer EJ, Midthune DN (2000). Statistics in Medicine 19:335–51.",
    "cohort": (
        "Rosenberg PS, Check DP, Anderson WF (2014). Cancer Epidemiology, Biomarkers and "
        "Prevention 23:2296–302."
    ),
}
REFERENCES["Tiwari F"] = REFERENCES["tiwari"]
READY_MADE_METHODS = (
    "The rates were used as given. Annual percent changes came from log-linear joinpoint "
    "regression "
    "[1], weighted by the rates' standard errors where there were any, with parametric intervals."
)
# A phrase in a report's further sections shows that the method was used.
_FURTHER = (
    (
        "Kitagawa",
        "kitagawa",
        "The gap between crude rates was split into age structure and rates by Kitagawa's method",
    ),
    ("Das Gupta", "das gupta", "Differences were split into additive parts by Das Gupta's method"),
    (
        "Mantel",
        "mantel",
        "Age-specific ratios were summarized by the Mantel–Haenszel ratio and tested for "
        "homogeneity by Pearson's χ²",
    ),
    (
        "expected",
        "smr",
        "Observed events were compared with those expected at the reference's rates, which were "
        "treated as fixed",
    ),
    (
        "life expectancy",
        "chiang",
        "Life expectancy came from abridged life tables by Chiang's method, and gaps were split "
        "by Arriaga's",
    ),
    (
        "years lost",
        "ypll",
        "Years of life lost were counted from the middle of each band, with the weights rescaled "
        "under the age limit",
    ),
    (
        "end of the line",
        "slope",
        "The slope index is that of a line weighted by population, and the relative index the "
        "ratio of its ends",
    ),
    ("Smooth", "marshall", "Ratios were smoothed by global empirical Bayes"),
    ("Funnel", "funnel", "Outliers were judged against 95% and 99.8% funnel limits"),
    (
        "joinpoint",
        "joinpoint",
        "Annual percent changes came from weighted log-linear joinpoint regression, with "
        "parametric intervals",
    ),
    (
        "drift",
        "cohort",
        "Drifts and period and cohort rate ratios are estimable functions of the "
        "age-period-cohort model",
    ),
)


def methods_paragraph(rates: Rates, compared: bool, further: str = "") -> tuple[str, list[str]]:
    settings, strata, cited = rates.settings, rates.strata, dict[str, int]()

    def cite(reference: str | None) -> str:
        return f" [{cited.setdefault(reference, len(cited) + 1)}]" if reference else ""

    standard, is_published = strata.standard, strata.standard.id in published()
    named = (
        f"the {standard.name} standard population{cite(standard.citation + '.')}"
        if is_published
        else f"a standard population defined for this analysis ({standard.name})"
    )
    bands, layers = strata.counts.bands, list(strata.counts.layers.columns)
    chosen = listing(f"{name} = {listing(values, last='or')}" for name, values in settings.where)
    rule = RULES.get(settings.small_numbers or "")
    named_bands = listing(bands)
    if len(bands) > 4:
        named_bands = f"{bands[0]}, {bands[1]}, …, {bands[-1]} ({len(bands)} in all)"
    ratio = ratio_method(settings.ci)
    parts = [
        f"{'Proportions' if settings.is_proportion else 'Rates'} {settings.unit} for "
        f"{rates.ages} were directly standardized by {listing(['age', *layers])} to {named}, "
        "using the age bands "
        f"{named_bands}.",
        f"The data were limited to {chosen}." if chosen else "",
        f"{settings.level} confidence intervals used the {rates.method} "
        f"method{cite(REFERENCES.get(settings.ci))}.",
    ]
    if strata.counts.rates_only:
        parts[-1] = "The data were rates without populations, so there are no intervals."
    elif strata.counts.estimates:
        parts[-1] = "The events were modelled estimates, so no sampling error was calculated."
    elif compared:
        parts.append(
            f"Ratios of standardized rates have {ratio} intervals{cite(REFERENCES.get(ratio))}, "
            "and differences have intervals recovered from each rate's own "
            f"limits{cite(REFERENCES['difference'])}; groups were taken as independent, and no "
            "allowance was made in them for multiple comparisons."
        )
        if not bands[0].is_named:
            parts.append(
                f"The comparison was repeated under {len(published())} published standard "
                "populations."
            )
    parts.append(
        (
            f"Rates were withheld by the {rule.name} "
            f"rule{cite(REFERENCES.get(settings.small_numbers or ''))}."
        )
        if rule
        else f"Rates based on fewer than {FEW_EVENTS} events are marked as unreliable."
        * rates.are_counted
    )
    parts += [
        f"{sentence}{cite(REFERENCES[key])}."
        for phrase, key, sentence in _FURTHER
        if phrase in further and (rates.are_counted or not re.search("interval|tested", sentence))
    ]
    return sentences(*parts, f"Calculations used agestd {version('agestd')}."), list(cited)
