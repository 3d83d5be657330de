"""What group labels and column names mean, in the languages of western and northern Europe."""

import re
import unicodedata
from collections.abc import Iterable

# The places between the words of a name such as ageGroup or CauseOfDeath.
CAMEL_CASE = re.compile(r"(?:(?<=[a-z]{2})|(?<=Of|In|At|By|No))(?=[A-Z][a-z]|[A-Z]{1,3}$)")


def phrases(text: str) -> frozenset[str]:
    """Split a comma-separated list into a set of phrases."""
    return frozenset(phrase.strip() for phrase in text.split(","))


_MALE = phrases(
    "m, male, males, man, men, boys, h, hombre, hombres, varon, varones, masculino, masc, homem,"
    "homens, homme, hommes, masculin, mannlich, maennlich, manner, maenner, mann,"
    "maschi, maschio, maschile, uomini, mannen, mænd, menn, miehet, karlar, mezczyzni, muzi"
)
_FEMALE = phrases(
    "f, w, female, females, woman, women, girls, mujer, mujeres, femenino, feminino, fem, mulher,"
    "mulheres, femme, femmes, feminin, weiblich, frauen, frau,"
    "femmine, femmina, femminile, donne, vrouwen, vrouw, kvinder, kvinner, kvinnor, naiset, konur,"
    "kobiety, zeny"
)
_BOTH_SEXES = phrases(
    "both, both sexes, persons, people, male and female, males and females, men and women,"
    "ambos sexos, ambos os sexos, ambos, les deux sexes, deux sexes, beide geschlechter,"
    "manner und frauen, hombres y mujeres, homens e mulheres, hommes et femmes, maschi e femmine,"
    "mannen en vrouwen, begge kjønn, begge køn, bada konen, all sexes"
)
_TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|totale?s?|totaux|insgesamt|gesamt|zusammen|summe|ensemble)( .*)?"
    r"|(totaal|totalt|i alt|ialt|samtliga|yhteensa|alls|samtals|ogołem|razem|celkem)( .*)?"
    r"|tutti|tutte le eta|alla aldrar|alle (leeftijden|aldre)"
    r"|всего|итого|合计|合計|总计|総数|toplam|jumlah|(\u1112\u1161\u11b8)?\u1100\u1168"
    r"|(all|todos|todas|tous|toutes|alle)"
    r"|(all|todos l.s|todas l?as|todos os|tous( les)?|toutes( les)?|alle) "
    r"(ages?|age groups|persons|people|sexes|genders|races|causes?|years|areas|regions|origins"
    r"|sites|cancers|cancer sites|edades|idades|causas|altersgruppen|ursachen)( combined)?"
    r"|.* (total|insgesamt)|overall"
)
# Every total's label holds one of these, so thousands of place names can be screened at once.
TOTAL_HINT = (
    r"(?i)tot|\ball|overall|samt|mme|ensemble|\bto[du]|both|persons|people|\b(fe)?males?\b|\bmen\b"
    r"|ambos|deux|beid|^[tpb]$|tutt|i ?alt|yhteens|og.łem|razem|celkem|kj?øn|könen"
    r"|frauen|mujeres|mulheres|femmine|vrouwen|всего|итого|计|計|総|계|toplam|jumlah"
)
# Every total's label also holds one of these letters, which most codes do not.
TOTAL_LETTERS = "tlmepbkTLMEPBKви计計総계"
# What may stand around the name of a sex, as in "Sex: male", "Male (M)" or "Male 1".
_AROUND_A_SEX = re.compile(r"^.*:| \(.*|(?<=[a-z]{3}) ?\d$")
_UNSTATED = re.compile(
    r"((age|edad|idade|alter|sex) )?(unknown|unk|ns|not stated|not known|not reported|unstated"
    r"|unspecified|not specified|missing|unbekannt\w*|ohne angabe|ignorad[ao]|ign|desconocid[ao]"
    r"|desconhecid[ao]|no especificad[ao]|no consta|sin dato|inconnue?|non precise|non declare"
    r"|em branco( ign)?|branco|non indicat[ao]|ignot[ao]|sconosciut[ao]|onbekend|uoplyst"
    r"|ukendt|ukjent"
    r"|sin especificar|неизвестно|不詳|不详|不明"
    r"|uoppgitt|okand|uppgift saknas|tuntematon|not given|not recorded)"
    r"( (age|edad|idade|alter|leeftijd|alder))?( \d{1,3})?"
)
_PARTS_OF_YEAR = phrases(
    "month, mes, mois, monat, quarter, trimestre, quartal, week, semana, woche,"
    "mese, settimana, maand, kwartaal, maned, manad, kvartal, uge, uke, vecka, kuukausi"
)
_MEASURES = phrases("measure, metric, indicator, statistic, characteristics, outcome")
_KINDS = {
    "sex": phrases(
        "sex, sexes, gender, sexo, sexe, geschlecht, genero, sesso, geslacht, køn, kjønn, kon,"
        "sukupuoli, kyn"
    ),
    "time": phrases(
        "year, yr, period, time, date, ano, anio, annee, jahr, periodo, periode, stichtag, zeit,"
        "fecha, datum, anno, jaar, perioden, ar, tid, vuosi, rok"
    )
    | _PARTS_OF_YEAR,
    "cause": phrases(
        "cause, causes, causa, causas, site, sites, icd, icd10, cid, cie, cim, diagnosis, disease,"
        "mechanism, intent, condition, cancer, todesursache, ursache, diagnose, enfermedad, doenca,"
        "maladie, outcome, doodsoorzaak, doodsoorzaken, dødsarsag, dødsarsak, dodsorsak, "
        "kuolemansyy,"
        "measure, indicator, statistic, characteristics"
    ),
    "place": phrases(
        "country, countries, area, region, regions, state, county, district, city, town, place,"
        "geo, geography, location, province, municipality, authority, hospital, nation, fips, pais,"
        "provincia, municipio, estado, uf, comunidad, pays, departement, departements, commune,"
        "land, bundesland, kreis, gemeinde, comune, regione, territorio, gemeente, "
        "provincie, regio,"
        "kommune, kommun, fylke, omrade, kunta, alue"
    ),
    "people": phrases(
        "group, grupo, groupe, gruppe, race, ethnicity, origin, cohort, name, status, smoker,"
        "smoking, arm, scenario, file"
    ),
}


