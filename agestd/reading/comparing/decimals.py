"""Choose between the two readings of a number such as 1.234."""

from collections.abc import Sequence
from dataclasses import replace

from agestd.errors import quoted
from agestd.model.table import Table
from agestd.reading.combining.files import Reading
from agestd.reading.comparing.scoring import is_plausible
from agestd.reading.context import Context
from agestd.reading.files.sources import File


def read_settling_decimals(
    files: Sequence[File], population: Sequence[File], reading: Reading
) -> Table:
    """Read the files, and read them a second way if a number like 1.234 is ambiguous."""
    table = reading.table(files, population)
    for piece in reading.pieces:
        example = piece.context.ambiguous_number
        if example is not None:
            second = replace(reading.afresh(reading.corrections), decimal_marks=".,")
            return _choose(table, second.table(files, population), example, piece.context)
    return table


def _choose(as_thousands: Table, as_decimals: Table, example: str, context: Context) -> Table:
    """Take the reading that makes sense, or ask when both do."""
    mark = "." if "." in example else ","
    decimals_plausible = is_plausible(as_decimals)
    if decimals_plausible != is_plausible(as_thousands):
        is_decimal, reason = decimals_plausible, "otherwise there would be more events than people"
    elif context.comma_separated:
        is_decimal, reason = mark == ".", "as usual in a comma-separated file"
    else:
        raise context.question(
            f"is {quoted(example)} a number in the thousands, or one with three decimals?",
            "decimal",
            {"In the thousands": "," if mark == "." else ".", "Three decimals": mark},
        )
    table = as_decimals if is_decimal else as_thousands
    read_as = "decimals" if is_decimal else "thousands"
    note = f"Numbers like {quoted(example)} were read as {read_as}: {reason}."
    return replace(table, notes=(*table.notes, note))
