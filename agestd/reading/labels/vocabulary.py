"""The words of headings, as patterns on lower-case text without accents.

A word that is missing here costs a question, never a wrong number.
"""

import re

from agestd.model.words import fold, phrases


def any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)({fold(pattern)})(?!\S)")


AGE = fold(
    r"ages?|aged|age(group|grp|gp|band|cat|class|range|yrs|years)s?|agegr|edad(es)?|idades?"
    r"|etari[ao]s?|alter|alters\w+|eta|leeftijd\w*|alder|alders\w+|aldur\w*|ika|ika(ryhma|luokka)"
    r"|wiek|wieku|vek|возраст\w*|\w*年[龄齢齡]\w*|연령\w*|yas|umur|usia"
)
FROM = r"from|start|min|lower|low|lo|first|begin|von|desde|de|debut|inicio|inicial"
TO = r"to|up to|end|max|upper|high|hi|last|stop|bis|hasta|ate|fin|final"
PER = r"(?:\b(?:per|por|pour|je|pro|pr\.?|par|auf|na|на|op|ogni|cada|out of)(?![a-z])|/|每)"
PERSON = (
    r"person|persons|personen|persona|personas|pessoas?|personnes?|patient|woman|women|man|child"
    r"|worker|life|member|participant|subject"
)
ROLE_WORDS = {
    "ignore": r"ci|lcl|ucl|confidence|se|stderr|error|rse|adjusted|standardi[sz]ed|e?asr|dsr|smr"
    r"|expected|flags?|notes?|footnotes?|comments?|remarks?|unnamed|ajustad[ao]s?|padronizad[ao]s?"
    r"|standardise|\w*standardisiert\w*|obs status|conf status|last update|population is|events are"
    r"|upper|lower|vector|coordinate|dguid|symbol|terminated|decimals|standardizzat[oi]"
    r"|gestandaardiseerd\w*|\w*standardiser(et|t|ad)|variance|contribution|product|qf"
    r"|esperad[ao]s?|attendue?s?|erwartet\w*|attes[aeio]|verwachte?|forvent\w+|forvantade?|if|applied",
    "standard": r"standard|std|stdpop|weights?|wt|esp|estandar|padrao|pesos?|poids|gewichte?"
    r"|standardbevolkerung|standaard\w*|standardbefolkning\w*|segi",
    "rate": r"rates?|tasas?|taxas?|taux|\w+(?<!\bpi)(?<!sepa)(?<!mode)(?<!accu)(?<!corpo)(rate"
    r"|ziffer)n?|mx"
    r"|nmx|asdr|asmr|asir|assr|tass[oi]|quozient[ei]|\w+cijfers?|rater|\w*dødelighe[dt]|dodlighet"
    r"|dodstal|kuolleisuus|wspołczynnik|смертность|\w*率|oran[ıi]?",
    "percent": r"percent(age)?s?|pct|shares?|proportions?|porcentaje|pourcentage|prozent|anteil"
    r"|percentuale|procent|prosent|andel|aandeel|fraction|distribution",
    "survivors": r"alive|surviv(ed|ors?|ing)|non ?(cases|events|diseased)|not (dead|diseased|ill)"
    r"|negatives?|unaffected|healthy|(without|no) (the )?(disease|event)|disease free|vivos|vivants"
    r"|sobrevivientes|uberlebende|lebend|sopravvissuti",
    "population": r"populations?|pops?|popn|pop(size|est\w*|male|female|total)|person (years?|time)"
    r"|personyears?|pyrs?|pyears|pys?|pyar|(years )?at risk|exposures?|denominators?|denom"
    r"|residents"
    r"|inhabitants|poblacion(es)?|habitantes|populacao|habitants|effectifs?|bevo?e?lkerung\w*"
    r"|einwohner\w*|personenjahre|personas ano|pessoas ano|personnes annees|pjan\w*|age structure"
    r"|(n|num|tot|total|mid)pop(ulation)?"
    r"|(?<!record )offset|popolazione|residenti|abitanti|bevolking\w*|inwoners?\w*|persoonsjaren"
    r"|\w*befolkning\w*|\w*folke?(tal|tall|mengd|mengde|mangd|mængde)\w*|indbyggere|innbyggere"
    r"|invanare|personar|vaesto\w*|\w*vakiluku|\w*mannfjoldi|ludnosc\w*|populacja|obyvatel\w*"
    r"|населени[ея]|численность|\w*人口\w*|\w*인구\w*|nufus\w*|penduduk",
    "events": r"deaths?|died|dead|dths?|cases?|events?|observed|numerators?|registrations"
    r"|admissions|incidences"
    r"|hospitali[sz]ations|diagnoses|fatalities|muertes|defunciones|fallecidos|fallecimientos"
    r"|casos|eventos|obitos|mortes|deces|morts|cas|\w*fa?e?lle|gestorbene\w*|tote|verstorbene?"
    r"|neuerkrankungen|magec|death(male|female|total)|positives?|diseased|affected|deceased"
    r"|(n|num|no|tot|total|new)(deaths|cases|events)|(death|case|event)counts?"
    r"|decessi|morti|deceduti|casi|eventi|overleden(en)?|sterfgevallen|sterfte|doden|gevallen"
    r"|døde|dødsfal[dl]|tilf(ælde|eller)|doda|dodsfall|avlidna|kuolleet|kuolemat|tapaukset|danir"
    r"|latnir|zgony|zgonow|zachorowania|zemreli|umrti|умерши[ех]|смерт(и|ей)|случа(и|ев)"
    r"|\w*死亡(人数|者数|数)?|\w*(病例|发病)(人数|数)?|사망(자수|자)?|olum(ler)?|kematian|kasus",
    "level": r"mortality|incidence|prevalence|mortalidade?|mortalite|mortalitat|inzidenz|mortalita"
    r"|incidenza|incidentie|prevalenza|prevalentie|incidencia|prevalencia|risk",
}
ROLE_PATTERNS = {role: any_word(words) for role, words in ROLE_WORDS.items()}
REFERENCE = any_word(
    r"national|nation|reference|ref|standard|std|external|general|nacional|referencia|nationale?"
    r"|nazionale|riferimento|landelijke?|referenz\w*"
)
# One of these holds a long table's only numbers; the others may stand beside groups' columns.
VALUES = phrases(
    "count, counts, n, number, num, value, values, val, obs value, obs, observation, frequency,"
    "freq, anzahl, wert, valor, valeur, nombre, numero, quantidade, cantidad, valore, aantal,"
    "waarde, antal, antall, indhold, lukumaara, fjoldi, liczba"
)
COUNTS = VALUES | phrases("total, persons, people, size, sample size")
FILLER = phrases(
    "of, the, in, no, n, number, num, count, counts, de, do, del, des, der, anzahl, zahl, nombre,"
    "numero, mid, year, midyear, estimate, estimates, estimated, size, di, aantal, antal, antall"
)
# Those who can be at risk, for a column that is named after them.
PEOPLE = any_word(
    r"people|persons?|personen|personas|personer|persone|personnes|pessoas|individuals|men|women"
    r"|males|females|boys|girls|children|adults|infants|babies|births|deliveries|pregnancies"
    r"|examined|tested|screened|surveyed|sampled|enrolled|interviewed|treated|vaccinated|followed"
    r"|subjects|cohort|sample|census|erp|base|staff|veterans|\w{3,}(ers|ants|ents|ees|ists|ians)"
)
# What events are named after.
CAUSES = any_word(
    r"\w*(cancers?|omas?|itis|osis|a?emias?|pathy|cides?|diseases?|tumou?rs?|neoplasms?|ias)"
    r"|strokes?|falls?|fractures?|injur(y|ies)|accidents?|crash(es)?|overdoses?|drownings?|fires?"
    r"|poisonings?|infections?|infarctions?|attacks?|disorders?|defects?|syndrome|causes?|sites?"
    r"|diabetes|asthma|dementia|hypertension|obesity|obese|depression|influenza|flu|pneumonia|covid"
    r"|measles|malaria|sepsis|aids|hiv|tb|chd|cvd|ihd|copd|ami|mi|cva|heart|lung|breast|colon|skin"
    r"|prostate|stomach|liver|cervix|colorectal|bowel|cardiovascular|respiratory|circulatory|drugs?"
    r"|alcohol|opioids?|firearms?|visits|discharges|notifications|episodes|ill|sick|infected|smokers"
)
# Words that say which people or events are meant, and leave the numbers as they are.
DESCRIBING = any_word(
    r"all|any|total|both|sex(es)?|ages?|aged|years?|yrs?|old|over|under|as|人|명|and|or|by|of|the|in|at|on|to"
    r"|for|from|with|no|nr|n|num|numbers?|counts?|abs|absolute|units?|heads?|actual|raw|obs|new|sum"
    r"|mid|end|start|est|estimates?|estimated|projected|provisional|final|revised|rounded|approx"
    r"|reported|registered|recorded|confirmed|probable|observed|resident|usual|civilian|civ|annual"
    r"|average|avg|mean|yearly|study|local|national|urban|rural|north|south|east|west|white|black"
    r"|male|female|ref|reference|incl|excl|non|ex|other|us|uk|usa|eu|who|ons|hospitals?|areas?"
    r"|regions?|towns?|groups?|cities|counties|districts?|states?|countries|jan(uary)?|june?|july?"
    r"|dec(ember)?|\d+|st|nd|rd|th|exposed|unexposed|exact|integer|period|nombre|numero|anzahl"
    r"|aantal|antal|antall|valori|assoluti|media|total[ei]|unidades|unites?|absolut"
)
