"""Characters that are not text: cleaned when they are entered, and harmless where they are already stored."""

import io
import json
from copy import deepcopy
from xml.etree import ElementTree

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from common import blocks
from common.characters import NOT_TEXT, clean_line, clean_text
from common.charts import chart, shorten
from common.errors import Refused
from common.exports import Sheet, xlsx_bytes
from common.services.installation import change_settings
from lots.exports import export
from lots.models import Lot, Sample
from lots.presets import PRESETS
from lots.services.history import import_history
from lots.services.specifications import add_procedure, change_specification
from lots.services.uploads import save_mapping
from qualification.families.services import create_family
from qualification.overview import agenda
from qualification.overview.ical import calendar_for
from qualification.services.reminders import digest_for
from reports.bench.pdf import sheet_pdf
from reports.render.pdf import pdf_bytes
from tests.bench import ago, failures
from tests.reports.reading import missing_from_pdf, workbook
from tests.world import HISTORY

# Word's soft break, an escape, DEL, a C1 code and two non-characters.
ODD = "\x0b\x1b\x7f\x90\ufdd0\uffff"


def odd(text):
    return f"{text}{ODD}x"


def named(parameter, criterion="2%", unit="Ω"):
    criteria = deepcopy(PRESETS["resistor"]["criteria"])
    for one in criteria:
        one["name"] = criterion if one["name"] == "2%" else one["name"]
        one["limits"] = dict.fromkeys([parameter] * len(one["limits"]), one["limits"].get("R"))
    return {"parameters": [{"name": parameter, "unit": unit}], "criteria": criteria, "criterion": criterion}


@pytest.fixture
def stored(bench, users, monkeypatch):
    """An approved test with every name as the first release could store it."""
    with monkeypatch.context() as patch:
        patch.setattr("common.services.base.entered", lambda value, *_, **__: value)
        one = bench.specification(
            name=odd("Type"), maker=odd("Maker"), load_unit=odd("%"), **named(odd("R"), odd("2%"), odd("Ω"))
        )
        test = bench.start(one, 210, bench.lot(one, number=odd("L")), notes=odd("Note"), equipment=odd("Oven"))
        for hours, days in ((0, 60), (500, 39), (1000, 18)):
            cells = [100 + at / 100 + hours * (at + 1) / 3e5 for at in range(210)]
            bench.read(test, hours, cells, odd("R"), measured_on=ago(days))
        change_settings(actor=users["administrator"], issuer_name=odd("Laboratory"), issuer_address=odd("Lane"))
    return bench.finish(test)


def with_procedure(bench, component_type):
    counts = {"lots_required": 1, "specimens_per_lot": 5, "failures_allowed": 0}
    values = PRESETS["resistor"] | counts | {"procedure": "Damp heat", "levels": []}
    bench.counted(add_procedure(actor=bench.engineer, component_type=component_type, **deepcopy(values)), 5)
    return component_type


def test_cleaning_leaves_text_alone_and_never_joins_what_was_apart():
    honest = "tan δ ≤ 0,5 µA\u00a0電 🔥 \u200d"
    assert clean_text(honest + "\t\r\n") == honest + "\t\r\n"
    assert (clean_text("a\x0bb"), clean_line("a\x0bb\r\nc\u2028d")) == ("a\nb", "a b c d")
    assert clean_text("1\x000\ud800\ufffe\U0010ffff") == "1�0���"
    assert clean_line("\u202aL7\u202e") == "L7"


def test_a_pasted_name_is_cleaned_wherever_it_is_mentioned(bench, api):
    one = bench.specification(name="Thin\x0bfilm\x0b", wording="One\x0bTwo", **named("R\x0bdc", "2%\x01"))
    assert (one.component_type.name, one.wording, one.criterion) == ("Thin film", "One\nTwo", "2%�")
    assert list(one.units) == list(one.criteria[0]["limits"]) == ["R dc"]
    lot = {"component_type": one.component_type_id, "made_on": "2020-01-01"}
    assert api.post("/api/v1/lots/", lot | {"number": "A\x0b1"}).json()["number"] == "A 1"
    for same_or_empty in ("A\x0c1", "\x0b"):
        assert api.post("/api/v1/lots/", lot | {"number": same_or_empty}).status_code == 400
    assert create_family(actor=bench.engineer, name="Thin\x0bfilms", likeness="Alike").name == "Thin films"


def test_stored_names_stay_so_that_a_frozen_revision_can_be_amended(bench, stored):
    one = stored.specification
    values = {name: getattr(one, name) for name in ("parameters", "criteria", "criterion", "load_unit")}
    amended = change_specification(actor=bench.engineer, specification=one, wording="New", reason="Clearer", **values)
    assert (amended.wording, list(amended.units)) == ("New", [odd("R")])


