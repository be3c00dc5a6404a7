import json

import pytest
from django.core.management import call_command
from django.urls import reverse

from common.errors import Refused
from lots.models import Lot
from reports.drafts import Order, make_draft
from reports.standing import standing_of
from tests.analysis.drifting import aged, three_temperatures, true_median
from tests.bench import ago
from tests.reports.reading import missing_from_pdf

ASKED = {"annexes": ["forecast"], "forecast_celsius": 55, "forecast_years": 20, "forecast_limit": 1}


def annex_of(one, **order):
    draft = make_draft(Order("data", one.pk, **ASKED | order))
    return draft.document.figures["annexes"]["forecast"], " ".join(draft.obstacles)


def test_it_is_issued_on_tests_without_a_factor_and_rests_on_each(bench, issue, pages):
    one, tests = three_temperatures(bench, (85, 100, 125))
    report = issue("data", one, **ASKED)
    figures = json.loads(report.json.read())["figures"]["annexes"]["forecast"]
    assert figures["median"] == pytest.approx(true_median(175_200, 55), rel=0.03)
    assert not missing_from_pdf(report.pdf.read(), "Annex A: Forecast", "Back-test", "no rate is stated")
    assert sorted(piece["test"] for piece in report.evidence.values()) == [test.pk for test in tests]
    assert "forecast_years=20" in pages.get(report.get_absolute_url()).context["draft_url"]
    assert standing_of(report).result == "issued"
    Lot.objects.filter(pk=tests[1].lot_id).update(rejected_on=ago(0))
    assert standing_of(report).result == "review"
    Lot.objects.update(rejected_on=None)
    bench.reopen(tests[2])
    assert standing_of(report).result == "review"
    figures, obstacles = annex_of(one)
    assert figures["left_out"] == {"unapproved": [tests[2].pk]} and obstacles.count(str(tests[2])) == 1


def test_only_approved_readings_count_and_an_ended_test_must_be_approved(bench, issue):
    one, tests = three_temperatures(bench)
    running = aged(bench, one, 100, approve=None, ends={0: 150})
    figures, obstacles = annex_of(one)
    assert (figures["tests"], obstacles) == ([test.pk for test in tests], "")
    assert figures["warnings"] == [f"Readings that are not approved yet are left out: {running}."]
    bench.approve(running, through_hours=1000)
    figures, obstacles = annex_of(one)
    assert (running.pk in figures["tests"], figures["withheld"], obstacles) == (True, False, "")
    assert figures["median"] == pytest.approx(true_median(175_200, 55), rel=0.03)
    assert figures["left_out"] == {"unapproved": [running.pk]}
    bench.finish(running, approve=False)
    with pytest.raises(Refused, match=f"not approved yet: {running}"):
        issue("data", one, **ASKED)


def test_form_api_and_command_take_its_inputs(bench, pages, api, tmp_path):
    one, _tests = three_temperatures(bench)
    url = reverse("data-report", args=[one.component_type_id])
    assert "forecast_years" not in pages.get(url, {"forecast_years": 5}).context["options"].fields
    assert "(20 years) at 55" in pages.get(url, ASKED).text
    assert "forecast_years" in pages.get(url, ASKED | {"forecast_years": -1}).context["options"].errors
    order = {"kind": "data", "subject": one.pk, "format": "json"}
    by_api = json.loads(b"".join(api.get("/api/v1/reports/draft/", order | ASKED).streaming_content))
    flags = ["--annex=forecast", "--forecast-celsius=55", "--forecast-years=20", "--forecast-limit=1"]
    call_command("report", "draft", "data", one.pk, *flags, "-o", tmp_path / "draft.json")
    assert json.loads((tmp_path / "draft.json").read_text())["figures"] == by_api["figures"]
    assert by_api["figures"]["annexes"]["forecast"]["hours"] == 175_200
    assert "as an annex" in api.get("/api/v1/reports/draft/", order | {"forecast_years": 5}).text
