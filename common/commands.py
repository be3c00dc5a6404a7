"""What the commands that work on the database share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError
from django.db import OperationalError
from tqdm import tqdm

from common.characters import is_storable
from common.database import schema_state
from common.errors import Refused

Item = TypeVar("Item")


def progress(items: Iterable[Item], name: str, count: int | None = None) -> Iterable[Item]:
    """With a bar on a terminal, once the work has taken half a second."""
    shown: Iterable[Item] = tqdm(items, desc=name, total=count, disable=None, leave=False, delay=0.5)
    return shown


@contextmanager
def busy(name: str, delay: float = 0.5) -> Iterator[None]:
    """For work that has no steps to count: a terminal shows its name and the time that it has taken."""
    done = Event()
    with tqdm(desc=name, bar_format="{desc}: {elapsed}", disable=None, leave=False, delay=delay) as line:

        def tick() -> None:
            while not done.wait(0.25):
                line.update(0)

        clock = Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield
        finally:
            done.set()
            clock.join()


class DatabaseCommand(BaseCommand):
    """Ends with a sentence, not a traceback, on a refusal or an unusable database."""

    takes_states: tuple[str, ...] = ("current",)

    def execute(self, *args: Any, **options: Any) -> Any:
        problems = {
            "empty": "The database is empty. Run `lotbook serve` once, or check LOTBOOK_HOME and DATABASE_URL.",
            "behind": "The database is older than this Lotbook. Run `lotbook serve` once to bring it up to date.",
            "newer": "The database was written by a newer Lotbook. Install that version, or restore a backup.",
        }
        for name, value in options.items():
            # Python hands on the bytes that it cannot decode as halves of surrogate pairs, which nothing can store.
            if not is_storable(value):
                raise CommandError(f"The {name} is not text in the terminal's encoding. Type it anew.")
        try:
            if (state := schema_state()) not in self.takes_states:
                raise CommandError(problems[state])
            return super().execute(*args, **options)
        except (Refused, PermissionDenied) as error:
            raise CommandError(error) from error
        except OperationalError as error:
            raise CommandError(f"The database cannot be used: {error}") from error
        except OSError as error:
            raise CommandError(f"{error.filename or 'The file cannot be written'}: {error.strerror}.") from error
