"""A release's own tests, taken from git's history, stand for the programs that were written against it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.skipif(bool(os.environ.get("DATABASE_URL")), reason="they use no database, so run once")


@pytest.fixture
def run_its_tests(release, tmp_path):
    git = ["git", "-C", ROOT]
    if subprocess.run([*git, "cat-file", "-e", f"{release.name}^{{commit}}"], capture_output=True).returncode:
        pytest.skip(f"The commit {release.name} is not in this clone.")
    archive = subprocess.run([*git, "archive", release.name], capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    # Without the release's own packages, its tests find this version's.
    for package in [one.parent for one in tmp_path.glob("*/__init__.py") if one.parent.name != "tests"]:
        shutil.rmtree(package)

    def run(*arguments):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-q", *arguments],
            cwd=tmp_path,
            env=environment | {"PYTHONPATH": str(ROOT)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout[-6000:] + done.stderr

    return run


def test_all_of_them_still_import(run_its_tests):
    run_its_tests("--collect-only")


def test_those_of_relstats_and_the_reader_still_pass(run_its_tests):
    run_its_tests("tests/relstats", "tests/lots/reader")
