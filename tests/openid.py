"""An OpenID provider on loopback, and a visitor who signs in there."""

from contextlib import contextmanager

import pytest
import requests
from django.test import Client
from django.urls import reverse
from oidc_provider_mock import run_server_in_thread

from common.sign_on.provider import Provider

GROUPS = {"viewer": ("staff",), "technician": ("bench",), "engineer": ("quality",), "administrator": ("it",)}


class OpenId:
    def __init__(self, port, site):
        self.issuer = f"http://localhost:{port}"
        registration = {"redirect_uris": [f"{site}/sign-on/return/"]}
        client = requests.post(f"{self.issuer}/oauth2/clients", json=registration).json()
        self.provider = Provider(self.issuer, client["client_id"], client["client_secret"], GROUPS)

    def knows(self, subject="id-1", **claims):
        person = {"preferred_username": "guest", "name": "Test Guest", "email": "guest@example.org"}
        requests.put(
            f"{self.issuer}/users/{subject}", json=person | {"groups": ["quality"]} | claims
        ).raise_for_status()

    def answer(self, address, subject="id-1", **form):
        """The address that the provider sends the browser back to."""
        return requests.post(address, {"sub": subject, **form}, allow_redirects=False).headers["Location"]

    def sign_on(self, client=None, subject="id-1", route="sign-on", **query):
        client = client or Client()
        return client.get(self.answer(client.get(reverse(route), query)["Location"], subject))


@contextmanager
def running(site):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        patch.setenv("no_proxy", "localhost,127.0.0.1")
        with run_server_in_thread(require_client_registration=True, require_nonce=True) as server:
            yield OpenId(server.server_port, site)
