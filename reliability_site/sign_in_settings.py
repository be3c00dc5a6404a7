"""Reads from the environment which ways of signing in are set up."""

import csv

from django.core.exceptions import ImproperlyConfigured

from common.sign_on.provider import Provider, is_private
from reliability_site.environment import flag, text

_NEEDED = ("LOTBOOK_OIDC_ISSUER", "LOTBOOK_OIDC_CLIENT_ID", "LOTBOOK_OIDC_CLIENT_SECRET")
_GROUPS = {
    "viewer": "LOTBOOK_OIDC_VIEWERS",
    "technician": "LOTBOOK_OIDC_TECHNICIANS",
    "engineer": "LOTBOOK_OIDC_ENGINEERS",
    "administrator": "LOTBOOK_OIDC_ADMINISTRATORS",
}


def reset_by_mail() -> bool:
    wanted = not text("LOTBOOK_PASSWORD_RESET") or flag("LOTBOOK_PASSWORD_RESET")
    return wanted and bool(text("LOTBOOK_MAIL_URL") and text("LOTBOOK_URL"))


def provider() -> Provider | None:
    if not any(map(text, _NEEDED)):
        return None
    if missing := [name for name in (*_NEEDED, "LOTBOOK_URL") if not text(name)]:
        raise ImproperlyConfigured(f"{' and '.join(missing)} must be set too, for single sign-on.")
    issuer, client_id, secret = map(text, _NEEDED)
    if not is_private(issuer) or len(issuer) > 500 or any(part in issuer for part in ("?", "#", "/.well-known/")):
        raise ImproperlyConfigured("LOTBOOK_OIDC_ISSUER must look like https://id.example.org/realms/laboratory.")
    groups = {role: _names(text(name)) for role, name in _GROUPS.items()}
    if not any(groups.values()):
        raise ImproperlyConfigured(f"{' or '.join(_GROUPS.values())} must name a group, or nobody can sign on.")
    scopes = text("LOTBOOK_OIDC_SCOPES", Provider.scopes).replace(",", " ").split()
    claim = text("LOTBOOK_OIDC_GROUPS_CLAIM", Provider.groups_claim)
    return Provider(issuer, client_id, secret, groups, claim, " ".join(dict.fromkeys(["openid", *scopes])))


def _names(listed: str) -> tuple[str, ...]:
    return tuple(
        name.strip() for row in csv.reader(listed.splitlines(), skipinitialspace=True) for name in row if name.strip()
    )
