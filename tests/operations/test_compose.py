"""The Compose file and its page of the manual, as far as they can be checked without Docker."""

import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import yaml

from tests import postgres

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
DOCKERFILE = (ROOT / "Dockerfile").read_text()
SECTIONS = (ROOT / "docs/compose.md").read_text().split("\n## ")
RECIPES = {one.split()[0]: one.partition("```sh\n")[2].partition("```")[0] for one in SECTIONS}

# Runs here what a recipe runs in a container, in folders that stand for its volumes. It starts and builds nothing.
WITHOUT_DOCKER = """
git() { :; }
docker() {
  action=$2; shift 2
  set -- "${@//\\/data\\//$VOLUMES/data/}"
  case $action in
    exec|run) while [[ $1 == -* ]]; do shift; done; shift; (cd "$VOLUMES/backups" && "$@");;
    cp) from=${1#web:}; cp "${from/#\\/backups/$VOLUMES/backups}" "$2";;
    up|stop|build|logs) ;;
    *) return 1;;
  esac
}
"""


@pytest.mark.parametrize("service", ["web", "remind"])
def test_compose_drops_no_setting_of_the_manual(service):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    names = set(re.findall(r"LOTBOOK_[A-Z_]*[A-Z]\b", manual)) - {"LOTBOOK_HOME"}
    passed = COMPOSE["services"][service]["environment"]
    assert "LOTBOOK_SECRET_KEY" in names
    assert {name for name in names if not str(passed.get(name)).startswith(f"${{{name}:-")} == set()


def test_the_working_directory_is_a_volume_that_the_user_owns():
    folder = re.search(r"^WORKDIR (\S+)", DOCKERFILE, re.MULTILINE)[1]
    assert folder in re.search(r"install -d -o lotbook (.*)", DOCKERFILE)[1].split()
    assert f"backups:{folder}" in COMPOSE["services"]["web"]["volumes"] and "backups" in COMPOSE["volumes"]


@pytest.mark.slow
@pytest.mark.own_database
def test_the_recipes_back_up_upgrade_and_restore(install, tmp_path):
    site = install(on_postgresql=True)
    url = urlsplit(site.environment["DATABASE_URL"])
    site.environment |= {
        "DATABASE_URL": url._replace(path="/lotbook").geturl(),
        "PGHOST": url.hostname,
        "PGPORT": str(url.port),
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), str(postgres.programs()), os.environ["PATH"]]),
        "VOLUMES": str(tmp_path),
    }
    for folder in ("backups", "data"):
        (tmp_path / folder).mkdir()

    def follow(recipe):
        subprocess.run(["bash", "-ec", WITHOUT_DOCKER + recipe], env=site.environment, cwd=tmp_path, check=True)

    follow("createdb -U lotbook lotbook")
    api = site.serve()
    api("types/", {"name": "Backed up"})
    follow(RECIPES["Backup"])
    api("types/", {"name": "Added later"})
    site.stop()
    follow(RECIPES["Upgrade"])
    follow(RECIPES["Restore"])
    assert (tmp_path / "before-upgrade.zip").exists()
    assert [one["name"] for one in site.serve()("types/")["results"]] == ["Backed up"]
