"""Tell whether a text names a disease or another cause of death.

A word that is missing here leaves the kind of outcome unknown, which results then say.
"""

import re

from agestd.model.words import fold

# Patterns for whole words, in lower case and without accents.
_CAUSES = (
    r"cancers?(?! (regist|society|research|institute))"
    r"|tumou?rs?|neoplas\w+|malignan\w+|leuka?emias?|\w+omas?(?<!oklahoma)(?<!sonoma)"
    r"(?<!tacoma)(?<!\broma)(?<!diploma)|lungs?|breast|prostate|colon|colorectal|bowel|stomach"
    r"|liver|pancrea\w+|cervi(x|cal)|ovar(y|ian)|testi(s|cular)|bladder|kidney|renal|skin|brain"
    r"|o?esophag\w+|thyroid|heart|cardi(ac|o\w+)|coronary|circulatory|\w*vascular|ischa?emic"
    r"|myocardial|infarctions?|hypertensi\w+|strokes?|respiratory|pulmonary|pneumonia|influenza|flu"
    r"|asthma|diabet\w+|dementia|alzheimers?|parkinsons?|cirrhosis|sepsis|septica?emia|\w{4,}itis"
    r"|tuberculosis|malaria|measles|cholera|dengue|diarrho?eal?|covid|coronavirus|infectious"
    r"|suicides?|self harm|homicides?|murders?|assaults?|injur(y|ies)|accident(s|al)?|falls"
    r"|fractures?|drownings?|poisonings?|overdoses?|drugs?|opioids?|alcohol(ic)?|firearms?"
    r"|road(?= (traffic|deaths|acc|inj|cra))|traffic"
    r"|maternal|avoidable|preventable|treatable|amenable|excess|obesity|depression|syndrome"
    r"|diseases?(?! control)|\w{3,}osis(?<!diagnosis)"
    r"|despair|heat|\w+ related|(non)?communicable|external causes"
    r"|cvd|chd|ihd|ami|copd|ckd|hiv|aids|tb|ncds?"
    r"|krebs\w*|\w+krebs|herz\w+|schlaganfall\w*|suizid\w*|neubildungen|tumeurs?|tumor(es|i)"
    r"|suicidi(os?)?|homicidios?|doencas?|enfermedad(es)?|\w*kanker|\w*kræft|\w*kreft"
)
_CAUSE = re.compile(rf"\b({_CAUSES})\b")
_ICD_CODE = re.compile(r"\b[A-Z]\d\d(\.\d|\s?[-–]\s?[A-Z]\d\d)\b")
_ALL_CAUSES = re.compile(
    r"\b(all|any|todas las|todas as|toutes|alle|tutte le) "
    r"?(causes?|causas|(todes)?ursachen)\b(?! of (?!death|mortality))"
    r"|\ball deaths\b(?! (from|due))|\bA00 ?Y(89|98)\b",
    re.IGNORECASE,
)
_EXCLUSION = re.compile(
    r"\b(?:except(?: for)?|excluding|excl\.?|other than|not (?:due to|from|involving)) ([^,;:()]+)",
    re.IGNORECASE,
)


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


def excluded_cause(text: str) -> str | None:
    """The cause that a text leaves out, as in "all causes except cancer"."""
    found = _EXCLUSION.search(text)
    if found is None:
        return None
    is_of_causes = _ALL_CAUSES.search(_spaced(text)) or _mentions_a_cause(found[1])
    return found[1].strip() if is_of_causes else None


def names_all_causes(text: str) -> bool:
    return _ALL_CAUSES.search(_spaced(text)) is not None and excluded_cause(text) is None


def names_a_cause(text: str) -> bool:
    """Whether it names some causes, by a word or an ICD code, and does not say "all causes"."""
    if names_all_causes(text):
        return False
    return _mentions_a_cause(text) or excluded_cause(text) is not None


def _mentions_a_cause(text: str) -> bool:
    return bool(_CAUSE.search(_spaced(text)) or _ICD_CODE.search(text))
