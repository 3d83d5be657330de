"""Write a known table in a random layout, language and unit, with clutter and made-up words.

Its words are its own: it takes nothing from the reader's vocabulary.
"""

import csv
import io
import random
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np
import xlsxwriter

import agestd
from agestd.errors import Question, parts_of


class Language(NamedTuple):
    age: str  # alternatives are separated by |
    events: str
    population: str
    group: str
    rate: str
    total: str
    closed: str
    top: str
    thousands: str
    millions: str
    per: str
    source: str


LANGUAGES = [
    Language(
        "Age|Age group|age_band|Age (years)", "Deaths|Cases|No. of deaths|Deaths (stroke)|deaths",
        "Population|Pop|Mid-year population|Residents|population", "Town|Area", "Rate|Death rate",
        "Total|All ages|Sum", "{}-{}|{} to {}|{}–{} years", "{}+|{} and over|{} years or older",
        "(thousands)|('000)|in 1000s|(k)|x1000|(10^3)|[000s]|, thousands", "(millions)|(mn)|x10^6",
        "per {}|/{}|(per {} people)", "Source: made up",
    ),
    Language(
        "Edad|Grupo de edad", "Defunciones|Casos", "Población|Habitantes", "Provincia", "Tasa",
        "Total", "De {} a {} años|{}-{}", "{} y más años|{}+", "(miles)|en miles", "(millones)",
        "por {}|por cada {} habitantes", "Fuente: inventado",
    ),
    Language(
        "Faixa etária|Idade", "Óbitos|Casos", "População", "Município", "Taxa", "Total",
        "{} a {} anos", "{} anos e mais", "(em milhares)|(x 1000)", "(milhões)", "por {}",
        "Fonte: inventado",
    ),
    Language(
        "Âge|Classe d'âge", "Décès|Nombre de décès", "Population|Effectif", "Commune", "Taux",
        "Ensemble|Total", "{} à {} ans", "{} ans et plus", "(en milliers)", "(en millions)",
        "pour {}", "Source : inventé",
    ),
    Language(
        "Alter|Altersgruppe", "Gestorbene|Sterbefälle", "Bevölkerung|Einwohner", "Kreis",
        "Sterberate", "Insgesamt|Summe", "{} bis {} Jahre|{}-{}", "{} Jahre und älter",
        "in 1000|(Tsd.)|in Tausend", "(Mio.)", "je {}|pro {} Einwohner", "Quelle: erfunden",
    ),
    Language(
        "Età|Classe di età", "Decessi|Morti", "Popolazione|Residenti", "Comune", "Tasso", "Totale",
        "{}-{} anni", "{} anni e più|{} e oltre", "(migliaia)|in migliaia", "(milioni)",
        "per {}|per {} abitanti", "Fonte: inventato",
    ),
    Language(
        "Leeftijd", "Overledenen|Sterfgevallen", "Bevolking|Inwoners", "Gemeente", "Sterftecijfer",
        "Totaal", "{} t/m {} jaar|{}-{} jaar", "{} jaar of ouder", "(x 1 000)|(duizendtallen)",
        "(miljoen)", "per {}|per {} inwoners", "Bron: verzonnen",
    ),
    Language(
        "Alder|Ålder", "Døde|Döda|Dødsfald", "Befolkning|Folkmängd|Folketal", "Kommune",
        "Dødelighed", "I alt|Totalt", "{}-{} år", "{} år og derover|{}+ år", "(tusen)|i tusinder",
        "(millioner)", "pr. {}|per {}", "Kilde: opdigtet",
    ),
]  # fmt: skip
STARTS = [[0, 40, 65], [0, 15, 45, 65, 85], [*range(0, 90, 5)], [*range(20, 90, 10)]]
LAYOUTS = ["long", "wide", "two rows", "stacked", "beside", "transposed", "sheets", "two files"]
UNKNOWNS = [
    "multiple",
    "base",
    "footnote",
    "title",
    "events",
    "population",
    "age",
    "extra",
    "place",
]


@dataclass
class Case:
    seed: int
    starts: list[int]
    truth: dict[str, tuple[np.ndarray, np.ndarray]]
    unknown: str  # where a made-up word stands, if anywhere
    files: list[bytes] = field(default_factory=list)


