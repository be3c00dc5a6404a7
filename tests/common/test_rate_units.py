import pytest
from django.urls import reverse
from django.utils import translation
from rest_framework.test import APIClient

from analysis.charts import Line, line_chart
from common import blocks, figures, rate_units, wording
from common.charts import Axis, rate_axis
from common.models import AuditEvent


@pytest.mark.parametrize(
    ("choice", "unit", "rate", "level"),
    [
        ("", "hours", "2.30×10⁻⁶/h", "1×10⁻⁵/h (M)"),
        ("fit", "hours", "2300 FIT", "10,000 FIT (M)"),
        ("percent", "hours", "0.230 %/1000 h", "1 %/1000 h (M)"),
        ("", "cycles", "2.30×10⁻⁶/cycle", "1×10⁻⁵/cycle"),
        ("fit", "cycles", "2300 per 10⁹ cycles", "10,000 per 10⁹ cycles"),
        ("percent", "cycles", "0.230 %/1000 cycles", "1 %/1000 cycles"),
    ],
)
def test_a_rate_is_worded_in_the_chosen_unit(choice, unit, rate, level):
    with translation.override("en"), rate_units.override(choice):
        texts = [wording.rate(2.3e-6, unit), wording.level(1e-5, unit)]
        assert ("FIT" in wording.other_rate_units(2.3e-6, unit)) == (unit == "hours" and choice != "fit")
    assert [text.replace(wording.NBSP, " ") for text in texts] == [rate, level]
    assert rate_units.active() == ""


def test_a_cell_has_the_number_in_its_unit_while_the_figure_stays_per_hour():
    with rate_units.override("fit"):
        figure = figures.observed_rate(1, 500_000, "hours")
        cells = [blocks.cell(figure), blocks.rate(2e-6, "hours")]
    assert figure.value == 2e-6
    assert [(one["value"], one["unit"]) for one in cells] == [(pytest.approx(2000), "FIT")] * 2


def test_a_rate_axis_scales_what_is_drawn_with_its_label():
    with translation.override("en"), rate_units.override("fit"):
        axis = rate_axis("hours")
    assert axis == Axis("Failure rate, FIT", 1e9)
    drawn = line_chart([Line([1, 2], [1e-6, 4e-6])], "x", axis, "")
    assert "<!-- 4000 -->" in drawn["svg"]


def test_the_choice_is_audited_and_changes_ones_own_pages_but_not_the_api(bench, pages, api, client_of):
    qualification = bench.qualified().qualification
    page, route = qualification.get_absolute_url(), f"/api/v1/qualifications/{qualification.pk}/progress/"
    before = api.get(route).json()
    assert pages.post(reverse("account"), {"rate_unit": "fit"}).status_code == 302
    assert AuditEvent.objects.get(action="User changed").after == {"rate_unit": "fit"}
    assert "10,000\u00a0FIT" in pages.get(page).text
    assert "1×10⁻⁵/h" in client_of("viewer").get(page).text
    assert api.get(route).json() == before


def test_the_api_changes_the_choice_and_nothing_that_is_not_ones_own(client_of):
    api = client_of("viewer", APIClient)
    assert api.post("/api/v1/account/", {"rate_unit": "percent"}).json()["rate_unit"] == "percent"
    for refused in ({"rate_unit": "ppm"}, {"role": "administrator"}):
        assert api.post("/api/v1/account/", refused, format="json").status_code == 400
    assert api.post("/api/v1/account/", {"language": "en"}, format="json").json()["rate_unit"] == "percent"
    assert api.post("/api/v1/account/", {"rate_unit": ""}, format="json").json()["rate_unit"] == ""
