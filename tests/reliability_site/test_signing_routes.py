"""Finds the routes that sign by what they write, and tries each with the password asked for again."""

from dataclasses import replace

import pytest
from django.apps import apps
from django.db import transaction
from django.urls import reverse
from rest_framework.test import APIClient

from common.models import User
from common.services.installation import change_settings
from common.services.users import create_token
from tests.reliability_site import routes
from tests.world import HISTORY, build_world

SIGNS = {"approved_by", "signed_by", "reviewed_by", "issued_by"}
ONLY_RECORDS = {"actor", "user", "recorded_by", "stored_by", "attached_by", "withdrawn_by"}
FIELD = 'name="signing_password"'
# These show the field at their last step: once the effects are shown, or approval is ticked.
ASK_LATER = {"annul", "history-upload"}


def people_in_records():
    models = [one for one in apps.get_models() if one._meta.app_label != "admin"]
    return [(one, field.name) for one in models for field in one._meta.concrete_fields if field.related_model is User]


def signatures():
    return sum(one.objects.exclude(**{name: None}).count() for one, name in people_in_records() if name in SIGNS)


def attempt(user, name, method, call, token="", **more):
    """The answer, and whether anything was signed. Everything is then undone."""
    with transaction.atomic():
        client, before = APIClient(), signatures()
        client.credentials(HTTP_AUTHORIZATION=f"Token {token}") if token else client.force_login(user)
        files = [value for value in call.data.values() if hasattr(value, "seek") and not value.seek(0)]
        url = reverse(name, args=[getattr(one, "pk", one) for one in call.args])
        encoding = "json" if name.startswith("api:") and not files else "multipart"
        response = getattr(client, method.lower())(url, call.data | more, **{"format": encoding} if call.writes else {})
        signed = signatures() > before
        transaction.set_rollback(True)
    return response, signed


def test_each_person_in_a_record_is_known_to_sign_or_not():
    assert {name for _model, name in people_in_records()} - ONLY_RECORDS == SIGNS


@pytest.mark.parametrize("in_api", [False, True])
def test_no_browser_signs_by_any_route_without_the_password(bench, users, in_api, monkeypatch):
    # What the files hold plays no part here, and making them would take most of the time.
    monkeypatch.setattr("reports.services.render_file", lambda *args: b"A file")
    user = users["administrator"]
    user.set_password(routes.PASSWORD)
    user.save()
    world, token = build_world(bench, users), create_token(actor=user, name="Rig")
    if in_api:
        table = routes.api_routes(world)
        table["api:upload-history"] = routes.send(routes.ENGINEER, file=routes.file(HISTORY), approve=True)
    else:
        table = routes.page_routes(world) | routes.admin_routes(world)
        table["history-upload"] = routes.form(routes.ENGINEER, world.sheet, approve="on")
    writes = [(name, method, call) for name, calls in table.items() for method, call in calls.items() if call.writes]
    signing = [one for one in writes if attempt(user, *one)[1]]
    assert len(signing) >= (12 if in_api else 16)

    change_settings(actor=user, password_when_signing=True)
    for name, method, call in signing:
        refused, signed = attempt(user, name, method, call)
        assert not signed, name
        if in_api:
            assert (refused.status_code, refused.json()["code"]) == (403, "permission_denied"), name
            assert attempt(None, name, method, call, token)[1], name
        elif not name.startswith("admin:"):
            assert refused.status_code == 400 and FIELD in refused.text and "Give your password" in refused.text, name
            assert attempt(user, name, method, call, signing_password=routes.PASSWORD)[1], name
            page = attempt(user, name, "GET", replace(call, data={}, writes=False))[0]
            assert (FIELD in page.text) == (name not in ASK_LATER), name
