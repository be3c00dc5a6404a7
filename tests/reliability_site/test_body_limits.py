import json
from urllib.parse import urlencode

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import get_resolver, reverse

from common.services.users import create_token
from lots.forms.grid import PasteForm
from lots.grid import INPUTS_A_PAGE, ROWS_A_PAGE, cell_name
from lots.services.endurance import MOST_SPECIMENS
from reliability_site.body_limits import BULK_BYTES, BULK_ROUTES, SIGNED_OUT_BYTES
from tests.world import WIDE

MB = 10**6
FORM, JSON, FILES = "application/x-www-form-urlencoded", "application/json", "multipart/form-data; boundary=b"


class Unread:
    def read(self, *size):
        raise AssertionError("The body was read.")

    readline = read


@pytest.fixture
def sender(users):
    """A client that meets the CSRF check, as a browser does."""
    tokens = {"token": create_token(actor=users["engineer"], name="Rig"), "revoked": "lb_gone"}

    def make(who):
        token = tokens.get(who)
        client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Token {token}"} if token else {})
        client.cookies["csrftoken"] = client.defaults["HTTP_X_CSRFTOKEN"] = "c" * 32
        if who == "session":
            client.force_login(users["engineer"])
        return client

    return make


def declare(client, path, kind, size, method="POST"):
    return client.generic(method, path, CONTENT_TYPE=kind, CONTENT_LENGTH=str(size), **{"wsgi.input": Unread()})


@pytest.mark.parametrize(
    ("who", "path", "kind", "most", "stated"),
    [
        ("nobody", "/sign-in/", FORM, 2, 2),
        ("nobody", "/healthz", FORM, 2, 2),
        ("nobody", "/settings/", FILES, 2, 2),
        ("nobody", "/api/v1/tests/1/import/", FILES, 2, 2),
        ("nobody", "/api/v1/tests/1/readouts/", JSON, 2, 2),
        ("token", "/sign-in/", FILES, 2, 2),
        ("session", "/account/", FORM, 10, 10),
        ("session", "/api/v1/types/", JSON, 10, 10),
        ("session", "/api/v1/tests/1/readouts/", FORM, 10, 10),
        ("token", "/api/v1/types/", "*/*", 10, 10),
        ("token", "/api/v1/tests/1/readouts/", JSON, 32, 32),
        ("session", "/settings/", FILES, 110, 100),
        ("token", "/api/v1/tests/1/import/", FILES, 110, 100),
    ],
)
def test_a_body_over_its_limit_is_refused_unread(sender, who, path, kind, most, stated):
    client = sender(who)
    for method in ("POST", "PATCH", "GET"):
        response = declare(client, path, kind, most * MB + 1, method)
        assert (response.status_code, f" {stated} MB" in response.text) == (413, True)
        if path.startswith("/api/"):
            assert response.json() | {"detail": ""} == {"code": "too_large", "detail": "", "problems": []}
        else:
            assert "This is too much to send at once" in response.text


def test_a_rig_whose_token_was_revoked_is_told_so_whatever_it_sends(sender):
    large = declare(sender("revoked"), "/api/v1/tests/1/import/", FILES, 50 * MB)
    small = sender("revoked").post("/api/v1/tests/1/import/")
    assert (large.status_code, large.json(), large["WWW-Authenticate"]) == (401, small.json(), "Token")


@pytest.mark.parametrize(("who", "path"), [("session", "/settings/"), ("token", ""), ("session", "")])
def test_the_fields_of_an_upload_do_not_get_the_room_of_its_files(sender, bench, who, path):
    test = bench.start(specimens=20)
    fields = {"file": SimpleUploadedFile("wide.csv", WIDE), "reason": "x" * 6 * MB, "sheet": "x" * 6 * MB}
    response = sender(who).post(path or f"/api/v1/tests/{test.pk}/import/", fields)
    assert (response.status_code, "a request may have 10 MB" in response.text) == (413, True)
    assert not test.readouts.exists()


@pytest.mark.parametrize("who", ["session", "token"])
def test_a_signed_in_user_uploads_a_file_larger_than_any_other_body(sender, who):
    file = SimpleUploadedFile("a.pdf", b"%PDF-".ljust(BULK_BYTES + MB))
    assert sender(who).post("/api/v1/reports/check/", {"file": file}).status_code == 200


@pytest.mark.parametrize("who", ["session", "token"])
def test_a_readout_at_the_limit_is_recorded(sender, bench, who):
    test = bench.start(serials=["A"])
    readout = json.dumps({"hours": 0, "readings": {"R": {"A": 100}}}).ljust(BULK_BYTES)
    response = sender(who).post(f"/api/v1/tests/{test.pk}/readouts/", readout, JSON)
    assert (response.status_code, test.readouts.count()) == (200, 1)


def test_a_full_grid_is_kept_through_a_new_sign_in(client, users):
    grid = {cell_name(at % 20, 2_000_000 + at // 20): f"-1,{at:015}e-06" for at in range(INPUTS_A_PAGE)}
    grid |= {f"note-{at}": "lehűlés után újramérve, " * 40 for at in range(ROWS_A_PAGE)}
    page = client.post(reverse("readout-new", args=[1]), urlencode(grid), FORM, headers={"Origin": "http://testserver"})
    assert len(urlencode({"kept": page.context["kept"]})) < SIGNED_OUT_BYTES / 2


def test_the_limits_lie_above_the_largest_honest_bodies():
    line = "SN0012345\t1000,123\t0,0123\t12,345\r\n"
    paste = line * (PasteForm.base_fields["text"].max_length // len(line))
    assert len(urlencode({"text": paste})) < settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    assert 10**6 * len('"2026-W14-0012345": 1000.12345, ') <= BULK_BYTES
    assert MOST_SPECIMENS * len('"E1234567", ') < BULK_BYTES
    routes = get_resolver().namespace_dict["api"][1].reverse_dict
    assert all(name.removeprefix("api:") in routes for name in BULK_ROUTES)