def fold(text: str) -> str:
    """Put text in lower case and remove its accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return "".join(char for char in decomposed if not unicodedata.combining(char))


def words_of(text: str) -> list[str]:
    """The words of a label as typed, split also at underscores, digits and camelCase."""
    spaced = CAMEL_CASE.sub(" ", unicodedata.normalize("NFC", text))
    return re.findall(r"[^\W\d_]+|\d+|%", spaced)


def plain(text: str) -> str:
    """Reduce text to its words, in lower case, without accents and separated by single spaces."""
    return fold(" ".join(words_of(text)))


def column_kind(name: str) -> str | None:
    """Whether a column name speaks of "sex", "time", "cause", "place" or other sets of "people"."""
    words = set(plain(name).split())
    for kind, known in _KINDS.items():
        if words & known:
            return kind
    return None


def is_part_of_year(name: str) -> bool:
    """Whether a column's name speaks of months, quarters or weeks."""
    return bool(set(plain(name).split()) & _PARTS_OF_YEAR)


def names_measures(name: str) -> bool:
    """Whether a column's name says that its levels are different measures, which never add up."""
    return bool(set(plain(name).split()) & _MEASURES)


def is_total(label: str, in_sex_column: bool = False) -> bool:
    """Whether a label names a total, such as "All ages" or "Both sexes"."""
    text = plain(label)
    if text in _BOTH_SEXES or (in_sex_column and text in ("t", "p", "b")):
        return True
    return _TOTAL.fullmatch(text) is not None


def is_unstated(label: str) -> bool:
    """Whether a label says that the value is not known, such as "Not stated"."""
    return _UNSTATED.fullmatch(plain(label)) is not None


def sexes_of(labels: Iterable[str]) -> dict[str, str]:
    """The labels that name a sex, each as "male" or "female"."""
    texts = {label: plain(_AROUND_A_SEX.sub("", label)) for label in labels}
    present, female = set(texts.values()), _FEMALE
    if {"h", "m"} <= present:  # beside H for hombre or homem, M is mujer or mulher
        female = female | {"m"}
    if present in ({"m", "v"}, {"m", "k"}):  # beside M alone, V is vrouw and K is kvinne
        female = female | {"v", "k"}
    sexes = {}
    for label, text in texts.items():
        if text in female:
            sexes[label] = "female"
        elif text in _MALE:
            sexes[label] = "male"
    return sexes


def years_in(label: str) -> list[int]:
    """The years from 1600 to 2199 that a label names, in the order written."""
    return [int(year) for year in re.findall(r"(?<!\d)(1[6-9]\d\d|2[01]\d\d)(?!\d)", label)]


def kind_of(name: str, labels: Iterable[str]) -> str | None:
    """What a column is about, as `column_kind` gives it, or else as its labels suggest."""
    kind = column_kind(name)
    if kind not in (None, "people"):
        return kind
    named = [label for label in labels if not is_total(label) and not is_unstated(label)]
    if not named:
        return kind
    if len(named) <= 2 and len(sexes_of(named)) == len(named):
        return "sex"
    if all(_looks_like_time(label) for label in named):
        return "time"
    return kind


def _looks_like_time(label: str) -> bool:
    """Whether a label has a year, and no word of four letters or more."""
    return bool(years_in(label)) and not re.search(r"[^\W\d]{4}", label)


def natural_order(labels: Iterable[str]) -> list[str]:
    """Sort labels alphabetically, but with numbers in numerical order."""
    return sorted(labels, key=_with_padded_numbers)


def _with_padded_numbers(label: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), fold(label))
