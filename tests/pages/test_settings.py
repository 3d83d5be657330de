"""What follows from declaring a setting, and from using a control in the sidebar."""

import pytest

from pages.shell import app_settings, choices, controls, sidebar
from pages.shell.setting_types import Flag, Scope
from tests.pages.harness import choose, press, run, shown, visit, words
from tests.support import HEADER, A, B


def test_no_setting_is_declared_twice_or_hidden_by_a_family():
    declared = [value for value in vars(app_settings).values() if hasattr(value, "scope")]
    assert len(declared) == len(app_settings.ALL) + 1  # TypedWork, the class, has a scope too
    for setting in app_settings.ALL.values():
        member = setting.of("x") if setting.is_family else setting
        assert app_settings.named(member.name) == member


def test_typed_work_cannot_come_from_a_link():
    assert not choices.is_choice("pasted")
    assert "does not know: “pasted”" in words(visit("compare", pasted="x"))


@pytest.mark.parametrize(("scope", "lasts"), [(Scope.LASTING, True), (Scope.DATA, False)])
def test_one_declaration_and_one_call_make_a_control(monkeypatch, scope, lasts):
    new, choose_data = Flag("new", scope), sidebar._choose_data
    monkeypatch.setitem(app_settings.ALL, new.name, new)

    def with_new_control():
        controls.toggle("New", new)
        return choose_data()

    monkeypatch.setattr(sidebar, "_choose_data", with_new_control)
    assert visit("compare", new="1").toggle(key="control.new").value

    app = visit("compare", upload=HEADER + A + B)
    run(app.toggle(key="control.new").set_value(True))
    assert ("new" in app.query_params) == lasts  # the address of an upload holds only what lasts
    assert choose(app, "data", "denmark").toggle(key="control.new").value == lasts


def test_a_years_population_is_the_standard_of_the_exports_too():
    app = press(visit("trends", standard="group"), "Switch to it")
    labels = [button.label for button in press(app, "Share or export").button]
    assert {"Report", "Workbook", "SVG"} <= set(labels)
    assert "Population of 1974" in shown(app).views[0].frame.pictures[0].subtitle
