"""A technician's pages: a very large test, and saving a readout."""

from functools import partial
from itertools import count

from django.urls import reverse

from benchmarks.files import readings, write_csv
from benchmarks.laboratory import fetch, open_laboratory
from benchmarks.timing import report, side_by_side
from lots.services.uploads import import_readings
from reliability_site.demo.laboratory import ago

REPEATS = 25


def run() -> None:
    lab, browser = open_laboratory()
    specification, visits = lab.new_type("Type", "resistor", "", ""), []
    for specimens in (20_000, 100):
        test, content = lab.start(specification, 100, specimens), write_csv(specimens, "specimen").read_bytes()
        import_readings(actor=lab.technician, test=test, name="readings.csv", content=content, options={})
        visits.append(partial(fetch, browser, test.get_absolute_url(), reverse("test-chart", args=[test.pk, 0])))
    large, small = side_by_side(*visits, repeats=9)
    report(f"test page and chart, 20,000 specimens ({visits[0]() // 1000} kB) / 100", large, small, at_most=5)

    values, tokens = readings(500), count()
    urls = [reverse("readout-new", args=[lab.start(specification, 100, 500).pk]) for _ in range(REPEATS + 1)]

    def form(hours: int, column: int) -> str:
        cells = "".join(f"&c0-{at}={value}" for at, value in enumerate(values[:, column].tolist()))
        return f"hours={hours}&measured_on={ago(1)}&seen_version=0{cells}"

    def save(url: str, body: str) -> None:
        response = browser.post(url, f"csrfmiddlewaretoken={next(tokens)}&{body}", "application/x-www-form-urlencoded")
        assert response.status_code == 302

    for url in urls:
        save(url, form(0, 0))
    second = form(1000, -1)
    saving, empty = side_by_side(
        lambda: save(urls.pop(), second), partial(fetch, browser, reverse("reports")), repeats=REPEATS
    )
    report("saving a readout of 500 specimens / the empty list of reports", saving, empty, at_most=5)
