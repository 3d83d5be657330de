"""Take in a visitor's files."""

from collections.abc import Callable, Sequence

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from agestd.reading.files.sources import File


def file_drop(label: str, name: str, receive: Callable[[Sequence[File]], None]) -> None:
    """An uploader that hands its files over and empties itself, ready for the next."""
    key = f"{name}.{st.session_state.get('drops', 0)}"

    def hand_over() -> None:
        if uploads := st.session_state[key]:
            st.session_state["drops"] = st.session_state.get("drops", 0) + 1
            files = [File(upload.name, upload.getvalue()) for upload in uploads]
            # Streamlit would keep every file ever dropped until the visit ends.
            if context := get_script_run_ctx():
                for upload in uploads:
                    context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)  # type: ignore[attr-defined]
            with st.spinner("Reading…"):
                receive(files)

    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=hand_over)
