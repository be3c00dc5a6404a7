import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import translation

from common.errors import Refused
from common.hashing import sha256
from common.models import AuditEvent, StoredFile
from lots import exports, records
from lots.models import ReadingVersion, SavedMapping
from tests.bench import FILES, failures

WIDE = (FILES / "wide.csv").read_bytes()


def send(api, test, content, **options):
    file = SimpleUploadedFile("readings.csv", content)
    return api.post(f"/api/v1/tests/{test.pk}/import/", {"file": file, **options}, format="multipart").json()


def test_a_dry_run_tells_the_failures_and_stores_nothing(bench, api):
    test = bench.start(specimens=20)
    assert send(api, test, WIDE, dry_run=True)["failures"] == {"0.5%": 15, "2%": 9, "4%": 5, "total": 2}
    assert not StoredFile.objects.exists() and not test.readouts.exists()


def test_the_same_file_twice_changes_nothing_and_the_original_is_kept(bench, api):
    test = bench.start(specimens=20)
    assert send(api, test, WIDE)["stored"]
    counts = (AuditEvent.objects.count(), ReadingVersion.objects.count())
    assert not send(api, test, WIDE)["stored"]
    assert counts == (AuditEvent.objects.count(), ReadingVersion.objects.count())
    (upload,) = api.get("/api/v1/uploads/").json()["results"]
    assert (upload["sha256"], api.get(f"/api/v1/files/{upload['file']}/content/").getvalue()) == (sha256(WIDE), WIDE)


def test_a_file_with_one_bad_cell_stores_nothing(bench):
    test = bench.start(specimens=20)
    with pytest.raises(Refused, match="“1O47”"):
        bench.upload(test, WIDE.replace(b"1047", b"1O47"))
    assert not test.readouts.exists() and not StoredFile.objects.exists()


def test_a_single_readout_joins_a_running_test_and_unknown_specimens_are_named(bench):
    test = bench.start(serials=["007", "7"])
    bench.read(test, 0, [1000, 1000])
    plan = bench.upload(test, "SN;R [kΩ]\n7;1,03\n007;1,001\n8;1,0\n", options={"hours": 500})
    assert test.failures.filter(criterion="2%").get().serial == "7"
    assert "left out (1): 8" in plan.warnings[0]


def test_a_stored_value_is_replaced_only_with_a_reason(bench, api):
    test = bench.example(approve=False)
    changed = WIDE.replace(b"1047", b"1001")
    assert send(api, test, changed, dry_run=True)["replacements"][0]["before"] == 1047
    assert send(api, test, changed)["problems"][0]["field"] == "reason"
    send(api, test, changed, reason="Wrong bridge range")
    assert failures(test) == [14, 8, 4, 2]


def test_a_mapping_is_saved_on_accepting_and_used_again(bench, pages):
    def upload(test, **fields):
        file = SimpleUploadedFile("rig.txt", b"ch,a,b\n1,100,101\n2,100,105\n")
        return pages.post(reverse("test-upload", args=[test.pk]), {"file": file, **fields}).url

    def accept(url, **fields):
        pages.post(url, {"seen": pages.get(url).context["form"].initial["seen"], **fields})

    first, second = bench.start(specimens=2), bench.start(specimens=2)
    accept(upload(first).rstrip("?") + "?column-B=0&column-C=500", save_as="Rig 4")
    accept(upload(second, mapping=SavedMapping.objects.get(name="Rig 4").pk))
    assert failures(first) == failures(second) == [2, 1, 1, 0]


@pytest.mark.parametrize("language", ["en", "hu"])
@pytest.mark.parametrize("name", ["readings.csv", "readings.xlsx"])
def test_our_own_exports_import_unchanged(bench, name, language):
    parameters = [{"name": "=R1", "unit": "kΩ"}, {"name": "Temp drift", "unit": "ppm/K"}]
    one = bench.specification(parameters=parameters, criteria=[{"name": "total"}], criterion="total")
    test, copy = (bench.start(one, serials=["007", "=1+1", "-5", "@A"]) for _ in range(2))
    for hours, cells in (
        (0, [1.004, 1003, -2, 1e-9]),
        (1.125, ["open", "<1.125", None, "other"]),
        (1000, ["total", 1, 2, "overload"]),
    ):
        for parameter in parameters:
            bench.read(test, hours, cells, parameter["name"])
    with translation.override(language):
        bench.upload(copy, exports.export(test, name)[1])
    original, copied = (records.load_readings(each).readings for each in (test, copy))
    assert copied.hours == original.hours
    assert [[s.cells(row) for row in range(3)] for s in copied.series.values()] == [
        [s.cells(row) for row in range(3)] for s in original.series.values()
    ]


def test_the_template_takes_readings_and_keeps_serial_numbers_text(bench, pages):
    test = bench.start(serials=["=1+1", "007"])
    book = openpyxl.load_workbook(
        io.BytesIO(pages.get(reverse("test-export", args=[test.pk, "template.xlsx"])).getvalue())
    )
    assert [(cell.value, cell.data_type) for cell in book.active["A"][1:]] == [("=1+1", "s"), ("007", "s")]
    for place, value in {"B2": 100, "B3": 100, "C2": 101, "C3": 100.1}.items():
        book.active[place] = value
    book.save(filled := io.BytesIO())
    bench.upload(test, filled.getvalue())
    assert (failures(test), test.hours) == ([1, 0, 0, 0], 500)


def test_cycles_named_in_the_cells_are_not_taken_for_hours(bench):
    with pytest.raises(Refused, match="hours or in cycles"):
        bench.upload(bench.start(), "SN,Time,R\nA,0 cycles,100\nA,500 cycles,101")
