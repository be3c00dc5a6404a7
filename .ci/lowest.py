"""Runs Lotbook on the lowest versions that pyproject.toml allows: `python .ci/lowest.py FOLDER [PYTEST ARGUMENT...]`.

FOLDER gets the environment. Every other package keeps its pin from requirements.txt.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
# pyHanko allows only the validator of its own time.
FOLLOWERS = {"psycopg-binary", "pyhanko-certvalidator"}
TOOLS = "pytest pytest-django pytest-xdist hypothesis aiosmtpd babel oidc-provider-mock openpyxl polib pypdf xlwt"
# Between them, these use every dependency: they issue and sign reports, sign in, read files, fit and open every page.
TESTS = """
tests/reports/test_issuing.py tests/reports/test_signing.py tests/reports/test_photographs.py
tests/common/test_sign_on.py tests/common/test_second_factor.py tests/common/test_rule_links.py
tests/analysis/test_calculators.py tests/lots/reader/test_workbooks.py tests/qualification/test_calendar_feed.py
tests/reliability_site/test_demo.py tests/reliability_site/test_settings.py
"""
IMPORT_EVERYTHING = """
import django, importlib, pkgutil, sys
django.setup()
for package in sys.argv[1:]:
    for module in pkgutil.walk_packages([package], f"{package}."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
"""


def at_its_floor(declared: Requirement) -> str:
    floors = [one.version for one in declared.specifier if one.operator == ">="]
    if not floors:
        sys.exit(f"pyproject.toml gives no lowest version of {declared.name}.")
    return f"{declared.name}[{','.join(declared.extras)}]=={floors[0]}".replace("[]", "")


def main(folder: str, *arguments: str) -> None:
    environment = Path(folder).resolve()
    settings = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings", "PYTHONDONTWRITEBYTECODE": ""}

    def python(*words: str | Path) -> None:
        if status := subprocess.call([environment / "bin" / "python", *words], cwd=ROOT, env=settings):
            sys.exit(status)

    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    declared = [Requirement(line) for line in PROJECT["project"]["dependencies"]]
    lowered = FOLLOWERS | {canonicalize_name(one.name) for one in declared}
    pins = [line for line in (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines() if "==" in line]
    kept = environment / "pins.txt"
    kept.write_text("\n".join(pin for pin in pins if canonicalize_name(Requirement(pin).name) not in lowered))
    python(
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        "--constraint",
        kept,
        *map(at_its_floor, declared),
        *TOOLS.split(),
    )
    python("-c", IMPORT_EVERYTHING, *PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"])
    python("-m", "pytest", "-q", *(arguments or ("-n", "auto", *TESTS.split())))


if __name__ == "__main__":
    main(*sys.argv[1:])
