"""Data: was my file understood?"""

import streamlit as st

from pages.sections.data import entry, review
from pages.shell import controls, downloads
from pages.shell.page import Page
from pages.shell.sidebar import Offers
from pages.shell.view import View

SECTIONS = {"upload": "Upload a file", "type": "Type or paste", "samples": "Samples"}


def body(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.title("Data", anchor=False, width="content")
        section = controls.tabs("data", SECTIONS)
        downloads.csv_button("Template", lambda: entry.TEMPLATE, "template.csv")
    if section == "samples":
        entry.samples(view)
        return
    if section == "upload":
        entry.upload()
    else:
        entry.type_or_paste()
    review.review(view)


Page("data", body, Offers.DATA).show()
