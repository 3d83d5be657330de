"""Units that belong to some rows only."""

from collections.abc import Sequence

from agestd.errors import quoted
from agestd.reading.context import Context
from agestd.reading.detecting import evidence
from agestd.reading.detecting.fields import Field, having
from agestd.reading.detecting.quantities import COUNTS, Quantity, of_role
from agestd.reading.detecting.row_kinds import names_the_unit
from agestd.reading.detecting.unit_answers import answer_for
from agestd.reading.labels.headings import beside_measure, measures_in, role_of
from agestd.reading.labels.units import StatedUnit, read_units
from agestd.reading.recipe import Meaning

_UNIT_HINT = (
    r"(?i)[(\[,].*(000|thous|mill|hundred|lakh|tsd|taus|tus[ei]n|migl|\bk\)|\bmn\b)|\b(in|per"
    r"|x) ?(thous|mill|1[ ,.]?000)"
)


def scale_by_labels(
    quantities: Sequence[Quantity], fields: Sequence[Field], context: Context
) -> None:
    """A unit in a row's label, or in the heading of its block, belongs to those rows."""
    counts = [q for q in quantities if q.role in COUNTS]
    for field in having(fields, "group", "cause", "ignore"):
        if field.numeric or field.meanings or len(field.column.used) < 2 or not counts:
            continue
        of_units = names_the_unit(field) and not having(fields, "measure")
        if field.role == "ignore" and not of_units:
            continue
        hinted = (
            field.column.levels if of_units else field.column.matching(_UNIT_HINT, needs="([, ")
        )
        for label in hinted[:500]:
            said = answer_for(label, "", context) or read_units(
                f"x ({label})" if of_units else label
            )
            if said.scale or said.per or (of_units and said.doubt):
                _scale_rows(field, label, said, counts, context)


def _scale_rows(
    field: Field, label: str, said: StatedUnit, counts: Sequence[Quantity], context: Context
) -> None:
    named = measures_in(said.rest) & {q.role for q in counts}
    roles = named or {q.role for q in counts}
    if (
        len(roles) > 1
        and not named
        and evidence.crude(counts, field.column.where(label.__eq__)) > evidence.HIGHEST_USUAL_RISK
    ):
        roles = {"population"}
    if said.scale == 1 or (said.scale and len(roles) == 1):
        role = min(roles)
        scale = said.scale / of_role(counts, role)[0].scale if said.scale != 1 else 1
        name = "" if names_the_unit(field) or role_of(label) else beside_measure(label, True)
        field.meanings[label] = Meaning(role, scale, name)
        if scale != 1:
            context.note(f"The {role} of {quoted(label)} was multiplied by {said.scale:,.10g}.")
    else:
        context.ask(
            f"the label {quoted(label)} gives a unit, and it is not clear for which numbers. Put "
            "the unit in a column's heading, or say that it changes nothing.",
            "units",
            {"It changes nothing": {label: 1}},
        )
