import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import get_commands

from analysis.calculators import CALCULATORS
from common.services.users import create_token
from tests.bench import failures
from tests.catalogue import PACKAGES

ROOT = Path(__file__).parents[2]
PAGES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}


def test_a_programmer_posts_readings_with_the_manuals_example(live_server, bench, tmp_path):
    test = bench.start(serials=["R01", "R02", "R03"])
    bench.read(test, 0, [1000, 1000, 1000])
    (script := tmp_path / "rig.py").write_text(
        re.search(r"```python\n(.*?)```", PAGES[ROOT / "docs/api.md"], re.DOTALL)[1]
    )
    settings = {"LOTBOOK": live_server.url, "TOKEN": create_token(actor=bench.technician, name="Rig")}
    for _retry in range(2):
        printed = subprocess.check_output([sys.executable, script, str(test.pk)], env=os.environ | settings, text=True)
    assert (failures(test), test.readouts.last().versions.count()) == ([2, 1, 1, 1], 1)
    assert "0.5%: 2 failed" in printed


def test_the_manuals_links_lead_somewhere():
    links = [(path, link) for path, text in PAGES.items() for link in re.findall(r"\]\(([^)#]+)", text)]
    assert links and [link for path, link in links if not (path.parent / link).exists()] == []


def test_the_manual_names_every_setting_command_and_calculator():
    source = "".join((ROOT / "reliability_site" / name).read_text() for name in ("settings.py", "environment.py"))
    names = {*re.findall(r"LOTBOOK_[A-Z_]+", source), *CALCULATORS}
    names |= {f"lotbook {name}" for name, app in get_commands().items() if (ROOT / app).is_dir()}
    assert {name for name in names if name not in "".join(PAGES.values())} == set()


@pytest.mark.parametrize("package", PACKAGES)
def test_the_map_names_the_modules_that_there_are(package):
    rooms = {"models", "services", "forms", "views", "api", "admin", "urls", "filters", "tables"}
    rooms |= {"apps", "management", "migrations", "__init__", "__main__"}
    modules = {path.relative_to(ROOT / package).parts[0].removesuffix(".py") for path in (ROOT / package).rglob("*.py")}
    section = PAGES[ROOT / "docs/architecture.md"].split(f"### `{package}`")[1].split("\n#")[0]
    assert set(re.findall(r"`(\w+)`", section)) == modules - rooms
