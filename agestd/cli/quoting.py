"""Options as a user can paste them into bash, zsh, fish, cmd.exe or PowerShell."""

import re
from collections.abc import Mapping

from agestd.errors import Remedy

_SINGULAR = {"columns": "column", "age_labels": "age-label", "units": "unit", "labels": "label"}
# Double quotes are the only ones that all shells share, and some shell acts on each of these
# even inside them. They are written as {U+0024}, which the commands turn back.
_ACTIVE = re.compile(r"""[$`"\\!“”„\x00-\x1f]|%(?=.*%)|\{(?=U\+)""", re.DOTALL)


def flag_for(option: str, value: object) -> str:
    """How a keyword argument of the package is typed on the command line."""
    flag = "--" + _SINGULAR.get(option, option.replace("_", "-"))
    if value is True:
        return flag
    values = [f"{k}={v}" for k, v in value.items()] if isinstance(value, Mapping) else [str(value)]
    return " ".join(f"{flag} {_quote(text)}" for text in values)


def flags_of(remedy: Remedy) -> str:
    if remedy.option == "bands":
        return flag_for("bands", ",".join(remedy.values))
    values = [{remedy.column: value} if remedy.column else value for value in remedy.values]
    return " ".join(flag_for(remedy.option, value) for value in values) or flag_for(
        remedy.option, True
    )


def _quote(text: str) -> str:
    if re.fullmatch(r"\w[\w+=:./-]*|\.", text):
        return text
    return '"' + _ACTIVE.sub(lambda found: f"{{U+{ord(found[0]):04X}}}", text) + '"'


def unescape(text: str) -> str:
    return re.sub(r"\{U\+([0-9A-F]{4})\}", lambda found: chr(int(found[1], 16)), text)
