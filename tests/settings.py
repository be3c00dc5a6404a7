"""The product's settings, in a throw-away home."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="lotbook-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("LOTBOOK_")]:
    del os.environ[_name]
os.environ.update(LOTBOOK_HOME=_home, LOTBOOK_TIME_ZONE="UTC")
# On matrices this small, further threads only spin, and take cores from the other test processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from reliability_site.settings import *  # noqa: E402, F403
from reliability_site.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, since the browser tests' server threads each open it.
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
