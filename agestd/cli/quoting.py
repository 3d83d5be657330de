"""Write options so that a user can paste them into bash, zsh, fish, cmd.exe or PowerShell."""

import re
from collections.abc import Mapping

from agestd.errors import Remedy

_SINGULAR = {"columns": "column", "age_labels": "age-label", "units": "unit", "labels": "label"}
# Double quotes are the only ones that all shells share, and some shell acts on each of these
# even inside them. They are written as {U+0024}, which the commands turn back.
_SPECIAL = re.compile(r"""[$`"\\!“”„\x00-\x1f]|%(?=.*%)|\{(?=U\+)""", re.DOTALL)


def flag_for(option: str, value: object) -> str:
    """How a keyword argument of the package is typed on the command line."""
    flag = "--" + _SINGULAR.get(option, option.replace("_", "-"))
    if value is True:
        return flag
    if isinstance(value, Mapping):
        texts = [f"{name}={setting}" for name, setting in value.items()]
    else:
        texts = [str(value)]
    return " ".join(f"{flag} {_quote(text)}" for text in texts)


def flags_of(remedy: Remedy) -> str:
    """The options that apply a remedy, as they are typed on the command line."""
    if remedy.option == "bands":
        return flag_for("bands", ",".join(remedy.values))
    if not remedy.values:
        return flag_for(remedy.option, True)
    if remedy.column:
        return " ".join(flag_for(remedy.option, {remedy.column: value}) for value in remedy.values)
    return " ".join(flag_for(remedy.option, value) for value in remedy.values)


def _quote(text: str) -> str:
    """Put the text in double quotes, unless every shell takes it as one plain word."""
    if re.fullmatch(r"\w[\w+=:./-]*|\.", text):
        return text
    return '"' + _SPECIAL.sub(lambda found: f"{{U+{ord(found[0]):04X}}}", text) + '"'


def unescape(text: str) -> str:
    """Turn each escape such as {U+0024} back into its character."""
    return re.sub(r"\{U\+([0-9A-F]{4})\}", lambda found: chr(int(found[1], 16)), text)
