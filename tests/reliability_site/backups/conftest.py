import io

import pytest
from django.core.management import call_command

from reliability_site.backups import trial
from reliability_site.backups.plan import Plan


def run(*arguments):
    call_command(*map(str, arguments), stdout=(out := io.StringIO()))
    return out.getvalue()


@pytest.fixture
def plan(settings, tmp_path, users):
    settings.BACKUPS = Plan(tmp_path / "backups", keep=2)
    settings.BACKUPS.folder.mkdir()
    return settings.BACKUPS


@pytest.fixture
def trials(monkeypatch):
    """Stands in for the trial's processes, which tests/operations runs. Add what the next trials find or raise."""
    coming = []

    def try_out(archive, heads, home):
        result = coming.pop(0) if coming else []
        if isinstance(result, BaseException):
            raise result
        return result

    monkeypatch.setattr(trial, "try_out", try_out)
    return coming
