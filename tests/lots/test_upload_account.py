"""The preview draws the sheet, takes choices on it, and asks."""

from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import translation

from common.errors import Refused
from common.models import StoredFile
from lots import records
from lots.forms.roles import as_query
from lots.forms.uploads import ReadingOptionsForm
from lots.models import ReadingVersion, SavedMapping, Upload
from tests.bench import failures

SHEET = "Oven 4\nSN,0 h,500 h,Remark\nA,100,100.1,\nB,101,104,<b>x</b>\nC,102,102.1,\nMean,101,102.07,\n"
READOUTS = {"500 h.csv": "SN,R\nB,104\nA,100.1\n", "0 h.csv": "SN,R\nA,100\nB,101\n"}


def files(named):
    named = named if isinstance(named, dict) else {"readings.csv": named}
    return [SimpleUploadedFile(name, content.encode()) for name, content in named.items()]


def upload(pages, test, named):
    return pages.post(reverse("test-upload", args=[test.pk]), {"file": files(named)}).url


def send(api, test, named, **options):
    return api.post(f"/api/v1/tests/{test.pk}/import/", {"file": files(named), **options}, format="multipart").json()


def accept(pages, url, **fields):
    return pages.post(url, {"seen": pages.get(url).context["form"].initial["seen"], **fields})


def sources(test):
    return list(ReadingVersion.objects.filter(readout__test=test).values_list("readout__hours", "source__name"))


def test_each_row_and_column_is_named_and_what_is_left_out_has_its_reason(bench, pages):
    page = pages.get(upload(pages, bench.start(serials=["A", "B"]), SHEET))
    (sheet,) = page.context["sheets"]
    assert [column["role"] for column in sheet["columns"]] == ["serial", "value", "value", "ignore"]
    assert [row["role"] for row in sheet["rows"]] == ["ignore", "header", "data", "data", "ignore", "ignore"]
    assert "The test does not know this specimen." in page.text and "&lt;b&gt;x" in page.text


def test_a_long_sheet_is_cut_but_for_its_unusual_rows(bench, pages):
    serials = [f"S{n}" for n in range(900)]
    lines = [f"{serial},{100 + n / 1000},{100.1 + n / 1000}" for n, serial in enumerate(serials)]
    lines[700] = "S700,100,1O0"
    test = bench.start(serials=serials[:400] + serials[401:])
    rows = pages.get(upload(pages, test, "\n".join(["SN,0 h,500 h", *lines]))).context["sheets"][0]["rows"]
    shown = {row["number"]: row["role"] for row in rows if "number" in row}
    assert (shown["402"], shown["702"], shown["901"]) == ("ignore", "data", "data") and len(shown) < 40
    assert len(shown) + sum(use["count"] for row in rows for use in row.get("uses", ())) == 901


def test_only_the_choices_that_were_changed_become_options(bench, pages):
    test = bench.start(serials=["A", "B", "C"])
    fields = {"was-B": "0", "role-B": "value", "at-B": "0", "was-C": "500", "role-C": "value", "at-C": "497,5"}
    accept(pages, f"{upload(pages, test, SHEET)}?{urlencode(fields | {'row-5': 'ignore'})}", save_as="Oven 4")
    assert Upload.objects.get().options == {"columns": {"C": "497.5"}, "rows": {"5": "ignore"}}
    assert records.load_readings(test).readings.series["R"].cells(1) == [100.1, 104, None]
    assert SavedMapping.objects.get().options == {"columns": {"C": "497.5"}}


@pytest.mark.parametrize("query", ["was-C=500&role-C=value&at-C=5OO", "scans=-5", "values=other"])
def test_a_mistyped_choice_is_marked_and_nothing_can_be_accepted(bench, pages, query):
    test = bench.start(serials=["A", "B", "C"])
    page = accept(pages, f"{upload(pages, test, SHEET)}?{query}")
    assert 'aria-invalid="true"' in page.text and "Accept the file" not in page.text
    assert not test.readouts.exists()


@pytest.mark.parametrize("language", ["en", "hu"])
def test_options_survive_the_address(db, language):
    options = {"hours": 1.125, "scans": [0, 1.125, 1000], "controls": ["a, b", "7"], "baseline": True}
    options |= {"columns": {"B": "0:R"}, "rows": {"7": "control"}, "parameter": "Res", "time_unit": "days"}
    with translation.override(language):
        assert ReadingOptionsForm(as_query(options), parameters=["R"]).chosen() == options


def test_the_api_asks_and_takes_an_answer_as_it_gave_it(bench, api):
    test = bench.start(serials=["A", "B", "C"])
    sheet = "SN,0 h,1800000,3600000\nA,100,100.1,100.2\nB,101,104,104.5\nC,102,102.1,102.2\n"
    asked = send(api, test, sheet, dry_run=True, row=["4=ignore"])
    assert asked["problems"] == [asked["question"]["text"]] and not asked["failures"]
    assert send(api, test, sheet)["problems"] and not StoredFile.objects.exists()
    answer = next(one for one in asked["question"]["answers"] if one["options"].get("time_unit") == "seconds")
    assert answer["options"]["row"] == ["4=ignore"]
    assert send(api, test, sheet, **answer["options"])["stored"]
    assert records.load_readings(test).readings.hours == (0, 500, 1000)


