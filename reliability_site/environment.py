"""Reads the settings from the environment, and stops on a value that cannot be right."""

import os
import re
import secrets
import tempfile
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit
from zoneinfo import ZoneInfo

import dj_database_url
import platformdirs
import tzlocal
from django.core.exceptions import ImproperlyConfigured

from common import certificate
from reliability_site import hosts


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def flag(name: str) -> bool:
    value = text(name, "0").lower()
    if value not in ("0", "1", "true", "false", "yes", "no"):
        raise ImproperlyConfigured(f"{name} must be 1 or 0, not {value!r}.")
    return value in ("1", "true", "yes")


def home() -> Path:
    path = Path(text("LOTBOOK_HOME") or platformdirs.user_data_dir("lotbook", appauthor=False)).expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"LOTBOOK_HOME: cannot use the folder {path}: {error.strerror}.") from error
    return path


def secret_key(folder: Path) -> str:
    if key := text("LOTBOOK_SECRET_KEY"):
        if len(key) < 50:
            raise ImproperlyConfigured("LOTBOOK_SECRET_KEY must have at least 50 characters.")
        return key
    path = folder / "secret-key"
    try:
        if not path.exists():
            with tempfile.TemporaryDirectory(dir=folder) as drafts:
                (draft := Path(drafts, path.name)).touch(mode=0o600)
                draft.write_text(secrets.token_urlsafe(48), encoding="utf-8")
                # A link either appears whole or fails, so processes that start together agree on one key. So does a
                # rename on Windows, where some drives have no links.
                with suppress(FileExistsError):
                    (os.rename if os.name == "nt" else os.link)(draft, path)
        return path.read_text(encoding="utf-8").strip()
    except OSError as error:
        raise ImproperlyConfigured(f"LOTBOOK_HOME: cannot keep a secret key in {path}: {error.strerror}.") from error


def database(folder: Path, demo: bool) -> dict[str, Any]:
    url = text("DATABASE_URL")
    if demo or not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": folder / ("demo.sqlite3" if demo else "lotbook.sqlite3"),
            "CONN_MAX_AGE": None,
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    _url("DATABASE_URL", ("postgres", "postgresql"), "postgres://user:password@host/database", needs_host=False)
    # Each thread keeps one connection, and replaces it at once if a request finds it dead. A pool would wait longer and
    # longer after each dead connection, and so for seconds after PostgreSQL restarts.
    config: dict[str, Any] = dict(dj_database_url.parse(url, conn_max_age=None, conn_health_checks=True))
    if not config.get("NAME"):
        raise ImproperlyConfigured("DATABASE_URL must end in the name of a database.")
    config.setdefault("OPTIONS", {}).setdefault("connect_timeout", 8)
    config["OPTIONS"].pop("pool", None)
    return config


def public_url() -> SplitResult | None:
    if not text("LOTBOOK_URL"):
        return None
    url = _url("LOTBOOK_URL", ("http", "https"), "https://lotbook.example.org")
    if url.path.strip("/"):
        raise ImproperlyConfigured("LOTBOOK_URL must have no path: Lotbook is served at the root of its host.")
    if "@" in url.netloc:
        raise ImproperlyConfigured("LOTBOOK_URL must have no user name or password.")
    return url


def allowed_hosts(url: SplitResult | None) -> list[str]:
    entries = [("LOTBOOK_ALLOWED_HOSTS", one) for one in text("LOTBOOK_ALLOWED_HOSTS").replace(",", " ").split()]
    allowed = []
    for name, entry in entries + ([("LOTBOOK_URL", url.hostname or "")] if url else []):
        try:
            allowed.append(hosts.allowed_host(entry))
        except ValueError:
            problem = "is neither an IP address nor a host name of letters, digits, dots and hyphens"
            raise ImproperlyConfigured(f"{name}: {entry!r} {problem}.") from None
    return allowed


def trusted_proxy(url: SplitResult | None) -> str:
    proxy = text("LOTBOOK_TRUSTED_PROXY")
    if url and url.scheme == "https" and not proxy:
        raise ImproperlyConfigured("LOTBOOK_URL is https, so LOTBOOK_TRUSTED_PROXY must give the TLS proxy's address.")
    try:
        return proxy if proxy in ("", "*") else str(ip_address(proxy))
    except ValueError:
        raise ImproperlyConfigured(f"LOTBOOK_TRUSTED_PROXY must be an IP address or *, not {proxy!r}.") from None


def mail() -> dict[str, Any]:
    if not text("LOTBOOK_MAIL_URL"):
        return {"host": "localhost", "port": 25, "user": "", "password": "", "scheme": "smtp"}
    ports = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
    url = _url("LOTBOOK_MAIL_URL", tuple(ports), "smtp+tls://user:password@mail.example.org")
    return {
        "host": url.hostname,
        "port": url.port or ports[url.scheme],
        "user": unquote(url.username or ""),
        "password": unquote(url.password or ""),
        "scheme": url.scheme,
    }


def signing_certificate() -> certificate.Certificate | None:
    # A password may end in a space.
    return certificate.load_certificate(text(certificate.FILE), os.environ.get(certificate.PASSWORD, ""))


def time_zone() -> str:
    name = text("LOTBOOK_TIME_ZONE")
    try:
        return ZoneInfo(name or tzlocal.get_localzone_name() or "UTC").key
    except (LookupError, ValueError, OSError) as error:
        if name:
            raise ImproperlyConfigured(f"LOTBOOK_TIME_ZONE: {name!r} is no zone such as Europe/Budapest.") from error
        return "UTC"


def _url(name: str, schemes: tuple[str, ...], example: str, needs_host: bool = True) -> SplitResult:
    # The value is not repeated in the message: it may hold a password.
    advice = " In a user name or password, write # as %23, / as %2F, ? as %3F, [ as %5B, ] as %5D and % as %25."
    problem = ImproperlyConfigured(f"{name} must look like {example}.{advice if '@' in example else ''}")
    try:
        url = urlsplit(text(name))
        if url.scheme not in schemes or url.port == 0 or (needs_host and not url.hostname):
            raise problem
        if "@" in example and _misread(text(name), url):
            raise problem
    except ValueError:
        raise problem from None
    return url


def _misread(typed: str, url: SplitResult) -> bool:
    """Whether a character of the user name or password was taken for a part of the address, or dropped."""
    if re.search(r"[#\t\r\n]", typed) or "\ufffd" in unquote(url.netloc):
        return True
    if not url.scheme.startswith("postgres"):
        return "@" in url.path + url.query
    # A database's name and an option's value may hold an @ of their own.
    names = [option.partition("=")[0] for option in url.query.split("&")]
    return bool(re.search("@.*/", url.path)) or "@" in "".join(names) or ("@" in url.query and not url.path)
