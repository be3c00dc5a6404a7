import os
import subprocess
import sys

import pytest
from django.core.management import call_command

PRODUCTION = {"LOTBOOK_URL": "https://lotbook.example.org", "LOTBOOK_TRUSTED_PROXY": "127.0.0.1"}


def lotbook(home, *arguments, **settings):
    environment = {
        name: value for name, value in os.environ.items() if name not in ("DJANGO_SETTINGS_MODULE", "DATABASE_URL")
    }
    environment |= {"LOTBOOK_HOME": str(home), **settings}
    return subprocess.run(
        [sys.executable, "-m", "reliability_site", *arguments], env=environment, capture_output=True, text=True
    )


def test_the_production_set_up_passes_djangos_deployment_checks(tmp_path):
    done = lotbook(tmp_path, "check", "--deploy", "--fail-level", "WARNING", **PRODUCTION)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@host/db"),
        ("LOTBOOK_URL", "https://lotbook.example.org"),
        ("LOTBOOK_TRUSTED_PROXY", "the proxy"),
        ("LOTBOOK_SECRET_KEY", "hunter2"),
        ("LOTBOOK_DEBUG", "maybe"),
        ("LOTBOOK_TIME_ZONE", "Mars/Olympus"),
        ("LOTBOOK_MAIL_URL", "mail.example.org"),
    ],
)
def test_a_bad_setting_stops_the_start_with_a_message(tmp_path, name, value):
    done = lotbook(tmp_path, "serve", **{name: value})
    assert done.returncode == 1 and done.stderr.startswith(f"Lotbook cannot start. {name}")
    assert "hunter2" not in done.stderr


def test_the_schema_is_valid_and_complete(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/calculations/life-fit/" in (tmp_path / "schema.yaml").read_text()


@pytest.mark.parametrize(
    ("method", "route", "body", "status"),
    [
        ("get", "nothing/", "", 404),
        ("get", "tests/999/", "", 404),
        ("get", "tests/?page=9", "", 404),
        ("get", "tests/?lot=x", "", 400),
        ("delete", "tests/", "", 405),
        ("post", "tests/", "{", 400),
        ("post", "tests/", "[]", 400),
        ("post", "settings/", "{}", 403),
    ],
)
def test_errors_have_one_shape(api, method, route, body, status):
    response = api.generic(method, f"/api/v1/{route}", body, "application/json")
    assert (response.status_code, sorted(response.json())) == (status, ["code", "detail", "problems"])
