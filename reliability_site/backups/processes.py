"""Starts this same Lotbook in another process."""

import os
import sys
from pathlib import Path

# -P keeps the working directory, which under Compose is the backups' folder, off the import path.
LOTBOOK = (sys.executable, "-P", "-m", "reliability_site")


def same_environment() -> dict[str, str]:
    """With this process's import path, since Lotbook may be running from a clone without being installed."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
