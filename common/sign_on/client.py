"""The authorization code flow, with mozilla-django-oidc.

The library has no discovery, takes the return address from the Host header, checks neither a token's issuer nor its
audience, and finds users by their mail address. So its steps are used, and its views are not.
"""

import secrets
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlencode

import jwt
import requests
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.utils import add_state_and_verifier_and_nonce_to_session, generate_code_challenge

from common.sign_on.provider import Person, Provider, Unreachable, Untrusted, is_private

TIMEOUT_SECONDS = 5
CLOCK_SKEW_SECONDS = 120
ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512")
# A provider that hangs must leave some of the server's threads to everyone else.
_CALLS = threading.BoundedSemaphore(4)


@contextmanager
def _calling() -> Iterator[None]:
    if not _CALLS.acquire(timeout=1):
        raise Unreachable("Earlier calls are still waiting for it.")
    try:
        yield
    except requests.HTTPError as error:
        down = error.response is not None and error.response.status_code >= 500
        raise (Unreachable if down else Untrusted)(str(error)) from error
    except (jwt.PyJWTError, SuspiciousOperation, ValueError, LookupError, TypeError, AttributeError) as error:
        # The library indexes whatever JSON it is given.
        raise Untrusted(f"{type(error).__name__}: {error}") from error
    except OSError as error:
        raise Unreachable(str(error)) from error
    finally:
        _CALLS.release()


def _fetch(address: str) -> Any:
    response = requests.get(address, timeout=TIMEOUT_SECONDS)
    response.raise_for_status()
    return response.json()


def _discover(provider: Provider) -> dict[str, Any]:
    found: dict[str, Any] = _fetch(f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration")
    if found["issuer"] != provider.issuer:
        raise Untrusted(f"It calls itself {found['issuer']!r}, but LOTBOOK_OIDC_ISSUER is {provider.issuer!r}.")
    for name in ("authorization_endpoint", "token_endpoint", "jwks_uri", *({"userinfo_endpoint"} & set(found))):
        if not is_private(found[name]):
            raise Untrusted(f"Its {name} is not https: {found[name]!r}.")
    return found


class _Backend(OIDCAuthenticationBackend):
    def __init__(self, provider: Provider, found: Mapping[str, Any]) -> None:
        self.provider = provider
        methods = found.get("token_endpoint_auth_methods_supported", ())
        self.options = {
            "OIDC_OP_TOKEN_ENDPOINT": found["token_endpoint"],
            "OIDC_OP_USER_ENDPOINT": found.get("userinfo_endpoint"),
            "OIDC_OP_JWKS_ENDPOINT": found["jwks_uri"],
            "OIDC_RP_CLIENT_ID": provider.client_id,
            "OIDC_RP_CLIENT_SECRET": provider.client_secret,
            # Has the library fetch the provider's public key; ALGORITHMS says which are taken.
            "OIDC_RP_SIGN_ALGO": "RS256",
            "OIDC_TOKEN_USE_BASIC_AUTH": "client_secret_post" not in methods,
            "OIDC_TIMEOUT": TIMEOUT_SECONDS,
        }
        super().__init__()

    def get_settings(self, name: str, *default: Any) -> Any:
        return self.options.get(name, *default)

    def retrieve_matching_jwk(self, token: str) -> Any:
        if "kid" in jwt.get_unverified_header(token):
            return super().retrieve_matching_jwk(token)
        # A provider with one key need not name it.
        keys = [key for key in _fetch(self.OIDC_OP_JWKS_ENDPOINT)["keys"] if key.get("use", "sig") == "sig"]
        if len(keys) != 1:
            raise Untrusted(f"The token does not say which of {len(keys)} keys signed it.")
        return jwt.PyJWK(keys[0])

    def get_payload_data(self, token: str, key: jwt.PyJWK) -> dict[str, Any]:
        own = self.provider
        claims = jwt.decode(
            token, key.key, ALGORITHMS, audience=own.client_id, issuer=own.issuer, leeway=CLOCK_SKEW_SECONDS
        )
        if claims.get("azp", own.client_id) != own.client_id:
            raise Untrusted(f"The token was given to the client {claims['azp']!r}.")
        return claims


def begin(request: HttpRequest, provider: Provider, back_to: str, attempt: Mapping[str, Any]) -> str:
    """The address at the provider. The session's `oidc_states` remembers the attempt, under its state."""
    with _calling():
        endpoint = _discover(provider)["authorization_endpoint"]
    state, nonce, verifier = (secrets.token_urlsafe(48) for _ in range(3))
    query = {
        "response_type": "code",
        "client_id": provider.client_id,
        "scope": provider.scopes,
        "redirect_uri": back_to,
        "state": state,
        "nonce": nonce,
        "code_challenge": generate_code_challenge(verifier, "S256"),
        "code_challenge_method": "S256",
    } | ({"prompt": "login", "max_age": "0"} if attempt["fresh"] else {})
    add_state_and_verifier_and_nonce_to_session(request, state, query, verifier)
    request.session["oidc_states"][state] |= attempt
    request.session.modified = True
    return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}"


def finish(provider: Provider, back_to: str, attempt: Mapping[str, Any], code: str) -> Person:
    with _calling():
        backend = _Backend(provider, _discover(provider))
        tokens = backend.get_token(
            {
                "grant_type": "authorization_code",
                "client_id": provider.client_id,
                "client_secret": provider.client_secret,
                "redirect_uri": back_to,
                "code": code,
                "code_verifier": attempt["code_verifier"],
            }
        )
        claims = backend.verify_token(tokens["id_token"], nonce=attempt["nonce"])
        if missing := {"sub", "exp", "iat"} - set(claims):
            raise Untrusted(f"The token lacks {', '.join(sorted(missing))}.")
        if backend.OIDC_OP_USER_ENDPOINT:
            more = backend.get_userinfo(tokens["access_token"], tokens["id_token"], claims)
            if more["sub"] != claims["sub"]:
                raise Untrusted("The token and the user information are about different people.")
            claims = more | {"auth_time": None} | claims
        return provider.person(claims)
