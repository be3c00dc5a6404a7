from django.urls import reverse
from playwright.sync_api import expect

from tests.bench import ago

LIMITS = {
    "R": {"change_percent": [-0.25, 0.25], "later": [{"after_hours": 1000, "change_percent": [-0.5, 0.5]}]},
    "I": {"rated": {"high": {"factor": 0.01, "of": ["C", "V"], "at_least": 3}}},
}


def test_the_grid_follows_the_hours_as_they_are_typed(page, sign_in, bench):
    specification = bench.specification(
        parameters=[{"name": "R", "unit": "Ω"}, {"name": "I", "unit": "µA"}],
        criteria=[{"name": "drift", "limits": LIMITS}, {"name": "total"}],
        criterion="drift",
        readout_hours=[0, 1000, 2000],
    )
    test = bench.start(specification, lot=bench.lot(specification, ratings={"C": 470, "V": 25}), started_on=ago(200))
    bench.read(test, 0, [1000, 1000, 1000])
    sign_in("technician")
    page.goto(reverse("readout-new", args=[test.pk]))
    page.locator("#c0-0").fill("1004")
    verdict, limits = page.locator("#row-0 output").first, page.locator("#grid-limits")
    expect(verdict).to_contain_text("fails drift")
    expect(limits).to_contain_text("0.25%")
    page.locator("[name=hours]").fill("2000")
    expect(verdict).to_contain_text("✓")
    expect(limits).to_contain_text("0.5%; I ≤ 117.5")
