"""The `lotbook` command."""

import gc
import os
import sys


def main() -> None:
    arguments = sys.argv[1:]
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
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reliability_site.settings")

    from importlib import import_module

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
    except ImproperlyConfigured as error:
        sys.exit(f"Lotbook cannot start. {error}")
    execute_from_command_line(["lotbook", *arguments])
