"""Change what the visitor's table is said to be about, without reading its files again."""

from dataclasses import replace
from typing import Any, cast

from agestd.reading.context import Corrections
from agestd.reading.recipe import parse_recipe
from agestd.reading.subject.proposal import with_answers
from pages.shell import failures
from pages.shell.visitor import current_visitor


@failures.reported_later()
def describe(answers: Corrections) -> None:
    """Apply `about` or `evidence` to the draft's table or, with no draft, to the upload's."""
    own = current_visitor().own
    draft, upload = own.draft, own.upload
    shown = draft or upload
    if shown is None or shown.table is None:
        return
    before = shown.table
    # All the answers so far are applied, so that a chosen kind outlasts a new outcome.
    corrections = _merged(dict(shown.corrections), answers)
    table = with_answers(before, cast(Corrections, corrections))
    if draft:
        own.draft = replace(
            draft,
            table=table,
            corrections=corrections,
            saved_recipe=_in_recipe(draft.saved_recipe, answers),
        )
    if upload and upload.table is before:
        own.upload = replace(
            upload,
            table=table,
            corrections=cast(Corrections, corrections),
            recipe=_in_recipe(upload.recipe, answers),
            saved_recipe=_in_recipe(upload.saved_recipe, answers),
        )
    current_visitor().results.clear()


def _merged(corrections: dict[str, Any], answers: Corrections) -> dict[str, Any]:
    merged = {**corrections, **answers}
    if "about" in answers:
        merged["about"] = {**corrections.get("about", {}), **answers["about"]}
    return merged


def _in_recipe(saved: str, answers: Corrections) -> str:
    """A recipe's JSON with the answers among its options. No recipe stays none."""
    if not saved:
        return saved
    recipe = parse_recipe(saved.encode())
    return replace(recipe, options=_merged(recipe.options, answers)).to_json()
