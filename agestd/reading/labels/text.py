"""Text from which phrases are taken as they are understood, so that what is left can be judged."""

import re
import unicodedata
from collections.abc import Iterator

from agestd.model.words import CAMEL_CASE, fold

_LONGEST = 400


class Text:
    """Text as it was typed, and in lower case without accents, matching letter for letter."""

    def __init__(self, text: str) -> None:
        text = CAMEL_CASE.sub(" ", unicodedata.normalize("NFC", text[:_LONGEST]))
        text = re.sub(r"(?<=[a-zA-Z]{3})(?=10{2,})|(?<=[a-z]{4})(?=per ?10)", " ", text)
        self.typed = re.sub(r"(?<!\d)_|_(?!\d)|[\s\u202f]", " ", text)
        self.folded = "".join(
            char if char in "²³⁴⁵⁶⁷⁸⁹⁻" or len(low := fold(char)) != 1 else low
            for char in self.typed
        ).replace("_", " ")
        self.changed = False

    def find(self, pattern: str) -> list[re.Match[str]]:
        """The matches of a pattern in the folded text."""
        return list(re.finditer(pattern, self.folded))

    def take(self, pattern: str) -> Iterator[re.Match[str]]:
        """Yield each match, and then blank it out."""
        for found in self.find(pattern):
            yield found
            self.blank(*found.span())

    def blank(self, start: int, end: int) -> None:
        """Replace a span by spaces, so that later patterns pass over it."""
        gap, self.changed = " " * (end - start), True
        self.typed = self.typed[:start] + gap + self.typed[end:]
        self.folded = self.folded[:start] + gap + self.folded[end:]

    def as_typed(self, found: re.Match[str], group: int = 0) -> str:
        """A match as it stands in the typed text."""
        return self.typed[found.start(group) : found.end(group)].strip()
