"""Host names, proxies, and the addresses of the mail server and the database."""

import socket
import string
from urllib.parse import quote

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port, validate_host

from reliability_site import environment, hosts, proxies
from reliability_site.logs import OwnAdvice


@pytest.mark.parametrize(
    ("entry", "host"),
    [
        ("Lab-PC:8000", "lab-pc:8000"),
        ("lab-pc:8000", "lab-pc"),
        ("http://lab-pc.example.org:8000/", "lab-pc.example.org:8000"),
        ("lab-pc.example.org.", "lab-pc.example.org"),
        ("192.0.2.7:8000", "192.0.2.7:8000"),
        ("2001:DB8:0::7", "[2001:db8::7]:8000"),
        ("[2001:db8::7]:8000", "[2001:db8::7]:8000"),
        (".example.org", "lab.example.org"),
        ("*.example.org:8000", "lab.example.org"),
        ("bücher.example", "xn--bcher-kva.example"),
    ],
)
def test_an_allowed_host_matches_however_it_is_written(monkeypatch, entry, host):
    monkeypatch.setenv("LOTBOOK_ALLOWED_HOSTS", f"first, {entry}")
    allowed = environment.allowed_hosts(None)
    assert validate_host(split_domain_port(host)[0], allowed) and not validate_host("stranger.example", allowed)


@pytest.mark.parametrize("entry", ["lab/lotbook", "a;b", "lab:port", "192.0.2.*", "192.0.2.0/24", "lab_pc", "."])
def test_a_host_that_could_never_match_stops_the_start(monkeypatch, entry):
    monkeypatch.setenv("LOTBOOK_ALLOWED_HOSTS", entry)
    with pytest.raises(ImproperlyConfigured, match="LOTBOOK_ALLOWED_HOSTS: .* is neither"):
        environment.allowed_hosts(None)


def test_any_host_and_the_public_address_are_allowed(monkeypatch):
    monkeypatch.setenv("LOTBOOK_ALLOWED_HOSTS", "*")
    monkeypatch.setenv("LOTBOOK_URL", "http://[2001:db8::7]:8000")
    assert environment.allowed_hosts(environment.public_url()) == ["*", "[2001:db8::7]"]


@pytest.mark.parametrize(
    ("name", "names"), [("LAB-PC", ["lab-pc", "lab-pc.local", "lab-pc.example.org"]), ("lab_pc", [])]
)
def test_a_machine_knows_its_own_names(monkeypatch, name, names):
    monkeypatch.setattr(socket, "gethostname", lambda: name)
    monkeypatch.setattr(socket, "getfqdn", lambda name: f"{name}.example.org")
    assert hosts.own_names() == names


@pytest.mark.parametrize(
    ("host", "fields", "line"),
    [
        ("lab:8000", {}, "Refused a request for 'lab'. If that is this server, add it to LOTBOOK_ALLOWED_HOSTS.\n"),
        ("a_b", {}, "Refused a request for 'a_b'. A host name has only letters, digits, dots and hyphens.\n"),
        ("testserver", {"a": [""] * 10_001}, "Refused a request to '/sign-in/': it has too many fields.\n"),
    ],
)
def test_the_log_names_no_setting_of_djangos(client, db, caplog, monkeypatch, host, fields, line):
    monkeypatch.setattr(caplog.handler, "filters", [OwnAdvice()])
    assert client.post("/sign-in/", fields, headers={"Host": host}).status_code == 400
    assert caplog.text.endswith(line) and caplog.text.count("\n") == 1


@pytest.mark.parametrize(
    ("https", "trusted", "path", "scheme", "advice"),
    [
        (True, "192.0.2.1", "/", "https", ""),
        (True, "192.0.2.1", "/", "http", ""),
        (True, "*", "/", "https", ""),
        (True, "192.0.2.2", "/healthz", "", ""),
        (False, "", "/", "", ""),
        (True, "192.0.2.1", "/", "", "have the proxy set that header"),
        (True, "192.0.2.2", "/", "https", "in a loop. If that is your proxy, set LOTBOOK_TRUSTED_PROXY=192.0.2.1"),
        (True, "192.0.2.2", "/", "", "set LOTBOOK_TRUSTED_PROXY=192.0.2.1"),
        (False, "", "/", "https", "is not set, so its X-Forwarded headers are ignored"),
    ],
)
def test_only_a_proxy_that_is_set_up_wrongly_gets_advice(settings, https, trusted, path, scheme, advice):
    settings.SECURE_SSL_REDIRECT, settings.TRUSTED_PROXY = https, trusted
    problem = proxies.proxy_problem({"REMOTE_ADDR": "192.0.2.1", "PATH_INFO": path, "HTTP_X_FORWARDED_PROTO": scheme})
    assert advice in problem and bool(problem) == bool(advice)


def mail(monkeypatch, password):
    monkeypatch.setenv("LOTBOOK_MAIL_URL", f"smtp+tls://lab@example.org:{password}@mail.example.org")
    found = environment.mail()
    return found["user"], found["password"], found["host"]


def database(monkeypatch, password):
    monkeypatch.setenv("DATABASE_URL", f"postgres://lab@example.org:{password}@mail.example.org/lotbook")
    found = environment.database(None, demo=False)
    return found["USER"], found["PASSWORD"], found["HOST"]


@pytest.mark.parametrize("read", [mail, database])
def test_a_password_is_read_whole_or_stops_the_start(monkeypatch, read):
    shapes = ("{}hunter2", "2024{}hunter2", "hunter2{}", "hunter2@x{}y", "12{}a=hunter2", "hunter2{}ff")
    refused = set()
    for sign in string.punctuation + " \té":
        for password in (shape.format(sign) for shape in shapes):
            whole = ("lab@example.org", password, "mail.example.org")
            assert read(monkeypatch, quote(password, safe="")) == whole
            try:
                assert read(monkeypatch, password) == whole
            except ImproperlyConfigured as error:
                assert "write # as %23" in str(error) and "hunter2" not in str(error)
                refused.add(sign)
    assert refused == set("#/?[]%\t")


@pytest.mark.parametrize(
    ("url", "name"),
    [
        ("postgres://db/lotbook?user=lab@example.org&sslmode=require", "lotbook"),
        ("postgres:///lotbook?host=/run/postgresql", "lotbook"),
        ("postgres://%2Frun%2Fpostgresql/lotbook", "lotbook"),
        ("postgres://lab:secret@[::1]:5433/lot@book", "lot@book"),
    ],
)
def test_other_ways_to_name_a_database_are_taken(monkeypatch, url, name):
    monkeypatch.setenv("DATABASE_URL", url)
    assert environment.database(None, demo=False)["NAME"] == name
