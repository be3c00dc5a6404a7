"""How long others wait at a real server while it issues reports on a million readings."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

from django.db import connection

from benchmarks.files import HOURS, write_csv
from benchmarks.laboratory import open_laboratory
from benchmarks.timing import report
from common.models import Role, User
from common.services.installation import change_settings
from common.services.users import create_token
from lots.services.uploads import import_readings
from tests.postgres import free_port

REPEATS = 3
SPECIMENS = 100_000
PAUSE_SECONDS = 0.1


@contextmanager
def serving(token: str) -> Iterator[Callable[..., bytes]]:
    port, opener = free_port(), build_opener(ProxyHandler({}))
    headers = {"Authorization": f"Token {token}", "Content-Type": "application/json"}

    def send(path: str, body: Any = None) -> bytes:
        """Each write has a key, so that its receipt's transaction is measured too."""
        data, key = body and json.dumps(body).encode(), {"Idempotency-Key": str(time.time_ns())}
        with opener.open(Request(f"http://127.0.0.1:{port}{path}", data, headers | key)) as answer:
            return bytes(answer.read())

    command = [sys.executable, "-m", "reliability_site", "serve", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout and any("Ctrl-C" in line for line in server.stdout), "The server did not start."
            yield send
        finally:
            server.terminate()


def longest_waits(issue: Callable[[], Any], *others: Callable[[], Any]) -> list[float]:
    """The seconds that issuing took, and the longest request of each of the others meanwhile."""

    def timed(work: Callable[[], Any]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    def longest(work: Callable[[], Any]) -> float:
        times = [timed(work)]
        while not issuing.done():
            time.sleep(PAUSE_SECONDS)
            times.append(timed(work))
        return max(times)

    with ThreadPoolExecutor(1 + len(others)) as pool:
        issuing = pool.submit(timed, issue)
        waits = list(pool.map(longest, others))
    return [issuing.result(), *waits]


def run() -> None:
    lab, _browser = open_laboratory()
    administrator = User.objects.create(username="administrator", name="Benchmark", role=Role.ADMINISTRATOR)
    change_settings(actor=administrator, issuer_name="Benchmark")
    large, other = (lab.new_type(name, "resistor", "", "") for name in ("Large", "Other"))
    test = lab.start(large, 100, 10, planned_hours=list(HOURS))
    large.component_type.lots.update(size=None)
    path = write_csv(SPECIMENS, "specimen")
    import_readings(actor=lab.technician, test=test, name=path.name, content=path.read_bytes(), options={})
    lab.finish(test, 5)
    values = count()

    with serving(create_token(actor=lab.engineer, name="Benchmark")) as send:

        def issue(kind: str, subject: int) -> None:
            send("/api/v1/reports/", {"kind": kind, "subject": subject})

        def rig(pk: int) -> Callable[[], Any]:
            def write() -> None:
                readings = {"R": {"1": 1000 + next(values) / 1e6}}
                send(f"/api/v1/tests/{pk}/readouts/", {"hours": 0, "readings": readings, "reason": "Measured again"})

            write()
            return write

        issue("clause", other.pk)
        others = [*(rig(lab.start(one, 10, 10).pk) for one in (other, large)), partial(send, "/healthz")]
        for kind, subject in (("test", test.pk), ("data", large.pk)):
            runs = [longest_waits(partial(issue, kind, subject), *others) for _ in range(REPEATS)]
            issuing, *waits = map(statistics.median, zip(*runs, strict=True))
            for name, wait in zip(("write to another type", "write to this type", "/healthz"), waits, strict=True):
                report(f"longest {name}, {connection.display_name} / {kind} report", wait, issuing, at_most=0.1)