def test_a_first_file_without_0_h_is_asked_for_its_baseline(bench, pages):
    test = bench.start(serials=["A", "B", "C"])
    url = upload(pages, test, SHEET.replace(",0 h", ",24 h"))
    answers = dict(pages.get(url).context["question"]["answers"])
    accept(pages, f"{url}?{urlencode(answers['The first readout is the baseline'])}")
    assert (failures(test), test.hours) == ([1, 1, 0, 0], 476)


def test_several_files_can_begin_with_their_baseline(bench, api):
    test = bench.start(serials=["A", "B"])
    send(api, test, {"500 h.csv": READOUTS["500 h.csv"], "24 h.csv": READOUTS["0 h.csv"]}, baseline=True)
    assert [name for _hours, name in sorted(sources(test))] == ["24 h.csv", "500 h.csv"]
    assert failures(test) == [1, 1, 0, 0]


def test_a_dry_run_gives_the_account(bench, api):
    result = send(api, bench.start(serials=["A", "B", "C"]), SHEET, dry_run=True)
    (account,) = result["account"]
    assert result["question"] is None and account["complete"]
    rows = [(run["first"], run["last"], run["role"]) for run in account["rows"]]
    assert rows == [(1, 1, "ignore"), (2, 2, "header"), (3, 5, "data"), (6, 6, "ignore")]
    assert [run["text"] for run in account["columns"] if run["first"] == "C"] == ["Readings at 500 h"]


def test_each_of_several_files_is_the_source_of_its_readout(bench, pages):
    test = bench.start(serials=["A", "B"])
    url = upload(pages, test, READOUTS)
    assert {one.get_absolute_url() for one in test.uploads.all()} == {url}
    accept(pages, url)
    assert sorted(sources(test)) == [(0, "0 h.csv"), (500, "500 h.csv")]
    assert failures(test) == [1, 1, 0, 0] and not test.uploads.filter(accepted_at=None).exists()


def test_files_that_name_no_time_are_given_theirs(bench, pages):
    test = bench.start(serials=["A", "B"])
    url = upload(pages, test, dict(zip(["x.csv", "y.csv"], READOUTS.values(), strict=True)))
    assert "which readout it is" in pages.get(url).context["question"]["text"]
    accept(pages, f"{url}&was-times=;&time-0=168&time-1=0")
    assert sorted(sources(test)) == [(0, "y.csv"), (168, "x.csv")]


def test_several_files_are_stored_together_or_not_at_all(bench, api):
    test = bench.start(serials=["A", "B"])
    assert "1000 h.csv" in str(send(api, test, READOUTS | {"1000 h.csv": "SN,R\nA,1O0\nB,104\n"})["problems"])
    assert send(api, test, READOUTS, measured_on="2999-01-01")["problems"][0]["field"] == "measured_on"
    assert not test.readouts.exists() and not StoredFile.objects.exists()
    assert send(api, test, READOUTS)["added"] == 4 and StoredFile.objects.count() == 2
    assert not send(api, test, READOUTS)["stored"]


def test_a_file_of_another_test_cannot_be_read_along(bench, pages):
    url = upload(pages, bench.start(serials=["A", "B"]), READOUTS["0 h.csv"])
    upload(pages, bench.start(serials=["A", "B"]), READOUTS["500 h.csv"])
    assert [pages.get(f"{url}?with={one}").status_code for one in (Upload.objects.first().pk, "x")] == [404, 404]


def test_a_control_joins_the_test_and_adds_no_failure(bench, pages):
    test = bench.start(serials=["A", "C"])
    url = upload(pages, test, SHEET) + "?controls=B"
    assert "add no hours or failures: B." in pages.get(url).text
    accept(pages, url)
    test.refresh_from_db()
    assert (test.sample.controls, test.specimens, failures(test)) == ({"B"}, 2, [0, 0, 0, 0])
    assert pages.get(url.partition("?")[0]).context["sheets"][0]["rows"][3]["role"] == "control"


def test_a_control_that_comes_late_is_left_out_and_the_rest_is_stored(bench):
    test = bench.start(serials=["A", "C"])
    bench.upload(test, SHEET)
    plan = bench.upload(test, SHEET.replace("500 h", "1000 h"), options={"controls": ["B"]})
    assert (plan.left_out, test.hours, test.sample.controls) == (["B"], 1000, set())


def test_a_file_cannot_hide_a_failure_as_a_control(bench):
    test = bench.start(serials=["A", "B", "C"])
    bench.upload(test, SHEET)
    with pytest.raises(Refused, match="only an engineer"):
        bench.upload(test, SHEET, options={"controls": ["B"]})
    with pytest.raises(Refused, match="Z"):
        bench.upload(test, SHEET, options={"controls": ["Z"]})
