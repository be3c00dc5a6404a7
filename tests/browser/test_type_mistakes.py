"""Slips in a type, its lots and its factors, each made and undone in the pages."""

from playwright.sync_api import expect

from lots.models import ComponentType, Specification
from lots.services.factors import add_factor
from lots.services.readings import record_readout
from qualification.pools import Pool
from tests.bench import ago, failures
from tests.browser.steps import fill, press

LIMITS = {"C": {"change_percent": [-10, 10]}, "tan δ": {"value": [None, 0.2]}, "IL": {"value": [None, 5]}}
UNITS = {"C": "µF", "tan δ": "", "IL": "µA"}
PARAMETERS = [{"name": name, "unit": unit} for name, unit in UNITS.items()]
HOT = {"temperature_c": 125, "load": 100, "reference": "Study 4"}


def run(bench, one, scale, lot=None):
    """One specimen leaks, and one loses 15% of its capacitance. `scale` keeps two tests from being twins (H2)."""
    test = bench.start(one, 3, lot, temperature_c=125)
    for hours, values in ((0, ([100] * 3, [0.1] * 3, [1] * 3)), (1000, ([99, 85, 98], [0.1] * 3, [9, 1, 1]))):
        values = ([x * scale for x in values[0]], *values[1:])
        cells = {name: dict(zip("123", row, strict=True)) for name, row in zip(UNITS, values, strict=True)}
        record_readout(actor=bench.technician, test=test, hours=hours, readings=cells)
    return test


def confirm(page, button):
    fill(page, reason="A slip")
    press(page, button)
    expect(page.get_by_role("alert")).to_contain_text("Nothing is saved yet")
    expect(page.get_by_role("alert")).to_be_in_viewport()
    press(page, f"Confirm: {button}")


def figures(test):
    counts, headline = failures(test), Pool(Specification.objects.get(pk=test.specification_id)).headline
    return counts, headline.failures, headline.exposure_hours


def test_every_slip_in_a_type_is_undone(page, sign_in, bench):
    criteria = [{"name": "out of limits", "limits": LIMITS}, {"name": "total"}]
    clean = bench.specification("capacitor", parameters=PARAMETERS, criteria=criteria, criterion="")
    add_factor(actor=bench.engineer, specification=clean, value=16, standing="agreed", **HOT)
    expected = figures(bench.finish(run(bench, clean, 1)))
    assert expected == ([2, 0], 2, 48_000)

    sign_in("engineer")
    page.goto("/types/new/")
    fill(page, name="Electrolytic", ratings="25 V")
    press(page, "Capacitor")
    for name, value in {"name": "Electrolytic", "ratings": "25 V", "temperature_c": "85"}.items():
        expect(page.locator(f"[name={name}]")).to_have_value(value)
    press(page, "Add a wider criterion")
    fill(page, **{"parameters-2-name": "IL", "parameters-2-unit": "µA"})
    # One criterion for each parameter, and 20 for 10.
    rows = [
        ("Capacitance", "C", -20, 20, ""),
        (None, "", "", "", ""),
        ("Loss", "", "", "", ""),
        (None, "tan δ", "", "", 0.2),
        ("Leakage", "IL", "", "", 5),
    ]
    for at, row in enumerate(rows):
        columns = zip(("name", "parameter", "change_low", "change_high", "value_high"), row, strict=True)
        fill(page, **{f"criteria-{at}-{column}": value for column, value in columns if value is not None})
    expect(page.locator("#ladder-advice")).to_contain_text("also counts as failing “Capacitance”")
    page.locator("[name=criterion]").select_option("Leakage")
    with page.expect_navigation():
        page.locator("[name=name]").press("Enter")
    right = ComponentType.objects.get(name="Electrolytic").specifications.get()
    assert (right.criterion_names, right.criterion) == (["Capacitance", "Loss", "Leakage", "total"], "Leakage")

    page.goto(right.get_absolute_url())
    press(page, "Add an acceleration factor")
    fill(page, value=160, **HOT)
    page.locator("[name=standing]").select_option("agreed")
    press(page, "Add the factor")

    wrong = bench.specification("capacitor", parameters=PARAMETERS, name="Film")
    page.goto(wrong.component_type.get_absolute_url())
    press(page, "New lot")
    fill(page, number="E-1", made_on=ago(100))
    press(page, "Register the lot")
    test = run(bench, wrong, 2, wrong.component_type.lots.get())
    press(page, "Move to another type")
    page.locator("[name=component_type]").select_option(label="Electrolytic")
    confirm(page, "Move the lot")
    assert failures(test) == [1, 1, 1, 0]

    page.goto(right.component_type.get_absolute_url())
    press(page, "Merge the criteria")
    confirm(page, "Save")
    assert failures(test) == [1, 0]
    press(page, "Correct a limit")
    fill(page, **{"criteria-0-change_low": -10, "criteria-0-change_high": 10})
    confirm(page, "Save")

    bench.finish(test)
    press(page, "Supersede")
    fill(page, value=16)
    confirm(page, "Supersede the factor")
    expect(page.locator("main")).to_contain_text("superseded; it was agreed")
    assert figures(test) == expected
