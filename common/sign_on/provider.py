"""What is known of the OpenID provider, and what it says of a person."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit


class Unreachable(Exception):
    """The provider does not answer."""


class Untrusted(Exception):
    """The provider's answer cannot be used."""


@dataclass(frozen=True)
class Person:
    issuer: str
    subject: str
    username: str = ""
    name: str = ""
    email: str = ""
    groups: tuple[str, ...] = ()
    # Seconds from their last giving of credentials to the token, both by the provider's clock.
    signed_in_for: float | None = None


@dataclass(frozen=True)
class Provider:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    # For each role, the lowest first.
    groups: Mapping[str, tuple[str, ...]]
    groups_claim: str = "groups"
    scopes: str = "openid profile email"

    def role_of(self, person: Person) -> str | None:
        return next((role for role in reversed(list(self.groups)) if set(self.groups[role]) & set(person.groups)), None)

    def person(self, claims: Mapping[str, Any]) -> Person:
        subject, began = claims["sub"], claims.get("auth_time")
        if not isinstance(subject, str) or not 0 < len(subject) <= 255 or not subject.isprintable():
            raise Untrusted(f"The subject {subject!r} is no identifier.")
        username, name, email = (_one_line(claims.get(claim)) for claim in ("preferred_username", "name", "email"))
        age = claims["iat"] - began if isinstance(began, int | float) else None
        return Person(self.issuer, subject, username, name, email, self._groups_in(claims), age)

    def _groups_in(self, claims: Mapping[str, Any]) -> tuple[str, ...]:
        found: Any = claims
        for key in [self.groups_claim] if self.groups_claim in claims else self.groups_claim.split("."):
            found = found.get(key) if isinstance(found, Mapping) else None
        if found is None and self.groups_claim in claims.get("_claim_names", ()):
            raise Untrusted("The groups are not in the token, which may be too small. Have only Lotbook's sent.")
        groups = [found] if isinstance(found, str) else found or []
        if not isinstance(groups, list):
            raise Untrusted(f"The claim {self.groups_claim!r} is no list of groups. Check LOTBOOK_OIDC_GROUPS_CLAIM.")
        return tuple(map(str, groups))


def _one_line(value: Any) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in value).split()) if isinstance(value, str) else ""


def is_private(address: str) -> bool:
    """Whether nobody can listen on the way there."""
    try:
        url = urlsplit(address)
        local = url.hostname in ("localhost", "127.0.0.1", "::1")
        return bool(url.hostname) and url.port != 0 and (url.scheme == "https" or (url.scheme == "http" and local))
    except ValueError:
        return False
