"""What only the real server shows: bodies in chunks, the machine's own names, and proxies."""

import json
import os
import sys
from http.client import HTTPConnection

import pytest
import requests

pytestmark = pytest.mark.slow

# `--host 0.0.0.0` on a machine called LAB-PC, whose only address is one of the loopback's.
ON_A_NETWORK = """
import socket
from reliability_site.cli import main

class Everywhere(socket.socket):
    def getsockname(self):
        return "0.0.0.0", super().getsockname()[1]

listen = socket.create_server
socket.create_server = lambda at, **more: Everywhere(fileno=listen(("127.0.0.2", at[1]), **more).detach())
socket.gethostname, socket.getfqdn = lambda: "LAB-PC", lambda name: name + ".example.org"
main()
"""


def in_chunks(api, route, content):
    chunks = (content[at : at + 2**16] for at in range(0, len(content), 2**16))
    headers = api.headers | {"Content-Type": "application/json"}
    return requests.post(f"{api.server.url}/api/v1/{route}", data=chunks, headers=headers)


def test_a_body_in_chunks_or_beyond_any_limit_is_refused_in_the_apis_shape(install):
    api = install().serve()
    assert in_chunks(api, "types/", b'{"name": "A"}'.ljust(10**7)).status_code == 201
    refused = in_chunks(api, "types/", b'{"name": "B"}'.ljust(10**7 + 1))
    assert (refused.status_code, refused.json()["code"], api("types/")["count"]) == (413, "too_large", 1)
    for path, read in (("/api/v1/types/", lambda text: json.loads(text)["detail"]), ("/sign-in/", bytes.decode)):
        connection = HTTPConnection(api.server.url.removeprefix("http://"), timeout=60)
        connection.request("POST", path, headers={"Content-Length": str(10**9)})
        with connection.getresponse() as response:
            assert (response.status, "100 MB together" in read(response.read())) == (413, True)


@pytest.mark.skipif(sys.platform == "darwin", reason="Needs a second address on the loopback.")
def test_a_server_on_every_address_answers_to_its_own_names_and_explains_a_wrong_proxy(install):
    site = install(LOTBOOK_URL="https://lotbook.example.org", LOTBOOK_TRUSTED_PROXY="192.0.2.1")
    server = site.serve((sys.executable, "-c", ON_A_NETWORK, "serve", "--host", "0.0.0.0")).server
    url = server.url.replace("127.0.0.1", "127.0.0.2")
    expected = {"lab-pc:8000": 200, "lab-pc.example.org": 200, "127.0.0.2": 200, "127.0.0.3": 400, "other:8000": 400}
    assert {host: requests.get(f"{url}/healthz", headers={"Host": host}).status_code for host in expected} == expected
    for _ in range(5):
        assert requests.get(url, headers={"X-Forwarded-Proto": "https"}, allow_redirects=False).status_code == 301
    server.terminate()
    server.reader.wait(60)
    log = server.log.read_text()
    assert "'other'. If that is this server, add it to LOTBOOK_ALLOWED_HOSTS." in log and "Traceback" not in log
    # Once a minute, and the minute may turn.
    assert log.count("set LOTBOOK_TRUSTED_PROXY=127.0.0.") in (1, 2)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes.")
@pytest.mark.parametrize(("found", "left"), [(0o644, 0o600), (0o664, 0o660)])
def test_other_users_of_the_machine_cannot_read_the_database(install, found, left):
    site = install()
    if site.cluster:
        pytest.skip("PostgreSQL guards its own files.")
    (database := site.home / "lotbook.sqlite3").touch()
    database.chmod(found)
    site.serve()("types/", {"name": "A"})
    assert [path.stat().st_mode & 0o777 for path in site.home.glob("lotbook.sqlite3*")] == [left] * 3
