"""The `lotbook` command."""

import gc
import io
import os
import sys

from reliability_site import __version__

# Django's other commands still run, but are for developers or do not apply here.
BORROWED_COMMANDS = {
    "axes_reset": "Lifts every lock-out that followed wrong passwords.",
    "changepassword": "Sets a user's password.",
    "check": "Checks the settings; --deploy adds the checks for a public server.",
    "migrate": "Brings the database up to date, as serve does, but without a backup first.",
    "sendtestemail": "Sends a mail to the addresses given, to try the mail settings.",
}
OWN_APPS = ("reliability_site", "reports", "analysis", "qualification", "lots", "common")
NO_FLUSH = (
    "Lotbook does not flush its database: evidence is never deleted. To begin afresh, point LOTBOOK_HOME at a new "
    "folder, or DATABASE_URL at an empty database."
)


def main() -> None:
    arguments = sys.argv[1:]
    _redirect_in_utf8()
    if "--version" in arguments or arguments == ["version"]:
        print(f"Lotbook {__version__}")
        return
    if arguments[:1] == ["grade"]:
        # Grading needs no database and no linear algebra, and starts much sooner without Django and numpy's threads.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.disable()
        from lots.reader.command import main as grade

        status = grade(arguments[1:])
        # Spares the collection that Python makes on its way out.
        gc.freeze()
        sys.exit(status)

    # The settings choose the database, and they load before any command parses its options.
    if "--demo" in arguments:
        os.environ["LOTBOOK_DEMO"] = "1"
        arguments.remove("--demo")
    # Refused here and not by a command of that name, since Django's test runner calls its own.
    if arguments[:1] == ["flush"] or arguments == ["help", "flush"]:
        sys.exit(NO_FLUSH)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reliability_site.settings")

    from importlib import import_module

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
    except ImproperlyConfigured as error:
        sys.exit(f"Lotbook cannot start. {error}")
    if set(arguments) <= {"help", "--help", "-h"}:
        print(_overview())
    else:
        execute_from_command_line(["lotbook", *arguments])


def _redirect_in_utf8() -> None:
    """Windows gives files and pipes its code page, which has no 10⁻⁶, Ω or ő."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    if isinstance(sys.stdin, io.TextIOWrapper) and not sys.stdin.isatty():
        # PowerShell and Notepad may begin with a byte-order mark.
        sys.stdin.reconfigure(encoding="utf-8-sig")


def _overview() -> str:
    import textwrap

    import django
    from django.core.management import get_commands, load_command_class

    django.setup()
    own = {name: load_command_class(app, name).help for name, app in get_commands().items() if app in OWN_APPS}
    commands = BORROWED_COMMANDS | own
    width = max(map(len, commands)) + 4
    rows = [
        textwrap.fill(about, 79, initial_indent=f"  {name}".ljust(width), subsequent_indent=" " * width)
        for name, about in sorted(commands.items())
    ]
    options = "`lotbook COMMAND --help` explains a command's options. --demo points a command\nat the demo's database."
    return "\n".join(["usage: lotbook [--version] [--demo] COMMAND ...", "", *rows, "", options])
