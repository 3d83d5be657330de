"""Mirror the visitor's choices in the page's address, so that links, Back and Forward work."""

import streamlit as st

from agestd.errors import listing, quoted
from pages.shell import app_settings, choices
from pages.shell.visitor import StoredChoices, current_visitor

# Choices about an upload stay on the server. The address holds only their number, under this name.
_STEP = "step"


def _in_browser() -> StoredChoices:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _shows_upload(chosen: StoredChoices) -> bool:
    return chosen.get(app_settings.DATA.name) == [app_settings.UPLOAD]


def public_choices() -> StoredChoices:
    """The choices that a link holds. Labels from uploaded data are never among them."""
    chosen = current_visitor().chosen
    return choices.lasting_only(chosen) if _shows_upload(chosen) else dict(chosen)


def read() -> None:
    """Take on the view in the address: on arrival, and after the browser's Back or Forward."""
    visitor, given = current_visitor(), _in_browser()
    if visitor.has_acted or not given or given == visitor.last_address:
        return
    known = {name: values for name, values in given.items() if choices.is_choice(name)}
    visitor.chosen = _private_choices(given) | known
    visitor.unchecked, visitor.last_address = set(known), given
    if unknown := given.keys() - known.keys() - {_STEP}:
        visitor.has_acted = True  # so that the address is written again without them
        visitor.notices.append(
            "The link has a setting that this app does not know: "
            f"{listing(map(quoted, sorted(unknown)))}."
        )


def _private_choices(given: StoredChoices) -> StoredChoices:
    """Those that the address's step number stands for."""
    if not _shows_upload(given):
        return {}
    steps = {str(number): step for number, step in enumerate(current_visitor().private_steps)}
    return steps.get("".join(given.get(_STEP, ())), {})


def write(page: str) -> None:
    """Put the choices into the address, if it has fallen behind them."""
    visitor, wanted, given = current_visitor(), public_choices(), _in_browser()
    private = {name: values for name, values in visitor.chosen.items() if name not in wanted}
    if private:
        if private not in visitor.private_steps:
            visitor.private_steps.append(private)
        wanted[_STEP] = [str(visitor.private_steps.index(private))]
    # Every write is a step in the browser's history, so going back must not cause another.
    # A link to a page has no settings, even if it is to the page that is already shown.
    may_write = visitor.has_acted or page != visitor.page or not given
    if may_write and wanted != given:
        st.query_params.from_dict(wanted)
    visitor.page, visitor.last_address, visitor.has_acted = page, _in_browser(), False
