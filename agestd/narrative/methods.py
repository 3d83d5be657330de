"""A methods paragraph ready for a paper, with its references."""

from importlib.metadata import version
from typing import NamedTuple

from agestd.analysis.direct import Rates
from agestd.errors import listing
from agestd.methods.contrasts import ratio_method
from agestd.model.small_numbers import FEW_EVENTS, RULES
from agestd.narrative import adjusted_for, sentences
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
    "regression [1], weighted by the rates' standard errors where there were any, with parametric "
    "intervals. The findings use wider intervals that allow for correlation between neighbouring "
    "times, by averaging generalized least squares fits over their restricted likelihoods."
)


class _FurtherMethod(NamedTuple):
    """A method that a report's further section may have used."""

    phrase: str  # whose presence in that section shows that it was used
    reference: str  # a key of REFERENCES
    description: str
    needs_counts: bool = False  # the description speaks of a test or an interval


_FURTHER_METHODS = (
    _FurtherMethod(
        "Kitagawa",
        "kitagawa",
        "The gap between crude rates was split into age structure and rates by Kitagawa's method",
    ),
    _FurtherMethod(
        "Das Gupta", "das gupta", "Differences were split into additive parts by Das Gupta's method"
    ),
    _FurtherMethod(
        "Mantel",
        "mantel",
        "Age-specific ratios were summarized by the Mantel–Haenszel ratio and tested for "
        "homogeneity by Pearson's χ²",
        needs_counts=True,
    ),
    _FurtherMethod(
        "expected",
        "smr",
        "Observed events were compared with those expected at the reference's rates, which were "
        "treated as fixed",
    ),
    _FurtherMethod(
        "life expectancy",
        "chiang",
        "Life expectancy came from abridged life tables by Chiang's method, and gaps were split "
        "by Arriaga's",
    ),
    _FurtherMethod(
        "years of life lost",
        "ypll",
        "Years of life lost were counted from the middle of each band, with the weights rescaled "
        "under the age limit",
    ),
    _FurtherMethod(
        "end of the line",
        "slope",
        "The slope index is that of a line weighted by population, and the relative index the "
        "ratio of its ends",
    ),
    _FurtherMethod("Smooth", "marshall", "Ratios were smoothed by global empirical Bayes"),
    _FurtherMethod("Funnel", "funnel", "Outliers were judged against 95% and 99.8% funnel limits"),
    _FurtherMethod(
        "The average change is",
        "joinpoint",
        "Annual percent changes came from weighted log-linear joinpoint regression, with "
        "parametric intervals that the findings widen for correlation between neighbouring times",
        needs_counts=True,
    ),
    _FurtherMethod(
        "drift",
        "cohort",
        "Drifts and period and cohort rate ratios are estimable functions of the "
        "age-period-cohort model",
    ),
)


class _Citations:
    """The references of a paragraph, numbered in the order in which they are first cited."""

    def __init__(self) -> None:
        self.references: list[str] = []

    def cite(self, reference: str | None) -> str:
        """Return the mark to put in the text, such as " [2]", or nothing without a reference."""
        if reference is None:
            return ""
        if reference not in self.references:
            self.references.append(reference)
        return f" [{self.references.index(reference) + 1}]"


def methods_paragraph(rates: Rates, compared: bool, further: str = "") -> tuple[str, list[str]]:
    """Write the methods paragraph, and return it with its references in numbered order.

    `compared` says whether groups were compared. `further` is the text of any further section.
    """
    citations = _Citations()
    outcome = rates.subject.outcome
    parts = [
        f"The outcome was {outcome}." if outcome else None,
        _standardization(rates, citations),
        _filters(rates),
        _confidence_intervals(rates, citations),
    ]
    if compared and rates.are_counted:
        parts.append(_comparisons(rates, citations))
    parts.append(_small_numbers(rates, citations))
    for method in _FURTHER_METHODS:
        if method.phrase in further and (rates.are_counted or not method.needs_counts):
            parts.append(f"{method.description}{citations.cite(REFERENCES[method.reference])}.")
    parts.append(f"Calculations used agestd {version('agestd')}.")
    return sentences(*parts), citations.references


def _standardization(rates: Rates, citations: _Citations) -> str:
    settings, standard, bands = rates.settings, rates.strata.standard, rates.strata.counts.bands
    if standard.id in published():
        mark = citations.cite(f"{standard.citation}.")
        population = f"the {standard.name} standard population{mark}"
    else:
        population = f"a standard population defined for this analysis ({standard.name})"
    if len(bands) > 4:
        age_bands = f"{bands[0]}, {bands[1]}, …, {bands[-1]} ({len(bands)} in all)"
    else:
        age_bands = listing(bands)
    measure = "Proportions" if settings.is_proportion else "Rates"
    return (
        f"{measure} {settings.unit} for {rates.ages} were directly standardized by "
        f"{adjusted_for(rates)} to {population}, using the age bands {age_bands}."
    )


def _filters(rates: Rates) -> str | None:
    filters = [f"{name} = {listing(values, last='or')}" for name, values in rates.settings.where]
    return f"The data were limited to {listing(filters)}." if filters else None


def _confidence_intervals(rates: Rates, citations: _Citations) -> str:
    mark = citations.cite(REFERENCES.get(rates.settings.ci))
    if rates.strata.counts.rates_only:
        return "The data were rates without populations, so there are no confidence intervals."
    events = rates.subject.events
    if rates.strata.counts.weighted:
        return (
            f"The {events} were a survey's weighted totals. Their sampling error depends on the "
            "survey's design, so no confidence intervals were calculated."
        )
    if rates.strata.counts.estimates:
        return f"The {events} were modelled estimates, so no sampling error was calculated."
    return f"{rates.settings.level} confidence intervals used the {rates.method} method{mark}."


def _comparisons(rates: Rates, citations: _Citations) -> str:
    method = ratio_method(rates.settings.ci)
    text = (
        f"Ratios of standardized rates have {method} intervals"
        f"{citations.cite(REFERENCES.get(method))}, and differences have intervals recovered from "
        f"each rate's own limits{citations.cite(REFERENCES['difference'])}; groups were taken as "
        "independent. The tables' intervals make no allowance for multiple comparisons; where the "
        "text says that an interval was widened, that was by Bonferroni's correction."
    )
    if not rates.strata.counts.bands[0].is_named:
        text += (
            f" The comparison was repeated under {len(published())} published standard populations."
        )
    return text


def _small_numbers(rates: Rates, citations: _Citations) -> str | None:
    rule = rates.settings.small_numbers
    if rule:
        mark = citations.cite(REFERENCES.get(rule))
        return f"Rates were withheld by the {RULES[rule].name} rule{mark}."
    if rates.are_counted:
        events = rates.subject.events
        return f"Rates based on fewer than {FEW_EVENTS} {events} are marked as unreliable."
    return None
