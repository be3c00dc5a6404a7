"""Every route, with every method, for every role; and every write leaves an audit event and is chained."""

import re
from copy import deepcopy

import pytest
from django.contrib import admin
from django.db import connection, transaction
from django.test import RequestFactory
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse
from rest_framework.test import APIClient

from common.chain.recording import recording
from common.models import AuditEvent, Role
from tests.chained import differences_from_here
from tests.reliability_site import routes
from tests.world import build_world

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
# The one-time link has a test of its own, since it works only while there is no user.
TESTED_APART = {"setup"}
# These are not there until they are set up.
TESTED_APART |= {"reset", "reset-link", "email-confirm", "sign-on", "sign-on-again", "sign-on-return", "user-link"}
# The second factor's pages depend on how far the browser has signed in.
TESTED_APART |= {"sign-in-code", "resume", "factor", "factor-setup", "factor-reset"}
WRITE = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "?((?:common|lots|qualification|reports)_\w+)')


def named_routes(patterns=None, prefix=""):
    for one in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(one, URLResolver):
            yield from named_routes(one.url_patterns, f"{one.namespace}:" if one.namespace else prefix)
        else:
            yield f"{prefix}{one.name}" if one.name else f"{prefix}{one.pattern}"


@pytest.fixture
def table(bench, users):
    with recording():
        for user in users.values():
            user.set_password(routes.PASSWORD)
            user.save()
    world = build_world(bench, users)
    return routes.page_routes(world) | routes.api_routes(world) | routes.admin_routes(world)


def client_for(user):
    """A fresh client. Each user signs in once, outside what is undone, and lends the cookies to every later one."""
    client = APIClient()
    if user:
        if not hasattr(user, "cookies"):
            client.force_login(user)
            user.cookies = client.cookies
        client.cookies = deepcopy(user.cookies)
    return client


def attempt(user, name, method, call, unchained=None):
    """The status, whether a record was written, and whether an event was. Everything is then undone."""
    client = client_for(user)
    with transaction.atomic():
        events = AuditEvent.objects.count()
        url = reverse(name, args=[getattr(one, "pk", one) for one in call.args])
        files = [value for value in call.data.values() if hasattr(value, "seek") and not value.seek(0)]
        encoding = (
            {} if method == "GET" else {"format": "json" if name.startswith("api:") and not files else "multipart"}
        )
        with CaptureQueriesContext(connection) as queries:
            response = getattr(client, method.lower())(url, call.data, **encoding)
        sent_to_sign_in = response.get("Location", "").startswith(("/sign-in/?", "/admin/login/"))
        written = {match[2] for query in queries if (match := WRITE.match(query["sql"]))}
        if (wrote := bool(written)) and unchained:
            assert unchained(written) == [], (name, method)
        found = (401 if sent_to_sign_in else response.status_code, wrote, AuditEvent.objects.count() > events)
        transaction.set_rollback(True)
    return found


def test_no_route_is_missing_from_the_table(table):
    own = {name for name in named_routes() if not name.startswith(("admin:", "admin/"))}
    assert own - TESTED_APART == {name for name in table if not name.startswith("admin:")}


@pytest.mark.parametrize("part", range(4))
def test_each_route_admits_its_role_only_and_each_write_leaves_an_event(table, users, part):
    faults, unchained = [], differences_from_here()
    for name, calls in list(table.items())[part::4]:
        for method, call in calls.items():
            below = [None, *Role.values][: [None, *Role.values].index(call.role)]
            for role in below:
                status, _, logged = found = attempt(users.get(role), name, method, call)
                if status not in (401, 403) or logged:
                    faults.append((name, method, role, found))
            for role in {call.role, "administrator"} if method == "GET" else [call.role]:
                status, wrote, logged = found = attempt(users.get(role), name, method, call, unchained)
                if status >= 400 or not wrote == logged == call.writes:
                    faults.append((name, method, role, found))
    assert faults == []


@pytest.mark.parametrize("part", range(2))
def test_a_method_that_the_table_does_not_list_writes_nothing(table, users, part):
    faults = []
    for name, calls in list(table.items())[part::2]:
        for method in sorted(set(METHODS) - set(calls)):
            status, wrote, _ = attempt(users["administrator"], name, method, list(calls.values())[-1])
            if wrote or status >= 500 or (name.startswith("api:") and status != 405):
                faults.append((name, method, status))
    assert faults == []


def test_the_admin_writes_only_where_the_table_says(table, users, client_of):
    request = RequestFactory().get("/")
    request.user, writing = users["administrator"], set()
    for model, own in admin.site._registry.items():
        prefix = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert not own.has_add_permission(request) and not own.has_delete_permission(request)
        assert client_of("engineer").get(reverse(f"{prefix}_changelist"), follow=True).status_code == 403
        writing |= {f"{prefix}_change"} if own.has_change_permission(request) else set()
        writing |= {f"{prefix}_changelist"} if own.get_actions(request) else set()
        assert set(own.get_actions(request)) <= {"approve"}
    assert writing == {name for name in table if name.startswith("admin:")}