@pytest.mark.parametrize("kind", ["test", "data", "certificate", "clause", "programme", "family"])
def test_every_report_is_issued_with_stored_names(bench, stored, issue, kind):
    one = stored.specification
    subjects = {
        "test": lambda: stored,
        "certificate": lambda: bench.decide(one).qualification,
        "programme": lambda: with_procedure(bench, one.component_type),
        "family": lambda: create_family(
            actor=bench.engineer, name="F", likeness="Alike", types=[one.component_type], joined_on=ago(99)
        ),
    }
    more = {"data": {"annexes": ["drift"]}, "family": {"ea_ev": 0.7}}.get(kind, {})
    report = issue(kind, subjects.get(kind, lambda: one)(), **more)
    assert missing_from_pdf(report.pdf.read(), "Type [U+001B][U+007F][U+0090][U+FDD0][U+FFFF]x") == []
    if report.xlsx:
        assert workbook(report.xlsx.read()).active["A1"].value.endswith(report.number)


def test_charts_sheets_files_and_reminders_take_stored_names(bench, stored, pages):
    for url in (reverse("test-chart", args=[stored.pk, 0]), reverse("pool-chart", args=[stored.lot.component_type_id])):
        assert ElementTree.fromstring(pages.get(url).content).tag.endswith("svg")
    running = bench.start(stored.specification, 210, stored.lot)
    assert missing_from_pdf(sheet_pdf(running, "http://localhost/"), "L [U+001B]") == []
    for text in (calendar_for(bench.engineer, "").decode(), digest_for(bench.engineer, agenda.due_work()).body):
        assert "Type" in text and not NOT_TEXT.search(text)
    draft = pages.get(reverse("clause", args=[stored.specification_id]), {"format": "json"})
    assert draft["Content-Disposition"].isprintable()
    bench.upload(running, export(stored, "readings.xlsx")[1], "readings.xlsx")
    assert failures(running) == failures(stored) != [0] * 4


def test_a_pdf_takes_any_character(db):
    text = "".join(map(chr, [*range(0x100), *range(0x2000, 0x2070), 0xD800, 0xFEFF, *range(0xFFF0, 0x10000), 0x10FFFF]))
    svg = chart(lambda axes: axes.plot([0, 1], label=shorten(f"--{ODD}\0\ud800")), "a\x0bb", "c\0")
    parts = [blocks.heading(text), blocks.table([text], [[text]], "t"), blocks.chart(svg, text)]
    content = dict.fromkeys(("title", "subject", "page_label", "end"), "A\x0bB\0\ud800") | {"number": "R-1"}
    content |= {"issuer": {"name": text, "address": text}, "kind": "test", "language": "en", "draft": False}
    pdf = pdf_bytes(content | {"blocks": parts, "evidence_sha256": None}, b"", timezone.now())
    assert missing_from_pdf(pdf, "A B[U+0000][U+D800]", "[U+FFFF]") == []


def test_a_summary_sheet_names_the_cell_that_is_not_text(bench):
    bench.specification(name="Main")
    with pytest.raises(Refused, match="“H�1” holds a character that is not text"):
        import_history(actor=bench.engineer, name="old.csv", content=HISTORY.replace(b"H1", b"H\x1b1"), options={})
    import_history(actor=bench.engineer, name="old.csv", content=HISTORY.replace(b"H1", b"H\x1f1"), options={})
    assert Lot.objects.get().number == "H 1"


@pytest.mark.parametrize("key", ["\0", "\ud800"])
def test_the_api_refuses_what_cannot_be_stored_wherever_it_is(bench, api, key):
    url = f"/api/v1/tests/{bench.start().pk}/readouts/"
    sound = {"hours": 0, "readings": {"R": {"1": 100}}}
    faults = [{"readings": one} for one in ({key: {"1": 100}}, {"R": {key: 100}}, {"R": {"1": key}})]
    for fault in (*faults, {"notes": {key: "x"}}, {"notes": {"1": key}}, {"reason": key}, {key: 1}, {}):
        answer = api.post(url, json.dumps(sound | fault), content_type="application/json")
        assert answer.status_code == (400 if fault else 200), fault


def test_a_mapping_keeps_its_tab_but_takes_no_nul(bench):
    assert save_mapping(actor=bench.technician, name="Rig", options={"delimiter": "\t"}).options == {"delimiter": "\t"}
    with pytest.raises(Refused, match="not text"):
        save_mapping(actor=bench.technician, name="Rig", options={"columns": {"B\0": "ignore"}})


def test_a_workbook_with_a_nul_in_a_serial_number_stores_none(bench):
    test = bench.start(specimens=2)
    rows = [["Serial", "R @ 0 h", "R @ 500 h"], ["A\0a", 100.0, 100.1], ["B", 100.0, 100.2]]
    with pytest.raises(Refused):
        bench.upload(test, xlsx_bytes([Sheet("One", rows)]), "nul.xlsx")
    rows[1][0] = "Aa"
    bench.upload(test, xlsx_bytes([Sheet("One", rows)]), "sound.xlsx")
    assert Sample.objects.get().serials == ["Aa", "B"]


def test_a_command_refuses_bytes_that_are_not_text(bench):
    with pytest.raises(CommandError, match="The reason is not text"):
        call_command("report", "issue", "clause", "1", "--signer=engineer", "--reason=\udcff", stdout=io.StringIO())
