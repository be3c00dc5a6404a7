import io
import json

import pytest
from django.urls import reverse
from pypdf import PdfReader

from common.errors import Conflict, Refused
from lots.services.corrections import correct_test
from reports.attachments.services import attach, withdraw_attachment
from reports.drafts import Order, make_draft
from reports.services import issue_report
from tests.reports.attached import attach_photograph
from tests.reports.reading import missing_from_pdf


@pytest.fixture
def approved(bench):
    return bench.counted(bench.specification(), 20)


def test_a_report_prints_the_chosen_photographs_in_every_format(bench, approved, issue, pages):
    crack = attach_photograph(bench, test=approved, serial="7", caption='Crack #read("x") <i>')
    reel = attach_photograph(bench, "blue", lot=approved.lot, caption="The reel")
    attach_photograph(bench, "green", test=approved, caption="Not chosen")
    report = issue("test", approved, photographs=[crack.pk, reel.pk, crack.pk])
    pdf, content = report.pdf.read(), json.loads(report.json.read())
    images = [image.image for page in PdfReader(io.BytesIO(pdf)).pages for image in page.images]
    assert sorted(image.getpixel((5, 5))[2] > 200 for image in images) == [False, True]
    assert b"pdfaid:part" in pdf
    texts = ('1. Specimen 7: Crack #read("x") <i>', "The reel", crack.file.sha256, "Not chosen")
    assert missing_from_pdf(pdf, *texts) == ["Not chosen"]
    assert [one["sha256"] for one in content["figures"]["photographs"]] == [crack.file.sha256, reel.file.sha256]

    withdraw_attachment(actor=bench.technician, attachment=crack, reason="Another part")
    page = pages.get(report.get_absolute_url())
    for html in (page.text, report.html.read().decode()):
        assert html.count("data:image/jpeg;base64,") == 2 and "&lt;i&gt;" in html
    assert page.context["draft_url"].endswith(f"language=en&rate_unit=hour&photographs={reel.pk}")


def test_only_photographs_in_force_of_this_test_or_its_lot_are_printed(bench, approved):
    withdrawn = attach_photograph(bench, test=approved)
    withdraw_attachment(actor=bench.technician, attachment=withdrawn, reason="Blurred")
    document = attach(actor=bench.technician, name="a.pdf", content=b"%PDF-", test=approved)
    for one in (withdrawn, document, attach_photograph(bench, test=bench.start(approved.specification))):
        with pytest.raises(Refused, match=f"Attachment {one.pk} is withdrawn, or"):
            make_draft(Order("test", approved.pk, photographs=[one.pk]))
    with pytest.raises(Refused, match="up to 24"):
        make_draft(Order("test", approved.pk, photographs=range(25)))
    with pytest.raises(Refused, match="Only a test report"):
        make_draft(Order("clause", approved.specification_id, photographs=[1]))


def test_the_fingerprint_covers_the_photographs(bench, approved, issue):
    plain = make_draft(Order("test", approved.pk)).fingerprint
    order = Order("test", approved.pk, photographs=[attach_photograph(bench, test=approved).pk])
    assert make_draft(Order("test", approved.pk)).fingerprint == plain
    with pytest.raises(Conflict):
        issue_report(actor=bench.engineer, order=order, seen=plain)


def test_a_caption_names_the_corrected_serial_number(bench):
    test = bench.start(serials=["A", "B"])
    order = Order("test", test.pk, photographs=[attach_photograph(bench, test=test, serial="A", caption="Crack").pk])
    correct_test(actor=bench.engineer, test=test, serials=["Z", "B"], reason="A slip")
    assert "1. Specimen Z: Crack" in [block.get("caption") for block in make_draft(order).document.blocks]


def test_the_choice_appears_only_where_there_are_photographs(bench, approved, issue, pages, api):
    url = reverse("test-report", args=[approved.pk])
    assert "Photographs" not in pages.get(url).text
    one = attach_photograph(bench, test=approved)
    offered = pages.get(url).text
    assert "Photographs to print" in offered and "data:image/jpeg" not in offered
    url += f"?photographs={one.pk}"
    issued = pages.post(url, {"seen": pages.get(url).context["draft"].fingerprint}, follow=True)
    assert "Issued as" in issued.text and "data:image/jpeg" in issued.text
    query = {"kind": "test", "subject": approved.pk, "format": "json", "photographs": [one.pk]}
    draft = json.loads(api.get(reverse("api:issuedreport-draft"), query).getvalue())
    assert draft["figures"]["photographs"][0]["id"] == one.pk
