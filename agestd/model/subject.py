"""What a table is about, and the words that follow from that."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

from agestd.errors import InputError, amount, not_among
from agestd.model.causes_of_death import names_a_cause

ALL_DEATHS, SOME_DEATHS, CASES, UNKNOWN = "all-deaths", "deaths", "cases", "unknown"
KINDS = {
    ALL_DEATHS: "Deaths from all causes",
    SOME_DEATHS: "Deaths from some causes",
    CASES: "Cases, not deaths",
    UNKNOWN: "Not known",
}
MOST_CHARACTERS = 300
# The things that outcomes count, each with its singular.
COUNTED_THINGS = {
    "deaths": "death",
    "cases": "case",
    "admissions": "admission",
    "readmissions": "readmission",
    "hospitalizations": "hospitalization",
    "hospitalisations": "hospitalisation",
    "discharges": "discharge",
    "visits": "visit",
    "attendances": "attendance",
    "diagnoses": "diagnosis",
    "registrations": "registration",
    "notifications": "notification",
    "infections": "infection",
    "injuries": "injury",
    "suicides": "suicide",
    "homicides": "homicide",
    "fractures": "fracture",
    "births": "birth",
    "events": "event",
}
VIOLENT_DEATHS = ("suicides", "homicides")


@dataclass(frozen=True)
class Subject:
    """Each field is None while it is unknown. All but `kind` are users' text."""

    title: str | None = None  # Falls in Marlow County
    outcome: str | None = None  # hospital admissions for falls
    people: str | None = None  # women; not Hispanic
    period: str | None = None  # 1992
    source: str | None = None  # CDC WONDER, Underlying Cause of Death
    kind: str | None = None  # ALL_DEATHS, SOME_DEATHS or CASES

    def updated(self, about: Mapping[str, object]) -> "Subject":
        """A copy with the fields that a user gave. Empty text makes a field unknown."""
        changes = {}
        for key, value in about.items():
            if key not in KEYS:
                raise not_among("part of the subject called", key, KEYS)
            changes[key] = _checked(key, value)
        return replace(self, **changes)

    def to_dict(self) -> dict[str, str]:
        """The fields that are known, as `updated` takes them."""
        return {key: value for key, value in vars(self).items() if value is not None}

    @property
    def is_deaths(self) -> bool:
        """Whether deaths are counted, even if it is not known from which causes."""
        if self.kind is None:
            return self.events in ("deaths", *VIOLENT_DEATHS)
        return self.kind != CASES

    @property
    def could_be_all_deaths(self) -> bool:
        """Whether nothing that is known speaks against deaths from all causes."""
        if self.kind is None:
            return self.events in ("deaths", "events") and not names_a_cause(self.outcome or "")
        return self.kind == ALL_DEATHS

    @property
    def full_events(self) -> str:
        """What is counted, in full, such as "hospital admissions for falls"."""
        if self.outcome is None:
            return self.events
        outcome = re.sub(r"(?i)^death$|\bmortality\b", "deaths", self.outcome)
        is_plural = re.search(r"(?<!diabete)(?<![isu])s$", outcome)
        if is_plural or self.events in outcome.lower() or outcome.startswith("people"):
            return outcome
        # It names only a disease, such as "stroke".
        forms = {"deaths": "deaths from {}", "cases": "cases of {}"}
        return forms.get(self.events, "events ({})").format(outcome)

    @property
    def events(self) -> str:
        """What is counted, in one word: "deaths", "admissions" or, if it is unknown, "events"."""
        words = re.findall(r"\w+", (self.outcome or "").lower())
        if "deaths" in words or "mortality" in words or words == ["death"]:
            return "deaths"
        for word in words:
            if word in COUNTED_THINGS:
                return word
        if self.kind in (ALL_DEATHS, SOME_DEATHS):
            return "deaths"
        return "cases" if self.kind == CASES else "events"

    @property
    def event(self) -> str:
        """The singular of `events`."""
        return COUNTED_THINGS[self.events]

    def counted(self, number: float) -> str:
        """A number of events in words, such as "1 death" or "2,313 deaths"."""
        return f"{amount(number)} {self.event if number == 1 else self.events}"

    @property
    def ratio_name(self) -> str:
        """The name of observed ÷ expected, to stand inside a sentence."""
        if self.is_deaths:
            return "SMR"
        return "SIR" if self.kind == CASES else "ratio"

    def rate_name(self, is_proportion: bool = False) -> str:
        """What the rate is called, such as "coronary death rate" or "rate of testis cancer"."""
        outcome = self.full_events if self.is_deaths else self.outcome
        if outcome is None or outcome == "events":
            return "rate"
        if outcome in COUNTED_THINGS and not (is_proportion and outcome == "deaths"):
            return f"{self.event} rate"
        if deaths := re.fullmatch(
            r"(|.+ )deaths(| (?:from|due to|within|by|with|involving) .+)", outcome
        ):
            before, after = deaths.groups()
            if is_proportion:
                return f"risk of {before}death{after}"
            return f"{before}death rate{after}"
        if cases := re.fullmatch(r"cases of (.+)|(.+) cases", outcome):
            disease = cases[1] or cases[2]
            if cases[1] or names_a_cause(disease):
                return f"rate of {disease}"
        return f"rate of {outcome}"


KEYS = tuple(field.name for field in fields(Subject))


def _checked(key: str, value: object) -> str | None:
    text = "" if value is None else " ".join(str(value).split())
    # Control characters are not text, and spreadsheets and SVG refuse them.
    text = "".join(character for character in text if character.isprintable())
    if key == "kind":
        if text and text not in KINDS:
            raise not_among("kind of outcome called", text, KINDS)
        return None if text in ("", UNKNOWN) else text
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"The {key} has {len(text):,} characters. Shorten it to {MOST_CHARACTERS} or fewer."
        )
    return text or None
