"""Learn: a lesson, and exercises with different figures for each student."""

from pages.sections.learn import exercises, lesson
from pages.shell import controls
from pages.shell.page import Page
from pages.shell.sidebar import Offers
from pages.shell.view import View

SECTIONS = {"lesson": "The lesson", "exercises": "Exercises", "class": "Sheets for a class"}


def body(view: View) -> None:
    section = controls.tabs("learn", SECTIONS)
    if section == "lesson":
        lesson.show()
    elif section == "exercises":
        exercises.practise()
    else:
        exercises.for_a_class()


Page("learn", body, Offers.NOTHING).show()