class Writer:
    """One seed's choices. Each of `columns` is a heading, a unit, and a number from the truth."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.words = Language(*(pick.choice(entry.split("|")) for entry in self._language()))
        self.layout, self.mark = pick.choice(LAYOUTS), pick.choice("..,")
        starts = pick.choice(STARTS)
        names = [self.made_up().title() for _ in range(pick.randint(2, 3))]
        names = names[: 1 if self.layout == "long" and pick.random() < 0.4 else None]
        unknown = pick.choice(UNKNOWNS) if pick.random() < 0.3 else ""
        self.case = Case(seed, starts, {name: self._counts(starts) for name in names}, unknown)
        self.titles, self.footnotes = [], []
        self.age, self.ages = self.words.age, self._ages(starts)
        self.columns = [self._events(), self._population()]
        self.summable = self.columns[0][1] == ""
        self._add_unknown_word(unknown)
        self._add_clutter()

    def _language(self):
        return LANGUAGES[0] if self.random.random() < 0.45 else self.random.choice(LANGUAGES)

    def made_up(self):
        pick = self.random.choice
        return "".join(pick(["zb", "qu", "vr", "gl", "xh"]) + pick("aeiou") for _ in "12") + "rk"

    def _counts(self, starts):
        rng = np.random.default_rng(self.random.getrandbits(32))
        people = rng.integers(40, 900, len(starts)) * rng.choice([100, 1000, 10_000])
        level = rng.choice([1e-4, 1e-3, 3e-3]) * np.exp(np.array(starts) / 25)
        return rng.poisson(people * level) + 1, people

    def _ages(self, starts):
        closed = [self.words.closed.format(a, b - 1) for a, b in pairwise(starts)]
        return [*closed, self.words.top.format(starts[-1])]

    def _events(self):
        if self.random.random() < 0.7:
            return [self.words.events, "", lambda d, n: d]
        base, spelt = self.random.choice(
            [(1e3, "1000"), (1e3, "1 000"), (1e4, "10000"), (1e5, "100 000"), (1e5, "100k"),
             (1e5, "10^5"), (1e5, "100,000"), (1e5, "100.000"), (1e6, "1,000,000")]
        )  # fmt: skip
        name = self.random.choice([self.words.rate, self.words.events])
        return [name, self.words.per.format(spelt), lambda d, n: base * d / n]

    def _population(self):
        name, english = self.words.population, self.words.source == LANGUAGES[0].source
        forms = [(name, "", 1)] * 3 + [(name, self.words.thousands, 1e3)] * 2
        forms += [(name, self.words.millions, 1e6)]
        if english:
            forms += [("Person-months", "", 1 / 12), ("Person-days", "", 1 / 365.25)]
            forms += [(name, "(hundreds)", 100), (name, "(lakhs)", 1e5), ("Person-years", "", 1)]
        name, unit, scale = self.random.choice(forms)
        if english and scale == 1e3 and self.layout in LAYOUTS[:3] and self.random.random() < 0.5:
            lines = self.random.choice([self.titles, self.footnotes])
            lines.append(self.random.choice(["Population in thousands", "Population (x 1,000)"]))
            unit = ""
        return [name, unit, lambda d, n: n / scale]

    def _add_unknown_word(self, where):
        word, (events, people), pick = self.made_up(), self.columns, self.random.choice
        if where in ("multiple", "footnote", "title"):
            self.titles, self.footnotes = [], []
            people[:] = "Population", "", lambda d, n: n / 1000
            if where == "multiple":
                people[1] = pick([f"({word}s)", f"in {word}s", f"[{word}s]", f"(x {word})"])
            else:
                lines = self.titles if where == "title" else self.footnotes
                lines.append(pick([f"Population in {word}s", f"Unit: {word}s"]))
        elif where == "base":
            events[1:] = pick([f"per {word}", f"/{word}"]), lambda d, n: 1e4 * d / n
        elif where == "events":
            events[:] = word.title(), "", pick([lambda d, n: d, lambda d, n: 1e4 * d / n])
        elif where == "population":
            # A file that is given as the population is what its user says it is.
            spared = self.layout != "two files" and pick([True, False])
            self.titles, self.footnotes = [], []
            people[:] = word.title(), "", lambda d, n: n - d * spared
        elif where == "age":
            self.age = f"Age ({word}s)"
        elif where == "extra":
            self.columns.append([word.title(), "", lambda d, n: d % 7 + 0.25])
        elif where == "place":
            self.titles.append(f"{self.words.events}, {word.title()}")
        self.summable &= where not in ("base", "events", "extra")

    def _add_clutter(self):
        chance = self.random.random
        if chance() < 0.4:
            self.titles.insert(0, "Table 3. Made-up figures, 2021")
        if chance() < 0.4:
            self.footnotes.append(self.words.source)
        if chance() < 0.15:
            self.ages[-1] += self.random.choice(["¹", "*", " [note 1]"])
        self.total = self.random.choice([self.words.total, self.words.total, ""])
        self.totalled = self.summable and chance() < 0.4
        self.worked = chance() < 0.2
        if (
            self.summable
            and not self.case.unknown
            and self.layout != "two files"
            and chance() < 0.2
        ):
            self.columns.append([self.words.rate, "per 1000", lambda d, n: 1000 * d / n])
        if self.layout != "two files" and chance() < 0.3:
            self.columns[:2] = self.columns[1::-1]

    def number(self, value):
        text = f"{value:.12g}"
        if "." in text and len(text.partition(".")[2]) == 3:
            text += "0"  # 1.234 would be a question of its own
        return float(text) if self.layout == "sheets" else text.replace(".", self.mark)

    def headings(self, columns=None):
        return [
            f"{name} {unit}".strip().replace(" ,", ",") for name, unit, _ in columns or self.columns
        ]

    def body(self, name, columns=None):
        events, people = self.case.truth[name]
        pairs = [*zip(events, people, strict=True), *[(events.sum(), people.sum())] * self.totalled]
        return [
            [age, *(self.number(make(d, n)) for *_, make in columns or self.columns)]
            for age, (d, n) in zip([*self.ages, self.total], pairs, strict=False)
        ]

    def table(self, name):
        working = [[], ["Crude rate", self.number(12.5)]] * self.worked
        return [[self.age, *self.headings()], *self.body(name), *working]

    def long(self, columns=None):
        names = list(self.case.truth)
        if len(names) == 1:
            return self.table(names[0])
        sparse = self.random.random() < 0.3
        rows = [
            [name * (not sparse or not place), *row]
            for name in names
            for place, row in enumerate(self.body(name, columns))
            if row[0]
        ]
        return [[self.words.group, self.age, *self.headings(columns)], *rows]

    def across(self):
        bodies = zip(*map(self.body, self.case.truth), strict=True)
        return [[rows[0][0], *(cell for row in rows for cell in row[1:])] for rows in bodies]

    def rows(self):
        names, headings = list(self.case.truth), self.headings()
        if self.layout == "wide":
            return [[self.age, *(f"{n} {h}" for n in names for h in headings)], *self.across()]
        if self.layout == "two rows":
            above = [cell for name in names for cell in (name, *[""] * (len(headings) - 1))]
            return [["", *above], [self.age, *headings * len(names)], *self.across()]
        if self.layout == "stacked":
            return [row for name in names for row in ([name], *self.table(name), [])]
        if self.layout == "beside":
            width = len(headings) + 2
            lines = zip_longest(*([[name], *self.table(name)] for name in names))
            return [[c for row in rows for c in [*row, *[""] * width][:width]] for rows in lines]
        if self.layout == "transposed":
            self.totalled &= bool(self.total)
            turned = {name: list(zip(*self.body(name), strict=True)) for name in names}
            rows = [[n, h, *v] for n in names for h, v in zip(headings, turned[n][1:], strict=True)]
            return [[self.words.group, "", *turned[names[0]][0]], *rows]
        return self.long()

    def framed(self, rows):
        return [
            *([t] for t in self.titles),
            *[[]] * bool(self.titles),
            *rows,
            [],
            *([t] for t in self.footnotes),
        ]

    def text(self, rows):
        separator = self.random.choice(";\t" if self.mark == "," else ",,;\t")
        stream, width = io.StringIO(), max(map(len, rows))
        csv.writer(stream, delimiter=separator).writerows([*r, *[""] * width][:width] for r in rows)
        return stream.getvalue().encode(self.random.choice(["utf-8", "utf-8-sig", "utf-16"]))

    def files(self):
        if self.layout == "two files":
            return [self.text(self.framed(self.long([column]))) for column in self.columns[:2]]
        if self.layout != "sheets":
            return [self.text(self.framed(self.rows()))]
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
            for name in self.case.truth:
                sheet = book.add_worksheet(name)
                for index, row in enumerate(self.framed(self.table(name))):
                    sheet.write_row(index, 0, row)
        return [stream.getvalue()]


def generate(seed):
    writer = Writer(seed)
    writer.case.files = writer.files()
    return writer.case


def is_true(table, case):
    frame = table.to_frame()
    if len(frame) != len(case.truth) * len(case.starts):
        return False
    labels = frame.iloc[:, : list(frame.columns).index("age_from")].astype(str)
    for name, truth in case.truth.items():
        rows = frame[labels.eq(name).any(axis=1)] if len(case.truth) > 1 else frame
        found = rows[["events", "population"]].to_numpy(dtype=float).T
        if rows["age_from"].tolist() != case.starts or not np.allclose(found, truth, rtol=1e-6):
            return False
    return True


def outcome(case):
    """One of "right", "asked", "refused" and "wrong"."""
    try:
        table = agestd.read(*case.files)
    except agestd.InputError as error:
        return "asked" if any(isinstance(p, Question) for p in parts_of(error)) else "refused"
    return "refused" if not table.has_counts else "right" if is_true(table, case) else "wrong"
