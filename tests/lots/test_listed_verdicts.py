from django.urls import reverse

from lots.models import EnduranceTest
from lots.summary import Summary
from lots.verdicts import verdicts_of
from reliability_site.demo import stories
from tests.bench import ago


def assert_listed_as_on_each_page():
    tests = list(EnduranceTest.objects.all())
    listed = verdicts_of(tests)
    assert listed == {test.pk: found for test in tests if test.hours and (found := Summary(test).verdict)}
    assert {verdict.result for verdict in listed.values()} == {"accepted", "rejected", "insufficient"}


def test_the_demos_verdicts_are_those_of_each_tests_page(db):
    stories.build()
    assert_listed_as_on_each_page()


def test_so_are_those_of_short_reopened_flawed_voided_and_long_tests(bench):
    one = bench.specification()
    bench.counted(one)
    bench.counted(one, 5000, hours=500)
    bench.counted(one, by_band={"0.5%": 9}, criterion="0.5%")
    bench.count(bench.reopen(bench.counted(one)), {"total": 5}, reason="Counted again")
    bench.count(bench.start(one, 300, started_on=ago(2)))
    bench.void(bench.counted(one))
    long = bench.count_dated(bench.start(one, 210, started_on=ago(170)), (1000, 126, {"total": 1}))
    bench.approve(long, through_hours=1000)
    bench.count_dated(long, (1000, 126, {"total": 1}), (2000, 80, {"total": 2}))
    assert_listed_as_on_each_page()


def test_the_list_and_its_export_show_verdicts(bench, pages):
    one = bench.specification()
    bench.counted(one)
    bench.counted(one, by_band={"total": 5})
    bench.start(one)
    page = pages.get(reverse("tests")).text
    assert [page.count(f"</span> {word}</span>") for word in ("accepted", "rejected", "insufficient")] == [1, 1, 0]
    lines = pages.get(reverse("tests"), {"export": "csv"}).getvalue().decode().splitlines()
    assert [line.rpartition(",")[2] for line in lines] == ["Verdict", "", "rejected", "accepted"]
