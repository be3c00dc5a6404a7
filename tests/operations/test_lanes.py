import json
import select
import sqlite3
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import psycopg
import pytest
import requests

from reliability_site.management.commands.serve import THREADS
from tests import openid
from tests.operations.test_crowds import signed_in

pytestmark = pytest.mark.slow


@contextmanager
def locked(site):
    """As by a long import of history."""
    url = site.environment["DATABASE_URL"]
    with closing(psycopg.connect(url) if url else sqlite3.connect(site.home / "lotbook.sqlite3")) as database:
        database.execute("SELECT 1 FROM common_installation FOR UPDATE" if url else "BEGIN IMMEDIATE")
        yield


def test_health_pages_and_signing_in_do_not_queue_behind_waiting_writers(install):
    site = install()
    api = site.serve()
    url, headers = api.server.url, api.headers | {"Content-Type": "application/json"}
    writers = [HTTPConnection(url.removeprefix("http://")) for _ in range(3 * THREADS)]
    with locked(site):
        for at, writer in enumerate(writers):
            writer.request("POST", "/api/v1/types/", json.dumps({"name": f"Type {at}"}), headers)
        assert [requests.get(f"{url}/{page}", timeout=30).status_code for page in ("healthz", "sign-in/")] == [200] * 2
        assert api("types/")["count"] == 0
        if site.cluster:
            # On SQLite a sign-in is one more writer.
            assert "lotbook" in signed_in(api)
        assert select.select([writer.sock for writer in writers], [], [], 0)[0] == []
    assert [writer.getresponse().status for writer in writers] == [201] * len(writers)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_single_sign_on_holds_up_no_reader_and_waits_only_where_it_must(install):
    site, public = install(), "http://lotbook.test"
    with openid.running(public) as idp:
        idp.knows()
        url = site.serve(
            LOTBOOK_URL=public,
            LOTBOOK_OIDC_ISSUER=idp.issuer,
            LOTBOOK_OIDC_CLIENT_ID=idp.provider.client_id,
            LOTBOOK_OIDC_CLIENT_SECRET=idp.provider.client_secret,
            LOTBOOK_OIDC_ENGINEERS="quality",
        ).server.url

        def sign_on():
            browser = requests.Session()
            there = browser.get(f"{url}/sign-on/", allow_redirects=False).headers["Location"]
            return browser.get(idp.answer(there).replace(public, url), timeout=30).text

        assert "Test Guest" in sign_on()
        visitors = [HTTPConnection(url.removeprefix("http://")) for _ in range(THREADS)]
        with locked(site):
            for visitor in visitors:
                visitor.request("GET", "/sign-on/")
            assert requests.get(f"{url}/sign-in/", timeout=30).status_code == 200
            if site.cluster:
                assert "Test Guest" in sign_on()
        assert [visitor.getresponse().status for visitor in visitors] == [302] * THREADS
