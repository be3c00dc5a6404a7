"""Each part runs in a process of its own, on a throw-away database."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from importlib import import_module

from tests import postgres

PARTS = ("grade", "upload", "writers", "pages", "bench", "families", "workbook", "forecasts", "fits")
# Not a timing, and minutes long, so it runs only when named.
STUDY = "coverage"


def run_part(name: str) -> None:
    if name not in ("grade", "fits", STUDY):
        import django
        from django.core.management import call_command

        django.setup()
        call_command("migrate", verbosity=0)
    import_module(f"benchmarks.{name}").run()


def launch(name: str, on_postgresql: bool = False) -> None:
    with ExitStack() as stack:
        settings = {key: value for key, value in os.environ.items() if not key.startswith(("LOTBOOK_", "DATABASE_URL"))}
        settings |= {"DJANGO_SETTINGS_MODULE": "reliability_site.settings", "LOTBOOK_ALLOWED_HOSTS": "testserver"}
        settings["LOTBOOK_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
        if on_postgresql:
            cluster = postgres.Cluster(stack.enter_context(tempfile.TemporaryDirectory()))
            stack.callback(cluster.stop)
            settings["DATABASE_URL"] = cluster.create()
        subprocess.run([sys.executable, "-m", "benchmarks", "--part", name], env=settings, check=True)


def main(arguments: list[str]) -> None:
    if arguments[:1] == ["--part"]:
        run_part(arguments[1])
        return
    if arguments == [STUDY]:
        # The study runs a process on each core, and threads within them would only get in each other's way.
        settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        sys.exit(subprocess.run([sys.executable, "-m", "benchmarks", "--part", STUDY], env=settings).returncode)
    if set(arguments) - set(PARTS):
        sys.exit(f"The parts are: {', '.join(PARTS)}. Or name {STUDY} alone.")
    print(f"{'Work / baseline':<62}{'work':>9} / baseline  ratio of the medians", flush=True)
    for name in arguments or PARTS:
        launch(name)
        if name in ("upload", "writers") and postgres.programs():
            launch(name, on_postgresql=True)
        elif name in ("upload", "writers"):
            print("PostgreSQL's programs are not installed, so it is not measured.")


main(sys.argv[1:])
