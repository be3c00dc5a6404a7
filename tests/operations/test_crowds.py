import itertools
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.bench import ago

pytestmark = pytest.mark.slow


def at_once(count, work):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, range(count)))


def signed_in(api):
    browser = requests.Session()
    browser.get(url := f"{api.server.url}/sign-in/")
    browser.post(
        url, {"username": "a", "password": "a long pass phrase", "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    )
    return browser.cookies


def test_simultaneous_decisions_issues_and_retries_give_one_consistent_result(install):
    site = install()
    api = site.serve()
    one, other = api.approved("A"), api.approved("B")
    decided = at_once(6, lambda _: api.send("decisions/", {"specification": one["id"], "kind": "initial"}).status_code)
    assert sorted(decided) == [201] + [400] * 5
    numbers = at_once(
        6, lambda at: api("reports/", {"kind": "clause", "subject": (one, other)[at % 2]["id"]})["number"]
    )
    assert sorted(numbers) == [f"R-0000{at}" for at in range(1, 7)]
    body = {"lot": api("lots/")["results"][0]["id"], "started_on": str(ago(1))}
    assert len(set(at_once(6, lambda _: api("tests/", body, headers={"Idempotency-Key": "once"})["id"]))) == 1
    assert api("tests/")["count"] == 3
    site.run("verify")


def test_twenty_writers_and_twenty_readers_for_a_minute_lose_nothing(install):
    site = install()
    api = site.serve()
    types = [api.approved(name) for name in "AB"]
    tests = [api.start(types[at % 2], f"L{at}", 4000) for at in range(4)]
    pages = ["", "register/", "tests/", "audit/", f"types/{types[0]['component_type']}/pool/", *tests]
    cookies, end = signed_in(api), time.monotonic() + 60

    def write(worker):
        """Five writers share each readout, and each has specimens of its own."""
        test, written = tests[worker % 4], {}
        for serial in itertools.takewhile(lambda _: time.monotonic() < end, range(worker // 4 + 1, 4001, 5)):
            written[test, serial] = 100 + serial / 1000
            api(test + "readouts/", {"hours": 0, "readings": {"R": {str(serial): written[test, serial]}}})
        return written

    def read(worker):
        visits = itertools.takewhile(lambda _: time.monotonic() < end, itertools.cycle(pages[worker % 9 :] + pages))
        return Counter(
            requests.get(f"{api.server.url}/{page}", cookies=cookies, allow_redirects=False).status_code
            for page in visits
        )

    def work(worker):
        if worker == 40:
            return site.run("backup", site.home / "busy.zip")
        return write(worker) if worker < 20 else read(worker)

    results = at_once(41, work)
    written = {place: value for one in results[:20] for place, value in one.items()}
    stored = {
        (test, serial): value
        for test in tests
        for serial, value in enumerate(api(test + "readings/")["readouts"][0]["readings"]["R"], 1)
        if value is not None
    }
    assert stored == written and all(results[:20])
    assert set(sum(results[20:40], Counter())) == {200}
    site.run("verify")
    copy = install(on_postgresql=False)
    copy.run("restore", site.home / "busy.zip")
    copy.run("verify")
