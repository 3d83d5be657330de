"""The public function that turns a result into an Altair chart."""

from typing import TYPE_CHECKING

from agestd.errors import InputError, not_among
from agestd.model.arguments import public
from agestd.model.result import Result
from agestd.narrative.subject import credit

if TYPE_CHECKING:
    import altair


@public
def chart(result: Result, kind: str | None = None) -> "altair.LayerChart":
    """An Altair chart of a result, with its data inside. Show it in a notebook, or `.save()` it.

    Parameters
    ----------
    result
        From any analysis, such as `direct` or `trend`.
    kind
        Another view of it, such as "by_age". A wrong name lists those that the result has. A view
        of one group or pair takes the first; pick another with `where` in the analysis.

    Returns
    -------
    An `altair.LayerChart`.

    Examples
    --------
    >>> import agestd
    >>> rates = agestd.direct("sample:sweden_kazakhstan")
    >>> agestd.chart(rates, "by_age").to_dict()["title"]["text"]
    'Age-specific death rate'
    """
    from agestd.charts.kinds import kinds_of, subject_of  # Altair is slow to import

    kinds = kinds_of(result)
    if kind == "map" and kind not in kinds:
        raise InputError(
            "A map needs a result of direct or indirect with one group for each country, US state "
            "or US county, by name or code. Codes need a heading such as country, state or fips."
        )
    if kind is None:
        kind = next(iter(kinds))
    elif kind not in kinds:
        raise not_among("chart of this result called", kind, kinds)
    picture = kinds[kind]()
    return picture.credited(credit(subject_of(result))).to_altair()
