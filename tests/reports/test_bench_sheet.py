from datetime import timedelta

import segno
from django.urls import reverse

from common import wording
from lots.services.approval import note_specimens
from reports.bench.content import parts, sheet_content, timetable
from tests.bench import ago
from tests.reports.reading import missing_from_pdf, pdf_pages, squeezed


def with_parameters(bench, count):
    names = [f"P{at}" for at in range(count)]
    criteria = [{"name": "2%", "limits": {name: {"change_percent": [-2, 2]} for name in names}}]
    return bench.specification(parameters=[{"name": name, "unit": "V"} for name in names], criteria=criteria)


def test_every_specimen_has_a_row_and_every_page_its_header(bench, pages):
    serials = [f"S{at:03}x" for at in range(70)]
    test = bench.start(serials=serials, reference="#panic() 電")
    bench.read(test, 0, [100.25] * 70, measured_on=ago(60))
    pdf = pages.get(reverse("test-bench-sheet", args=[test.pk])).getvalue()
    sheets = pdf_pages(pdf)
    assert missing_from_pdf(pdf, *serials, test.conditions, wording.day(ago(60)), "#panic() [U+96FB]") == []
    assert "".join(sheets).count("100.25") == 70 and len(sheets) > 1
    for number, sheet in enumerate(sheets, 1):
        for text in (f"Bench sheet {test}", "R [Ω] 500 h", f"page {number} of {len(sheets)}"):
            assert squeezed(text) in sheet


def test_planned_days_count_from_the_last_readout(bench):
    test = bench.start()
    bench.read(test, 0, [100] * 3, measured_on=ago(58))
    days = [(one.hours, one.day - ago(58), one.made) for one in timetable(test)]
    assert days == [(0, timedelta(0), True), (500, timedelta(21), False), (1000, timedelta(42), False)]
    assert timetable(test)[1].day == test.next_readout_on


def test_many_parameters_get_the_due_readout_with_the_first_values(bench):
    test = bench.start(with_parameters(bench, 19))
    for at in range(19):
        bench.read(test, 0, [at + 1] * 3, f"P{at}")
    tables = sheet_content(test, "")["tables"]
    assert [one for table in tables for one in table["header"]] == [
        (f"P{at} [V]", wording.hours(500)) for at in range(19)
    ]
    assert [one for table in tables for one in table["rows"][2]["cells"]] == [("", str(at + 1)) for at in range(19)]


def test_a_large_test_comes_in_parts(bench, pages, api):
    test = bench.start(specimens=503)
    assert parts(test) == [range(500), range(500, 503)]
    assert parts(bench.start(with_parameters(bench, 19), 500)) == [range(250), range(250, 500)]
    url = reverse("test-bench-sheet", args=[test.pk])
    assert "Specimens 501–503 of 503" in pages.get(url).text
    assert missing_from_pdf(pages.get(url, {"part": 2}).getvalue(), "Specimens 501–503 of 503", "502") == []
    assert api.get(reverse("api:bench-sheet-detail", args=[test.pk]), {"part": 3}).status_code == 400


def test_a_voided_test_has_no_sheet(bench, pages):
    assert "no bench sheet" in pages.get(reverse("test-bench-sheet", args=[bench.void(bench.start()).pk])).text


def test_the_code_holds_the_public_address(bench, api, settings, monkeypatch):
    test, encoded, make = bench.start(), [], segno.make_qr
    monkeypatch.setattr(segno, "make_qr", lambda text, **options: encoded.append(text) or make(text, **options))
    url = reverse("api:bench-sheet-detail", args=[test.pk])
    api.get(url)
    settings.PUBLIC_URL = "https://lotbook.example.org"
    assert missing_from_pdf(api.get(url, {"language": "hu"}).getvalue(), "oldal") == []
    assert encoded == [f"http://testserver/tests/{test.pk}/due/", f"https://lotbook.example.org/tests/{test.pk}/due/"]


def test_the_code_leads_to_the_readout_that_is_due(bench, pages, client_of):
    test = bench.start()
    url, new = reverse("test-due-readout", args=[test.pk]), reverse("readout-new", args=[test.pk])
    assert pages.get(url).url == new
    assert client_of("viewer").get(url).url == test.get_absolute_url()
    bench.read(test, 0, [100, 100, 100])
    bench.read(test, 1000, [100, 100])
    assert pages.get(url).url == test.readouts.last().url
    note_specimens(actor=bench.technician, test=test, serials=["3"], removal_reason="Dropped")
    assert pages.get(url).url == new
    bench.finish(test)
    assert pages.get(url).url == test.get_absolute_url()
