"""Spreadsheet formulas for the confidence interval of a directly standardized rate."""

from typing import NamedTuple

from agestd.model.settings import Settings

# Both come from the workbook's About sheet.
PER = "About!$B$2"
_TAIL = "(1-About!$B$3)/2"
_Z = f"NORMSINV(1-{_TAIL})"


class Formula(NamedTuple):
    """A cell's formula. Only these are written as formulas, so no label can ever run as one."""

    text: str
    value: float  # shown by viewers that do not recalculate


class Limits(NamedTuple):
    """The formulas of the two confidence limits."""

    lower: str
    upper: str


def limit_formulas(
    settings: Settings, rate: str, error: str, events: str, rises: str
) -> Limits | None:
    """Write the limits for the chosen method, or return None for mid-p, which has no formula.

    The arguments are the addresses of the adjusted rate, its standard error, the total events, and
    the range that holds the rise in the rate for one more event in each stratum.
    """
    if settings.ci == "fay-feuer":
        return _gamma(rate, error, f"MAX({rises})", f"MAX({rises})^2")
    if settings.ci == "tiwari":
        strata = f'COUNTIF({rises},">0")'
        return _gamma(rate, error, f"SUM({rises})/{strata}", f"SUMSQ({rises})/{strata}")
    if settings.ci == "dobson":
        return _dobson(rate, error, events)
    if settings.ci == "normal":
        return _normal(rate, error, settings.is_proportion)
    if settings.ci == "log-normal":
        return _logit(rate, error) if settings.is_proportion else _log_normal(rate, error)
    return None


def _gamma(rate: str, error: str, added_mean: str, added_variance: str) -> Limits:
    """Write gamma limits. The upper one adds the mean and variance of one more event."""
    mean, variance = f"({rate}+{added_mean})", f"({error}^2+{added_variance})"
    return Limits(
        f"=IF({rate}=0,0,GAMMAINV({_TAIL},{rate}^2/{error}^2,{error}^2/{rate}))",
        f"=GAMMAINV(1-{_TAIL},{mean}^2/{variance},{variance}/{mean})",
    )


def _dobson(rate: str, error: str, events: str) -> Limits:
    """Write Dobson's limits, which rescale the exact Poisson limits of the total events."""
    scale = f"{error}/SQRT({events})"
    return Limits(
        f"=MAX(0,{rate}+{scale}*(GAMMAINV({_TAIL},{events},1)-{events}))",
        f"={rate}+{scale}*(GAMMAINV(1-{_TAIL},{events}+1,1)-{events})",
    )


def _normal(rate: str, error: str, is_proportion: bool) -> Limits:
    upper = f"{rate}+{_Z}*{error}"
    if is_proportion:
        upper = f"MIN({PER},{upper})"
    return Limits(f"=MAX(0,{rate}-{_Z}*{error})", f"={upper}")


def _log_normal(rate: str, error: str) -> Limits:
    margin = f"{_Z}*{error}/{rate}"
    return Limits(f"={rate}*EXP(-{margin})", f"={rate}*EXP({margin})")


def _logit(rate: str, error: str) -> Limits:
    odds_against = f"({PER}/{rate}-1)"
    margin = f"{_Z}*{error}/({rate}*(1-{rate}/{PER}))"
    return Limits(
        f"={PER}/(1+{odds_against}*EXP({margin}))", f"={PER}/(1+{odds_against}*EXP(-{margin}))"
    )
