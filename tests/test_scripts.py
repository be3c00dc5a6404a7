"""scripts/run.py in a clone of its own, with the programs that it starts recorded instead of run."""

import importlib.util
import shutil
import tomllib
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


@pytest.fixture(params=["posix", "windows"])
def clone(request, tmp_path):
    root = tmp_path / "a clone"
    shutil.copytree(ROOT / "scripts", root / "scripts")
    for name in ("requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, root)
    spec = importlib.util.spec_from_file_location("run", root / "scripts" / "run.py")
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    script.WINDOWS = request.param == "windows"
    clone = SimpleNamespace(root=root, windows=script.WINDOWS, pip_status=0, started=[])

    def call(command, **options):
        clone.started.append(command)
        if "venv" in command:
            script.program("python").parent.mkdir(parents=True)
            script.program("python").touch()
        return clone.pip_status if "pip" in command else 0 if "venv" in command else 7

    def execv(path, command):
        raise SystemExit(call(command))

    def run(*arguments):
        """What pip was asked for, and how the script ended."""
        clone.started.clear()
        with pytest.raises(SystemExit) as ended:
            script.main(*arguments)
        return " ".join(" ".join(one[3:]) for one in clone.started if "pip" in one), ended.value.code

    script.subprocess, script.signal = SimpleNamespace(call=call), SimpleNamespace(SIGINT=2, signal=lambda *_: None)
    script.os = SimpleNamespace(environ={}, fsencode=script.os.fsencode, chdir=lambda _: None)
    if not clone.windows:
        script.os.execv = execv
    clone.run = run
    return clone


def test_start_installs_no_tools_and_hands_over_with_its_arguments(clone):
    asked, status = clone.run("start", "--host", "a b")
    assert "--constraint requirements.txt" in asked and "--requirement" not in asked
    lotbook = clone.root / ".venv" / ("Scripts/lotbook.exe" if clone.windows else "bin/lotbook")
    assert (clone.started[-1], status) == ([str(lotbook), "serve", "--host", "a b"], 7)


def test_packages_are_installed_only_when_more_is_needed_or_the_pins_change(clone):
    assert [bool(clone.run(one)[0]) for one in ("start", "start", "test", "test", "start")] == [1, 0, 1, 0, 0]
    (clone.root / "requirements.txt").write_text("Django==5.2")
    assert clone.run("start")[0] and "--requirement requirements.txt" in clone.run("test")[0]


def test_a_failed_installation_starts_nothing_and_is_tried_again(clone):
    clone.pip_status = 1
    assert "could not be installed" in clone.run("start")[1] and "pip" in clone.started[-1]
    clone.pip_status = 0
    assert clone.run("start")[0]


def test_all_that_serving_needs_is_pinned():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = {canonicalize_name(Requirement(line).name) for line in lines if "==" in line}
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    waiting, needed = list(map(Requirement, declared)), set()
    while waiting:
        one = waiting.pop()
        needed.add(canonicalize_name(one.name))
        for further in map(Requirement, metadata.requires(one.name) or ()):
            if not further.marker or any(further.marker.evaluate({"extra": extra}) for extra in one.extras or [""]):
                waiting += [further] * (canonicalize_name(further.name) not in needed)
    assert "psycopg-binary" in needed and needed - pins == set()
    assert not needed & {"pytest", "mypy", "playwright", "ruff"}
