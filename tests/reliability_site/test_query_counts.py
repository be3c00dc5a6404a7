from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from common.services.installation import change_settings
from qualification import overview
from reports.drafts import Order
from reports.services import issue_report
from tests.bench import ago


def test_the_number_of_queries_does_not_grow_with_the_rows(bench, pages, users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    held = bench.qualified(100).qualification
    one = held.specification
    urls = [reverse(name) for name in ("home", "register", "due-work", "types", "lots", "tests", "reports", "audit")]
    urls += [held.get_absolute_url(), *(reverse(name, args=[one.component_type_id]) for name in ("type", "pool"))]
    urls += [
        f"/api/v1/{name}/"
        for name in ("types", "specifications", "lots", "tests", "decisions", "reports", "register", "due-work")
    ]

    def grow(days):
        bench.exclude(bench.counted(one, by_band={"total": 1}, on=ago(days)).lot, ago(days))
        bench.counted(one, on=ago(days))
        bench.decide(one, "maintenance", ago(days))
        issue_report(actor=bench.engineer, order=Order("certificate", bench.qualified().qualification.pk))
        bench.start()

    def queries(url):
        overview.forget()
        with CaptureQueriesContext(connection) as captured:
            assert pages.get(url).status_code == 200
        return len(captured)

    grow(90)
    few = {url: queries(url) for url in urls}
    for days in (70, 50, 30):
        grow(days)
    assert {url: queries(url) for url in urls} == few


def test_no_page_of_a_large_test_is_over_a_megabyte(bench, pages):
    test = bench.start(specimens=20_000)
    bench.upload(test, "Specimen,0 h,1000 h\n" + "".join(f"S{at},100,{100 + at / 10_000}\n" for at in range(20_000)))
    urls = [reverse(name, args=[test.pk]) for name in ("test", "test-readings", "test-report", "readout-new")]
    urls += [reverse("test-chart", args=[test.pk, 0]), reverse("test-analysis", args=[test.pk, "drift"])]
    assert max(len(pages.get(url).content) for url in urls) < 10**6
