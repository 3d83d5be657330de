"""An unforeseen error gives the visitor a short message and a way back, and goes to the log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st

from agestd.errors import InputError
from pages.shell import app_settings, controls, datasets
from pages.shell.markdown import escape
from pages.shell.visitor import StoredChoices, current_visitor

APOLOGY = (
    "Something went wrong in agestd itself. Nothing that you entered is lost, and the details are "
    "in the server's log."
)


def log() -> None:
    """Write the exception that is being handled to the server's log, with its traceback."""
    logging.getLogger("agestd").exception("Unforeseen error on the page %s", current_visitor().page)


@contextmanager
def with_a_way_back() -> Iterator[None]:
    """Around a part of the page: if it fails, the message and some buttons take its place."""
    try:
        yield
    except Exception:
        log()
        st.error(APOLOGY, icon=":material/error:")
        _offer_ways_back()


def _offer_ways_back() -> None:
    visitor = current_visitor()
    data = app_settings.DATA.name
    only_data = {name: values for name, values in visitor.chosen.items() if name == data}
    with st.container(horizontal=True):
        if visitor.last_working not in (None, visitor.chosen):
            undo = partial(_replace_choices, visitor.last_working or {})
            controls.button("Undo the last change", undo, icon=":material/undo:")
        if only_data != visitor.chosen:
            reset = partial(_replace_choices, only_data)
            controls.button("Reset the settings", reset, icon=":material/restart_alt:")
        datasets.offer_sample(datasets.FIRST_SAMPLE, "Go on with a sample")


def _replace_choices(chosen: StoredChoices) -> None:
    current_visitor().chosen = dict(chosen)


@contextmanager
def reported_here() -> Iterator[None]:
    """Around an export or a dialog: bad input or a failure is reported on the spot."""
    try:
        yield
    except InputError as error:
        st.error(escape(str(error)))
    except Exception:
        log()
        st.error(APOLOGY, icon=":material/error:")


@contextmanager
def reported_later() -> Iterator[None]:
    """Around a callback, which must draw nothing: the message waits for the top of the page."""
    try:
        yield
    except InputError as error:
        current_visitor().refusals.append(str(error))
    except Exception:
        log()
        current_visitor().refusals.append(APOLOGY)
