import pytest
from django.core.exceptions import ImproperlyConfigured

from reliability_site.sign_in_settings import provider, reset_by_mail
from tests.reliability_site.test_settings import lotbook

SIGN_ON = {
    "LOTBOOK_URL": "http://lotbook.test",
    "LOTBOOK_OIDC_ISSUER": "https://id.test/lab/",
    "LOTBOOK_OIDC_CLIENT_ID": "lotbook",
    "LOTBOOK_OIDC_CLIENT_SECRET": "hunter2",
    "LOTBOOK_OIDC_ENGINEERS": 'Quality Office , "CN=Lab,DC=test",',
}


@pytest.fixture
def given(monkeypatch):
    return lambda values: [monkeypatch.setenv(name, value) for name, value in values.items()]


def test_the_provider_is_read_from_the_environment(given):
    assert provider() is None
    given(SIGN_ON | {"LOTBOOK_OIDC_SCOPES": "profile, groups"})
    found = provider()
    assert (found.issuer, found.scopes) == ("https://id.test/lab/", "openid profile groups")
    assert found.groups["engineer"] == ("Quality Office", "CN=Lab,DC=test") and "hunter2" not in repr(found)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, "") for name in SIGN_ON),
        ("LOTBOOK_OIDC_ISSUER", "http://id.test"),
        ("LOTBOOK_OIDC_ISSUER", "https://id.test:port"),
        ("LOTBOOK_OIDC_ISSUER", "https://id.test/.well-known/openid-configuration"),
    ],
)
def test_a_half_made_set_up_names_what_is_wrong(given, name, value):
    given(SIGN_ON | {name: value})
    with pytest.raises(ImproperlyConfigured, match=name):
        provider()


@pytest.mark.parametrize(
    ("change", "on"),
    [
        ({}, True),
        ({"LOTBOOK_URL": ""}, False),
        ({"LOTBOOK_MAIL_URL": ""}, False),
        ({"LOTBOOK_PASSWORD_RESET": "0"}, False),
    ],
)
def test_reset_needs_both_mail_and_the_address(given, change, on):
    given({"LOTBOOK_URL": "http://lotbook.test", "LOTBOOK_MAIL_URL": "smtp://mail.test"} | change)
    assert reset_by_mail() == on


def test_the_library_is_not_loaded_without_a_sign_on(tmp_path):
    names = {"mozilla_django_oidc", "jwt", "common.views.sign_on"}
    code = f"import sys, reliability_site.urls; print({names} & set(sys.modules))"
    assert lotbook(tmp_path, "shell", "-v", "0", "-c", code).stdout.strip() == "{'common.views.sign_on'}"
