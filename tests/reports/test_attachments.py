import io

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from common.errors import Refused
from common.hashing import sha256
from common.models import AuditEvent, StoredFile
from lots.models import Lot
from lots.services.corrections import correct_test
from reports.attachments import kinds, services
from reports.attachments.listing import attachments
from reports.attachments.services import attach, withdraw_attachment
from tests.reports.attached import attach_photograph, encoded

JPEG = encoded(Image.effect_noise((200, 200), 60))


def picture_of(name, content):
    return Image.open(io.BytesIO(kinds.examine(name, content)))


def test_a_photograph_is_kept_as_sent_and_shown_on_its_specimen_and_test(bench, pages):
    test = bench.start(serials=["A", "B"])
    sent = {"file": SimpleUploadedFile("crack.JPG", JPEG), "caption": "<b>Cracked</b> cap"}
    assert pages.post(reverse("specimen-attach", args=[test.pk, 1]), sent).url == reverse("specimen", args=[test.pk, 1])
    one = attachments().get()
    assert (one.serial, one.file.sha256) == ("B", sha256(JPEG))
    assert AuditEvent.objects.first().after["SHA-256"] == sha256(JPEG)
    shown = [
        "&lt;b&gt;Cracked" in pages.get(reverse(name, args=args)).text
        for name, *args in (
            ("test-attachments", test.pk),
            ("specimen-attachments", test.pk, 1),
            ("specimen-attachments", test.pk, 0),
            ("lot-attachments", test.lot_id),
        )
    ]
    assert shown == [True, True, False, False]
    assert pages.get(reverse("specimen-attachments", args=[test.pk, 2])).status_code == 404


