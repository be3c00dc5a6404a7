"""A forecast from 3 × 77 specimens, with its bounds, back-tests and chart, against the page of one of its tests."""

from functools import partial
from itertools import count

from django.urls import reverse

from benchmarks.laboratory import fetch, open_laboratory
from benchmarks.timing import report, side_by_side

REPEATS = 15


def run() -> None:
    lab, browser = open_laboratory()
    specification, readouts = lab.new_type("Type", "resistor", "", ""), [0, 168, 500, 1000, 2000]
    tests = [
        lab.run(specification, 10, 77, speed=speed, planned_hours=readouts, temperature_c=celsius)
        for celsius, speed in ((70, 1), (100, 2.7), (125, 5.5))
    ]
    url, years = reverse("type-analysis", args=[specification.component_type_id, "forecast"]), count(5)

    def forecast() -> None:
        # Another question each time, so that nothing kept from the last one can answer it.
        page = browser.get(url, {"use_celsius": 55, "years": next(years), "limit": 2})
        assert "90% bounds" in page.text

    own = partial(fetch, browser, tests[0].get_absolute_url())
    drawn = partial(fetch, browser, tests[0].get_absolute_url(), reverse("test-chart", args=[tests[0].pk, 0]))
    seconds, with_chart, alone = side_by_side(forecast, drawn, own, repeats=REPEATS)
    report("forecast page, 3 × 77 specimens / a test's page and chart", seconds, with_chart, at_most=5)
    report("the same / that page before its chart has loaded", seconds, alone)
