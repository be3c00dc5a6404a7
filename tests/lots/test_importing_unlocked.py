"""Others write while a file is read, and what is stored fits the records as they then are."""

from itertools import count

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import reverse
from PIL import Image

from common.errors import Refused
from common.models import Receipt, StoredFile
from common.writing import UNLOCKED_TRIES, postponed, writing
from lots import records
from lots.models import EnduranceTest, SavedMapping, Upload
from lots.services import history, uploads
from reports.attachments import services as attachments
from reports.models import Attachment
from tests.bench import failures
from tests.meanwhile import meanwhile
from tests.reports.attached import encoded

pytestmark = pytest.mark.django_db(transaction=True)

READINGS = b"Specimen,0 h,1000 h\n1,100,100\n2,100,101\n3,100,100\n"
SHEET = b"Type,Lot,Start,End,Specimens,Hours,0.5%,2%,4%,Total\nMF,2401,2024-01-08,2024-02-19,250,1000,0,0,0,0\n"
FORM, KEY = {"csrfmiddlewaretoken": "once"}, {"headers": {"Idempotency-Key": "k"}, "format": "multipart"}


def previewed(bench, test, content):
    return uploads.upload_file(actor=bench.technician, test=test, name="a.csv", content=content).get_absolute_url()


@pytest.mark.parametrize("way", ["page", "api"])
def test_a_readout_saved_while_a_file_is_read_is_kept_beside_the_file(bench, pages, api, monkeypatch, way):
    test = bench.start()
    bench.read(test, 0, [100] * 3)
    url = previewed(bench, test, READINGS)
    seen = pages.get(url).context["form"].initial["seen"]
    reads = meanwhile(monkeypatch, uploads, "plan_files", lambda: bench.read(test, 500, [100, 100, 103]))
    if way == "page":
        page = pages.post(url, FORM | {"seen": seen, "save_as": "Rig"})
        assert "The test changed" in page.text and not SavedMapping.objects.exists() and not Receipt.objects.exists()
        again = FORM | {"seen": page.context["form"]["seen"].value(), "save_as": "Rig"}
        assert pages.post(url, again).url == pages.post(url, again).url and SavedMapping.objects.get().name == "Rig"
    else:
        api.post(f"/api/v1/tests/{test.pk}/import/", {"file": SimpleUploadedFile("a.csv", READINGS)}, **KEY)
    assert len(reads) == 2 + (way == "page")
    assert (failures(test), records.load_readings(test).readings.hours) == ([2, 1, 0, 0], (0, 500, 1000))


def test_a_test_approved_while_its_file_is_read_takes_nothing(bench, monkeypatch):
    test = bench.start()
    bench.upload(test, READINGS)
    test = bench.finish(test, approve=False)
    meanwhile(monkeypatch, uploads, "plan_files", lambda: bench.approve(test))
    with pytest.raises(Refused, match="This test is approved"):
        bench.upload(test, READINGS.replace(b"101", b"100"), reason="Typo")
    assert (failures(test)[0], Upload.objects.count(), StoredFile.objects.count()) == (1, 1, 1)


@pytest.mark.parametrize(("same_test", "times"), [(False, 1), (True, UNLOCKED_TRIES + 1)])
def test_a_file_is_read_again_only_for_writes_to_its_own_test_and_gets_in_at_last(bench, monkeypatch, same_test, times):
    test, hours = bench.start(), count()
    other = test if same_test else bench.start(test.specification)
    reads = meanwhile(
        monkeypatch, uploads, "plan_files", lambda: bench.read(other, next(hours), [100] * 3), UNLOCKED_TRIES
    )
    bench.upload(test, READINGS)
    assert (len(reads), failures(test)[0]) == (times, 1)


@pytest.mark.parametrize("way", ["page", "api"])
def test_a_sheet_that_another_user_imports_while_it_is_read_is_stored_once(bench, pages, api, monkeypatch, way):
    bench.specification(name="MF")
    url, theirs = previewed(bench, None, SHEET), {"name": "b.csv", "content": SHEET, "options": {}}
    reads = meanwhile(
        monkeypatch, history, "plan_history", lambda: history.import_history(actor=bench.technician, **theirs)
    )
    if way == "page":
        assert "Tests imported: 0." in pages.post(url, FORM, follow=True).text
    else:
        answer = api.post("/api/v1/uploads/history/", {"file": SimpleUploadedFile("a.csv", SHEET)}, **KEY)
        assert answer.json().get("stored") is False, answer.json()
    assert (len(reads), EnduranceTest.objects.count()) == (2, 1)


@pytest.mark.parametrize("way", ["page", "api"])
def test_another_user_writes_while_a_photograph_is_scaled(bench, pages, api, monkeypatch, way):
    test, picture = bench.start(), encoded(Image.new("RGB", (8, 6)))
    scaled = meanwhile(monkeypatch, attachments, "examine", lambda: bench.read(test, 0, [100] * 3))
    for _twice in range(2):
        file = {"file": SimpleUploadedFile("a.jpg", picture)}
        if way == "page":
            assert pages.post(reverse("test-attach", args=[test.pk]), FORM | file).status_code == 302
        else:
            assert api.post("/api/v1/attachments/", {"test": test.pk} | file, **KEY).status_code == 201
    assert (len(scaled), Attachment.objects.count(), test.readouts.count()) == (1, 1, 1)


def test_a_transaction_between_a_postponed_one_and_the_writing_is_a_programming_error():
    with postponed(transaction.atomic), transaction.atomic(), pytest.raises(RuntimeError), writing():
        pass
