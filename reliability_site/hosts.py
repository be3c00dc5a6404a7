"""The names by which Lotbook may be reached, in the form that Django compares a request's Host with."""

import re
import socket
from contextlib import suppress
from ipaddress import ip_address


def allowed_host(entry: str) -> str:
    """A name or address, perhaps with a scheme or a port, which Django would never match. Raises ValueError."""
    with suppress(ValueError):
        address = ip_address(entry.partition("%")[0])
        return f"[{address}]" if address.version == 6 else str(address)
    found = re.fullmatch(r"(?:https?://)?(?:\[(.+)\]|([^:/]+))(?::\d{1,5})?/?", entry.lower())
    if not found:
        raise ValueError(entry)
    if found[1]:
        return f"[{ip_address(found[1])}]"
    if found[2] == "*":
        return "*"
    name = found[2].removeprefix("*.").strip(".").encode("idna").decode()
    if not re.fullmatch(r"[a-z0-9.-]+", name):
        raise ValueError(entry)
    return f".{name}" if found[2].startswith((".", "*.")) else name


def own_names() -> list[str]:
    """What colleagues call this machine."""
    name = socket.gethostname()
    short = name.partition(".")[0]
    names = []
    for one in (name, short, f"{short}.local", socket.getfqdn(name)):
        with suppress(ValueError):
            names.append(allowed_host(one))
    return list(dict.fromkeys(names))