def test_what_a_user_sent_is_only_ever_downloaded(bench, pages):
    one = attach_photograph(bench, content=JPEG + b"<script>alert(1)</script>", lot=bench.start().lot)
    original, picture = pages.get(one.file.get_absolute_url()), pages.get(reverse("attachment-picture", args=[one.pk]))
    assert original["Content-Disposition"].startswith("attachment;")
    assert (original["Content-Type"], original["X-Content-Type-Options"]) == ("application/octet-stream", "nosniff")
    assert picture["Content-Type"] == "image/jpeg" and b"script" not in picture.content


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("drawing.svg", b"<svg/>", "cannot be attached.*Kinds: jpg"),
        ("notes", b"text", "cannot be attached"),
        ("page.jpg", b"<html>", "is no JPG"),
        ("cut.jpg", JPEG[:3000], "damaged"),
        ("page.pdf", b"<html>", "is no PDF"),
        ("empty.txt", b"", "damaged"),
        ("vast.png", encoded(Image.new("1", (8000, 7000)), "PNG"), "too many pixels.*52 million"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_outside_the_limits_is_refused_and_not_stored(bench, name, content, message):
    with pytest.raises(Refused, match=message):
        attach(actor=bench.technician, name=name, content=content, test=bench.start())
    assert not StoredFile.objects.exists()


def test_the_largest_file_is_taken_and_one_byte_more_is_not():
    content = b"%PDF-".ljust(25 * 10**6)
    assert kinds.examine("a.pdf", content) is None
    with pytest.raises(Refused, match="too large. Up to 25 MB"):
        kinds.examine("a.pdf", content + b" ")


def test_the_picture_is_upright_smaller_and_without_metadata():
    image, exif = Image.new("RGB", (3000, 1500), "blue"), Image.Exif()
    image.paste("red", (0, 0, 1500, 1500))
    exif[0x0112], exif[0x010F] = 6, "A camera"
    picture = picture_of("a.jpg", encoded(image, exif=exif))
    assert picture.size == (700, 1400) and not picture.getexif()
    assert picture.getpixel((350, 100))[0] > 200 > picture.getpixel((350, 1300))[0]


def test_deep_greys_keep_their_contrast_and_transparency_becomes_white():
    ramp = Image.fromarray(np.tile(np.linspace(1000, 60000, 100).astype(np.uint16), (20, 1)))
    picture = picture_of("sem.tif", encoded(ramp, "TIFF"))
    assert [picture.getpixel((x, 10))[0] for x in (0, 50, 99)] == pytest.approx([0, 128, 255], abs=4)
    assert picture_of("a.png", encoded(Image.new("RGBA", (9, 9)), "PNG")).getpixel((4, 4)) == (255, 255, 255)


def test_an_approved_test_takes_attachments_and_a_voided_one_does_not(bench, users):
    approved = bench.counted(bench.specification())
    attach_photograph(bench, test=approved)
    approved.refresh_from_db()
    assert approved.approved
    with pytest.raises(Refused, match="voided"):
        attach_photograph(bench, test=bench.void(bench.start()))
    lot = bench.lot(approved.specification)
    Lot.objects.filter(pk=lot.pk).update(voided=True)
    with pytest.raises(Refused, match="voided lot"):
        attach_photograph(bench, lot=lot)
    with pytest.raises(PermissionDenied):
        attach(actor=users["viewer"], name="a.jpg", content=JPEG, test=approved)


def test_a_withdrawn_attachment_stays_with_its_reason_and_frees_its_place(bench, pages, monkeypatch):
    monkeypatch.setattr(services, "MOST_ATTACHMENTS", 2)
    test = bench.start()
    wrong = attach_photograph(bench, test=test, serial="1")
    with pytest.raises(Refused, match="already attached here"):
        attach_photograph(bench, test=test, serial="1", name="copy.jpg")
    attach_photograph(bench, test=test, serial="2")
    with pytest.raises(Refused, match="up to 2 attachments"):
        attach_photograph(bench, "blue", test=test)
    with pytest.raises(Refused, match="Give a reason"):
        withdraw_attachment(actor=bench.technician, attachment=wrong, reason=" ")
    pages.post(reverse("withdraw-attachment", args=[wrong.pk]), {"reason": "Another part"})
    with pytest.raises(Refused, match="already withdrawn"):
        withdraw_attachment(actor=bench.technician, attachment=wrong, reason="Again")
    panel = pages.get(reverse("specimen-attachments", args=[test.pk, 0])).text
    assert "Another part" in panel and wrong.file.get_absolute_url() in panel and "picture.jpg" not in panel
    assert attach_photograph(bench, test=test, serial="1").pk != wrong.pk


@pytest.mark.parametrize(
    ("serials", "expected"),
    [("XYC", "XY"), ("BAC", "BA"), ("BC", "AB"), ("NABC", "AB")],
    ids=["renamed", "swapped", "one taken off", "one put in front"],
)
def test_attachments_follow_their_specimens(bench, pages, serials, expected):
    test = bench.start(serials=list("ABC"))
    for serial in "AB":
        attach_photograph(bench, test=test, serial=serial, caption=f"First called {serial}")
    correct_test(actor=bench.engineer, test=test, serials=list(serials), reason="A slip")
    assert "".join(one.serial for one in attachments()) == expected
    panel = pages.get(reverse("specimen-attachments", args=[test.pk, serials.index(expected[1])])).text
    assert "First called B" in panel and "First called A" not in panel
    assert "First called A" in pages.get(reverse("test-attachments", args=[test.pk])).text


def test_the_api_attaches_lists_and_withdraws(bench, api):
    test, url = bench.start(), reverse("api:attachment-list")

    def send(**values):
        return api.post(url, {"file": SimpleUploadedFile("a.jpg", JPEG), **values}, format="multipart")

    wrong = (
        {},
        {"lot": test.lot_id, "test": test.pk},
        {"lot": test.lot_id, "serial": 1},
        {"test": test.pk, "serial": 9},
    )
    assert [send(**values).status_code for values in wrong] == [400] * 4
    made, other = send(test=test.pk, serial="2").json(), send(lot=test.lot_id).json()
    assert (made["serial"], made["sha256"], made["photograph"], made["withdrawal"]) == ("2", sha256(JPEG), True, None)
    assert api.get(f"{url}{made['id']}/content/").getvalue() == JPEG
    withdrawn = api.post(f"{url}{made['id']}/withdraw/", {"reason": "Blurred"}, format="json").json()
    assert withdrawn["withdrawal"]["reason"] == "Blurred"
    for query, one in (({"withdrawn": "true"}, made), ({"withdrawn": "false"}, other), ({"test": test.pk}, made)):
        assert [row["id"] for row in api.get(url, query).json()["results"]] == [one["id"]]
