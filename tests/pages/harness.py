"""Run pages without a browser."""

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

from pages.shell.failures import APOLOGY
from tests.support import ROOT

# Each AppTest would otherwise search every installed package for components; ours is inline.
BidiComponentManager.discover_and_register_components = lambda *_, **__: None


def visit(page, upload=None, **address):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update(address)
    if upload is not None:
        bring(app, upload)
    return run(app.switch_page(f"pages/{page}.py"))


def run(runnable):
    app = runnable.run()
    assert not app.exception, app.exception[0].stack_trace
    assert not any(APOLOGY in error.value for error in app.error), "see the captured log"
    return app


def bring(app, text):
    app.query_params["tab.data"], chosen = "type", dict(app.query_params)
    run(app.switch_page("pages/data.py"))
    app.text_area(key="pasted").set_value(text)
    press(app, "Use pasted cells")
    app.session_state["visitor"].chosen.update(
        {name: [value] for name, value in chosen.items() if isinstance(value, str)}
    )


def shown(app):
    return app.session_state["record"]


def press(app, label):
    return run(next(button for button in app.button if button.label.startswith(label)).click())


def choose(app, name, value):
    """In the sidebar if it is there, and otherwise as a live view would report it."""
    if f"control.{name}" in [box.key for box in app.selectbox]:
        return run(app.selectbox(key=f"control.{name}").set_value(value))
    app.session_state["visitor"].chosen[name] = [value]
    app.session_state["visitor"].has_acted = True
    return run(app)


def words(app):
    """The page's text, without Markdown's backslashes."""
    kinds = (
        "title",
        "header",
        "subheader",
        "markdown",
        "caption",
        "info",
        "warning",
        "error",
        "success",
    )
    texts = [element.value for kind in kinds for element in getattr(app.main, kind)]
    texts += [element.proto.body for element in app.main.get("html")]
    for frame in (view.frame for view in shown(app).views):
        texts += [*(frame.finding or ()), frame.reading]
        texts += [f"{p.title} {p.subtitle} {p.alt}" for p in frame.pictures]
    return " ".join(texts).replace("\\", "")
