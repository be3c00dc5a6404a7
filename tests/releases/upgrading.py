import gzip
import json
import re

import pytest

from tests.operations.installation import Api

TOKEN = """
from common.models import User
from common.services.users import create_token
print(create_token(actor=User.objects.get(username="administrator"), name="Tests"))
"""


def unpacked(path):
    return json.loads(gzip.decompress(path.read_bytes()))


def first_words(site):
    """Starts the server, on data that has its users already, and returns what it printed."""
    site.token = site.token or "none"
    return site.serve().server.log.read_text()


def start(site):
    """Also returns the API, as the administrator."""
    printed = first_words(site)
    return Api(site.servers[-1], re.search(r"lb_\S+", site.run("shell", "-c", TOKEN).stdout)[0]), printed


def differences(old, new, place=""):
    """Each value of `old` that `new` lacks or gives otherwise. `new` may have further fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from differences(value, new.get(key, "<missing>"), f"{place}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{place}/{index}")
    # Another version of scipy may move the last digits of a bound.
    elif new != (pytest.approx(old, rel=1e-9, abs=0) if isinstance(old, float) else old):
        yield place, old, new
