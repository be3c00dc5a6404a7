"""Another user's write, at a chosen moment of some work. For tests with `transactional_db`."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import current_thread

from django.db import connection


def elsewhere(write):
    """On a second connection, which fails at once if it has to wait for a lock."""

    def run():
        impatient = "SET lock_timeout = 1" if connection.vendor == "postgresql" else "PRAGMA busy_timeout = 0"
        try:
            connection.cursor().execute(impatient)
            return write()
        finally:
            if connection.vendor == "postgresql":
                connection.cursor().execute("RESET lock_timeout")
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(run).result()


def meanwhile(monkeypatch, module, name, write, times=1):
    """Has `write` done elsewhere just after the first `times` calls of a function. Returns a list of all its calls."""
    real, thread, calls, numbers = getattr(module, name), current_thread(), [], count()

    def interrupted(*args, **kwargs):
        result = real(*args, **kwargs)
        if current_thread() is thread:
            calls.append(args)
            if next(numbers) < times:
                elsewhere(write)
        return result

    monkeypatch.setattr(module, name, interrupted)
    return calls
