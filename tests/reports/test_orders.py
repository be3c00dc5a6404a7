"""Reports that span types, and the options that they keep."""

import io

import pytest
from django.core.management import call_command
from django.urls import reverse

from common.errors import Refused
from qualification.families.services import create_family
from reliability_site.verification import findings, stages
from reports.models import IssuedReport
from reports.standing import standing_of
from tests.bench import ago
from tests.reports.reading import missing_from_pdf


def family_of(bench, name, *tests):
    types = [test.specification.component_type for test in tests]
    return create_family(actor=bench.engineer, name=name, likeness="One film", types=types, joined_on=ago(90))


def test_a_familys_report_is_replaced_with_its_options_once_a_member_is_corrected(bench, issue, pages):
    tests = [bench.counted(bench.specification(criterion=name), by_band={"0.5%": 2}) for name in ("2%", "0.5%")]
    family = family_of(bench, "Films", *tests)
    report = issue("family", family, use_celsius=40.125, ea_ev=0.7, confidence=0.9)
    assert (report.specification, report.family) == (None, family)
    assert report.options == {"use_celsius": 40.125, "ea_ev": 0.7, "confidence": 0.9, "rate_unit": "fit"}
    assert sorted((one["criterion"], one["failures"]) for one in report.evidence.values()) == [("0.5%", 2), ("2%", 0)]
    assert standing_of(report).result == "issued"
    assert [text for stage in stages() for item in stage.items for text in findings(stage, item)] == []

    bench.reopen(tests[1])
    assert "needs review" in pages.get(reverse("reports")).text
    bench.approve(bench.count(tests[1], {"0.5%": 3}, reason="Counted again"))
    url = pages.get(report.get_absolute_url()).context["draft_url"]
    seen = pages.get(url).context["form"].initial["seen"]
    pages.post(url, {"seen": seen, "replaces": report.pk, "reason": "Counted again"})
    newer = IssuedReport.objects.get(replaces=report)
    assert (newer.options, standing_of(newer).result) == (report.options, "issued")
    with pytest.raises(Refused, match="same family"):
        issue("family", family_of(bench, "Other", tests[0]), replaces=newer, reason="A slip", ea_ev=0.7)


def test_rates_are_in_the_signers_unit_unless_the_order_names_one(bench, issue):
    one = bench.counted(bench.specification()).specification
    bench.engineer.rate_unit = "fit"
    bench.engineer.save()
    for unit, words in (("", "at most 4363 FIT"), ("hour", "at most 4.36×10⁻⁶/h")):
        assert missing_from_pdf(issue("data", one, rate_unit=unit).pdf.read(), words) == []


def test_the_command_and_the_api_take_use_conditions(bench, issue, api):
    one = bench.counted(bench.specification()).specification
    words = f"issue data {one.pk} --use-celsius 55 --ea-ev 0.7 --rate-unit percent --signer {bench.engineer.username}"
    call_command("report", *words.split(), stdout=io.StringIO())
    report = IssuedReport.objects.get()
    assert report.options == {"use_celsius": 55, "ea_ev": 0.7, "rate_unit": "percent"}
    assert standing_of(report).result == "issued"
    for wrong in ({"use_celsius": -300}, {"confidence": 60}, {"ea_ev": -1}, {"rate_unit": "ppm"}):
        answer = api.get("/api/v1/reports/draft/", {"kind": "data", "subject": one.pk} | report.options | wrong)
        assert (answer.status_code, next(iter(wrong)) in answer.text) == (400, True), answer.text
