"""Streamlit reads most text as Markdown, so users' text must be escaped to stay text."""

import re

_SPECIAL = re.compile(r"[\\`*_\[\]<>#|~$&]|:(?=\S)")
_NUMBERED_ITEM = re.compile(r"^(\d+)([.)] )")
_BULLET_OR_RULE = re.compile(r"^[-+=]")


def escape(text: str) -> str:
    """Make Markdown show text as typed, on one line."""
    text = _SPECIAL.sub(r"\\\g<0>", " ".join(text.split()))
    text = _NUMBERED_ITEM.sub(r"\1\\\2", text)
    return _BULLET_OR_RULE.sub(r"\\\g<0>", text)


def lines(texts: list[str]) -> str:
    """Several texts, escaped, each on a line of its own."""
    return "  \n".join(map(escape, texts))
