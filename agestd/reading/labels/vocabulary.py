"""The words of headings, gathered from one file for each language in `languages/`.

They are patterns on lower-case text without accents. A word that is missing costs a question,
never a wrong number.
"""

import re
import tomllib
from collections import defaultdict
from pathlib import Path

from agestd.model.words import fold

LANGUAGES = Path(__file__).with_name("languages")
_ROLES = ("ignore", "standard", "rate", "percent", "survivors", "population", "events", "level")


def _load_words() -> dict[str, list[str]]:
    """Each key's words in all the languages together."""
    words: defaultdict[str, list[str]] = defaultdict(list)
    for path in sorted(LANGUAGES.glob("*.toml")):
        for key, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            words[key] += entries
    return {key: list(dict.fromkeys(entries)) for key, entries in words.items()}


WORDS = _load_words()


def _any_of(key: str) -> str:
    return "|".join(WORDS[key])


def any_word(pattern: str) -> re.Pattern[str]:
    """Compile a pattern so that it matches only whole words."""
    return re.compile(rf"(?<!\S)({fold(pattern)})(?!\S)")


AGE = fold(_any_of("age"))
FROM = _any_of("from")
TO = _any_of("to")
PER = rf"(?:\b(?:{_any_of('per')})(?![a-z])|{_any_of('per_signs')})"
PERSON = _any_of("person")
ROLE_WORDS = {role: _any_of(role) for role in _ROLES}
ROLE_PATTERNS = {role: any_word(words) for role, words in ROLE_WORDS.items()}
REFERENCE = any_word(_any_of("reference"))
VALUES = frozenset(WORDS["values"])
COUNTS = VALUES | frozenset(WORDS["counts"])
FILLER = frozenset(WORDS["filler"])
PEOPLE = any_word(_any_of("people"))
CAUSES = any_word(_any_of("causes"))
DESCRIBING = any_word(_any_of("describing"))
