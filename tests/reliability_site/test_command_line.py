import io
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command, get_commands

from common.models import AuditEvent, User
from lots.reader.accept import flags
from reliability_site import __version__, cli
from reliability_site.management.commands import createsuperuser
from tests.bench import FILES

PHRASE = "a long pass phrase"


@pytest.fixture
def lotbook(monkeypatch):
    """Runs the command in this process, with the streams that Windows gives to pipes."""

    def run(*arguments, typed=b""):
        streams = {"stdin": typed, "stdout": b"", "stderr": b""}
        streams = {name: io.TextIOWrapper(io.BytesIO(content), "cp1252") for name, content in streams.items()}
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["lotbook", *arguments])
            for name, stream in streams.items():
                patch.setattr(sys, name, stream)
            cli.main()
        streams["stdout"].flush()
        return streams["stdout"].buffer.getvalue().decode()

    return run


@pytest.mark.parametrize("arguments", ["--version", "version", "serve --version", "grade --version"])
def test_the_version_is_lotbooks(lotbook, arguments):
    assert lotbook(*arguments.split()).strip() == f"Lotbook {__version__}"


@pytest.mark.parametrize("arguments", ["", "help", "--help", "-h"])
def test_help_offers_the_commands_that_make_sense_here(lotbook, arguments):
    offered = set(re.findall(r"^  (\w+) +\w", lotbook(*arguments.split()), re.MULTILINE))
    assert {"serve", "grade", "backup", "migrate", "axes_reset", "changepassword"} <= offered <= set(get_commands())
    assert not offered & {"flush", "loaddata", "runserver", "startproject", "test"}


def test_djangos_other_commands_still_run(lotbook):
    assert "makemigrations" in lotbook("help", "--commands")
    assert "AUTH_USER_MODEL" in lotbook("diffsettings")


def test_flush_is_refused(lotbook, users):
    with pytest.raises(SystemExit, match="evidence is never deleted"):
        lotbook("flush", "--noinput")
    assert User.objects.count() == len(users)


def test_redirected_output_keeps_signs_that_the_code_page_lacks(lotbook):
    assert "×10⁻" in lotbook("calc", "test-plan", "--example")


def test_piped_input_may_begin_with_a_byte_order_mark(lotbook):
    typed = '\ufeff{"rate": 1e-5, "confidence": 0.6, "acceptance_number": 0, "hours": 1000}'.encode()
    assert "92" in lotbook("calc", "test-plan", "--input", "-", typed=typed)


def test_grading_in_a_real_process_writes_utf8_whatever_the_code_page(tmp_path):
    command = [sys.executable, "-m", "reliability_site", "grade", FILES / "wide.csv", tmp_path / "ellenőrző Ω.csv"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*command, "--criteria", "2"], env=environment, capture_output=True)
    assert done.returncode == 2 and "ellenőrző Ω.csv" in done.stderr.decode()


@pytest.mark.parametrize(
    ("platform", "expected"),
    [
        ("linux", "--sheet 'Lot 7' --scans 0,500 --column B=500"),
        ("win32", '--sheet "Lot 7" --scans "0,500" --column B=500'),
    ],
)
def test_suggested_flags_are_quoted_for_the_platforms_shell(monkeypatch, platform, expected):
    monkeypatch.setattr(flags, "sys", SimpleNamespace(platform=platform))
    assert flags.flags({"sheet": "Lot 7", "scans": [0, 500], "columns": {"B": "500"}}) == expected


def test_createsuperuser_makes_the_first_administrator_and_no_other(db, monkeypatch):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", PHRASE)
    call_command("createsuperuser", "--noinput", "--username", "first", "--name", "The First")
    with pytest.raises(CommandError, match="has users already"):
        call_command("createsuperuser", "--noinput", "--username", "second", "--name", "The Second")
    user = User.objects.get()
    assert (user.name, user.role, user.check_password(PHRASE)) == ("The First", "administrator", True)
    assert AuditEvent.objects.filter(action="User created", actor=user).count() == 1


@pytest.mark.parametrize(
    ("username", "password", "cause"),
    [
        ("", "", "Give --username, DJANGO_SUPERUSER_PASSWORD"),
        ("a b", PHRASE, "username: "),
        ("a", "short", "password: "),
    ],
)
def test_createsuperuser_names_what_is_wrong(db, monkeypatch, username, password, cause):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", password)
    with pytest.raises(CommandError, match=cause):
        call_command("createsuperuser", "--username", username, "--name", "The First")
    assert not User.objects.exists()


def test_createsuperuser_asks_on_a_terminal_and_catches_a_slip(db, monkeypatch):
    answers = iter(["first", "The First", PHRASE, PHRASE + "x", "first", "The First", PHRASE, PHRASE])
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr("builtins.input", lambda _: next(answers))
    monkeypatch.setattr(createsuperuser, "getpass", lambda _: next(answers))
    with pytest.raises(CommandError, match="differ"):
        call_command("createsuperuser")
    call_command("createsuperuser")
    assert User.objects.get(username="first").check_password(PHRASE)
