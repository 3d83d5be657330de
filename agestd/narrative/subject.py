"""Say what a result is about, under its pictures and at the top of its documents."""

from agestd.model.subject import Subject


def capitalized(text: str) -> str:
    """Start with a capital letter. Unlike `str.capitalize`, this leaves "HIV" as it is."""
    return text[:1].upper() + text[1:]


def description(subject: Subject) -> str | None:
    """The outcome, the people and the period, such as "Deaths · women · 1992"."""
    parts = [part for part in (subject.outcome, subject.people, subject.period) if part]
    return capitalized(" · ".join(parts)) or None


def credit(subject: Subject, file_name: str | None = None) -> str:
    """The line under a picture. Where the source is unknown, it names the file if it can."""
    parts = [description(subject)]
    if subject.source:
        parts.append(f"Source: {subject.source}")
    elif file_name:
        parts.append(f"Data: {file_name}")
    return " · ".join(part for part in parts if part)
