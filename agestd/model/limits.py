"""Size limits, set above what users bring, so that one file cannot exhaust a shared server."""

from agestd.errors import InputError

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_TEXT_BYTES = 500_000_000  # in a sheet, counting a text each time that it is repeated
MAX_PARSING_SECONDS = 120
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_GRID_CELLS = 30_000_000
MAX_SHEET_CELLS = 5_000_000
MAX_TABLE_CELLS = 5_000_000
DEFAULT_MEMORY, MEMORY_VARIABLE = 2000, "AGESTD_MAX_MEMORY"  # MB for all visitors' data together

_SMALLER = "Keep only the years, areas or columns you need, or split the file."


def parsing_memory(file_size: int) -> int:
    """The bytes that parsing a file of this many bytes may take."""
    return min(500_000_000 + 50 * file_size, 2_000_000_000)


def check_limit(size: float, limit: int, unit: str, remedy: str = _SMALLER) -> None:
    """Raise an InputError if `size`, counted in `unit`, is over the limit."""
    if size > limit:
        raise InputError(f"The data have more than {limit:,} {unit}, which is the limit. {remedy}")


def check_megabytes(size: int, limit: int, state: str = "") -> None:
    """Check a size in bytes against its limit. `state` follows "MB", as in " when unpacked"."""
    check_limit(size / 1e6, limit // 1_000_000, f"MB{state}")


def check_grid(rows: int, columns: int, most_cells: int = MAX_GRID_CELLS) -> None:
    """Check the rows, columns and cells of a file's grid, which has one row of headings."""
    check_limit(rows - 1, MAX_ROWS, "rows")
    check_limit(columns, MAX_COLUMNS, "columns")
    check_limit(rows * columns, most_cells, "cells")


def check_cells(groups: int, bands: int) -> None:
    """Check that a table of so many groups and age bands is small enough to hold."""
    check_limit(
        groups * bands,
        MAX_TABLE_CELLS,
        f"combinations of group and age band ({groups:,} × {bands})",
        "Ignore columns that do not define a group, or use wider age bands.",
    )
