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
    r"|cvd|chd|ihd|ami|copd|ckd|hiv|aids|tb|ncds?"
    r"|krebs\w*|\w+krebs|herz\w+|schlaganfall\w*|suizid\w*|neubildungen|tumeurs?|tumor(es|i)"
    r"|suicidi(os?)?|homicidios?|doencas?|enfermedad(es)?|\w*kanker|\w*kræft|\w*kreft"
)
_CAUSE = re.compile(rf"\b({_CAUSES})\b")
_ICD_CODE = re.compile(r"\b[A-Z]\d\d(\.\d|\s?[-–]\s?[A-Z]\d\d)\b")
_ALL_CAUSES = re.compile(
    r"\b(all|any|todas las|todas as|toutes|alle|tutte le) "
    r"?(causes?|causas|(todes)?ursachen)\b|\ball deaths\b|\bA00 ?Y(89|98)\b",
    re.IGNORECASE,
)


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


def names_all_causes(text: str) -> bool:
    return _ALL_CAUSES.search(_spaced(text)) is not None


def names_a_cause(text: str) -> bool:
    """Whether it names some causes, by a word or an ICD code, and does not say "all causes"."""
    if names_all_causes(text):
        return False
    return bool(_CAUSE.search(_spaced(text)) or _ICD_CODE.search(text))
