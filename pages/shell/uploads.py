"""Take in a visitor's files, in memory only."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module

import streamlit as st

from agestd.model.limits import MAX_BYTES
from agestd.reading.files.sources import File
from pages.shell import display, failures, memory

# The web server would otherwise pass any upload over 1 MB through a temporary file.
try:
    _parser = import_module("starlette.formparsers").MultiPartParser
    _parser.spool_max_size += 2 * MAX_BYTES
    STAYS_IN_MEMORY = True
except (ImportError, AttributeError):
    STAYS_IN_MEMORY = False


def _release(file_ids: Sequence[str]) -> None:
    """Drop files that Streamlit would keep until the visit ends. It has no public way to."""
    with suppress(ImportError, AttributeError, TypeError):
        context = import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
        for file_id in file_ids:
            context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def file_drop(
    label: str,
    name: str,
    receive: Callable[[Sequence[File]], None],
    most_bytes: int = MAX_BYTES,
    replaces_data: bool = False,
) -> None:
    """An uploader that hands its files to `receive` and empties itself, ready for the next."""
    drops = st.session_state.get("drops", 0)
    uploads = st.file_uploader(
        label,
        accept_multiple_files=True,
        key=f"{name}.{drops}",
        max_upload_size=most_bytes // 10**6,
    )
    if uploads:
        files = [File(upload.name, upload.getvalue()) for upload in uploads]
        with (
            failures.reported_later(),
            st.spinner("Reading…", show_time=True),
            memory.room_for(files, replaces_data),
        ):
            receive(files)
        # Only now, so that a run which is cut short leaves the files for the next.
        st.session_state["drops"] = drops + 1
        _release([upload.file_id for upload in uploads])
        st.rerun()
    if not STAYS_IN_MEMORY:
        display.caption(
            "With this version of the web server, a large upload may pass through its disk."
        )
