import streamlit as st

from pages.sections.data import entry, review
from pages.shell import controls, display, page
from pages.shell.view import View


def body(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.title("Data", anchor=False, width="content")
        section = controls.tabs(
            "data", {"upload": "Upload a file", "type": "Type or paste", "samples": "Samples"}
        )
        display.download("Template", lambda: entry.TEMPLATE, "template.csv")
    if section == "samples":
        entry.samples(view)
    else:
        entry.upload() if section == "upload" else entry.type_or_paste()
        review.review(view)


page("data", body, {"data"})
