"""Each write is made in the midst of the work, on a connection that fails at once if it has to wait."""

import json
import zipfile
from itertools import count

import pytest
import tqdm

from common import commands
from common.chain.links import head
from common.models import Installation, Upkeep
from common.services.installation import change_settings
from reliability_site import archive
from reliability_site.backups import trial
from reliability_site.management.commands import verify
from tests.meanwhile import meanwhile
from tests.reliability_site.backups.conftest import run

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def write(users):
    numbers = count(1)
    return lambda: change_settings(actor=users["administrator"], issuer_name=f"Write {next(numbers)}")


def test_a_backup_makes_no_writer_wait_and_holds_one_moment(write, plan, trials, monkeypatch):
    before = head()
    tables = meanwhile(monkeypatch, archive, "_write_table", write, times=999)
    meanwhile(monkeypatch, trial, "try_out", write)
    run("backup", "--scheduled")
    assert len(tables) > 20 and Installation.current().issuer_name == f"Write {len(tables) + 1}"
    with zipfile.ZipFile(next(plan.folder.iterdir())) as written:
        assert json.loads(written.read("manifest.json"))["head"] == before != head()
        assert not [name for name in written.namelist() if b"Write " in written.read(name) or "upkeep" in name]


def test_a_verification_makes_no_writer_wait_and_is_not_confused_by_one(write, bench, monkeypatch):
    bench.qualified()
    checks = meanwhile(monkeypatch, verify, "progress", write, times=999)
    assert "Everything agrees" in run("verify")
    assert len(checks) > 10 and Installation.current().issuer_name == f"Write {len(checks)}"
    assert Upkeep.objects.get().good


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(users, tmp_path, monkeypatch, capsys, terminal):
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    monkeypatch.setattr(commands, "tqdm", lambda *args, **options: tqdm.tqdm(*args, **options | {"delay": 0}))
    run("backup", file := tmp_path / "lotbook.zip")
    assert ("common_storedfile: content" in capsys.readouterr().err) == terminal
    run("verify")
    assert ("links of the chain" in capsys.readouterr().err) == terminal
    run("flush", "--no-input")
    run("restore", file)
    printed = capsys.readouterr().err
    assert [stage in printed for stage in ("making the tables", "common_user", "up to date")] == [terminal] * 3
