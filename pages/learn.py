from pages.sections.learn import exercises, lesson
from pages.shell import controls, page

SECTIONS = {"lesson": "The lesson", "exercises": "Exercises", "class": "Sheets for a class"}

with page("learn", ()) as view:
    section = controls.tabs("learn", SECTIONS)
    if section == "lesson":
        lesson.show()
    elif section == "exercises":
        exercises.practise()
    else:
        exercises.for_a_class()
