import pytest
from django.urls import reverse

from lots.models import Equipment
from lots.records import load_readings
from tests.bench import ago, failures
from tests.crawl import inputs


@pytest.fixture
def paste(bench, pages):
    def into(text, serials=("A1", "A2", "A3"), preset="capacitor", **more):
        test = bench.start(bench.specification(preset), serials=list(serials))
        data = {"text": text, "row": 0, "column": 0, "hours": "497"} | more
        return pages.post(reverse("readout-paste", args=[test.pk]), data).json()

    return into


@pytest.mark.parametrize(
    ("text", "more", "cells"),
    [
        ("1,5\r\n\r\n1O\r\n", {}, {"c0-0": "1,5", "c0-1": "", "c0-2": "1O"}),
        ("0.1\n0.2\n", {"row": 1, "column": 1}, {"c1-1": "0.1", "c1-2": "0.2"}),
        ("10\t0.1\n", {"row": 2}, {"c0-2": "10", "c1-2": "0.1"}),
        ("A3\t9,5\t0,1\nA1\topen\t\n", {"row": 1}, {"c0-2": "9.5", "c1-2": "0.1", "c0-0": "open circuit"}),
        ("A3\t0.1\n", {"column": 1}, {"c1-2": "0.1"}),
        ("Serial\ttan δ\tC [nF]\nA2\t0.1\t9500\n", {}, {"c0-1": "9.5", "c1-1": "0.1"}),
        ("Serial;C\nA2;9,5\n", {}, {"c0-1": "9.5"}),
        ("tan δ\n0.1\n\n0.3\n", {}, {"c1-0": "0.1", "c1-2": "0.3"}),
        ("C, µF\ttan δ\n9.5\t0.1\n", {"row": 1}, {"c0-1": "9.5", "c1-1": "0.1"}),
        ("SN\t0 h\t500 h\nA2\t100\t101\n", {"preset": "resistor"}, {"c0-1": "101"}),
        ("SN\tR\nA2\t100\n", {"preset": "resistor", "hours": "0"}, {"c0-1": "100"}),
        ("2\t100\n1\t101\n", {"preset": "resistor", "serials": "123"}, {"c0-1": "100", "c0-0": "101"}),
    ],
)
def test_a_block_lands_where_it_says(paste, text, more, cells):
    answer = paste(text, **more)
    assert answer.get("cells") == cells, answer


@pytest.mark.parametrize(("serials", "text"), [(("A1", "A2"), "A9\t9\t1\nA2\t8\t2"), ("12", "9\t9\t1\n2\t8\t2")])
def test_an_unknown_serial_number_is_named_and_shifts_nothing(paste, serials, text):
    answer = paste(text, serials)
    assert answer["cells"] == {"c0-1": "8", "c1-1": "2"}
    assert f"left out (1): {text.split()[0]}." in answer["text"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n2\n3\n4\n", "4 rows"),
        ("1.1\t2\t3\n", "3 columns"),
        ("opne\n1.5\n", "without its header"),
        ("B1\t1.5\nB2\t1.6\n", "B1, B2"),
        ("A1\t1.5\nA1\t1.6\n", "different values"),
        ("A1\t1.5\nA2\t1O\n", "“1O” is not a reading"),
        ("A1\nA2\n", "no column of readings"),
        ("SN\tC 1000 h\nA1\t1.5\n", "this readout is at 497"),
        ('"1.5\n1.6\n', "quotation mark"),
        ("1\0\n", "cannot be read"),
    ],
)
def test_a_doubtful_block_is_refused_whole(paste, text, cause):
    answer = paste(text)
    assert "cells" not in answer and cause in answer["text"], answer


def test_whole_numbers_that_could_be_serial_numbers_are_asked_about(paste):
    block = "2\t5\n9\t6\n"
    assert list(paste(block, "123")["answers"]) == ["Serial numbers", "Readings"]
    assert paste(block, "123", first_column="serials")["cells"] == {"c0-1": "5"}
    assert paste(block, "123", first_column="readings")["cells"]["c0-1"] == "9"


def test_19_parameters_of_500_specimens_save_without_scripts(bench, pages):
    names = [f"P{at}" for at in range(19)]
    wide = bench.specification(
        parameters=[{"name": name, "unit": ""} for name in names],
        criteria=[{"name": "total", "limits": {}}],
        criterion="total",
    )
    test = bench.start(wide, 500)
    url = reverse("readout-new", args=[test.pk])
    while url != test.get_absolute_url():
        shown = inputs(pages.get(url))
        typed = shown | {name: "5" for name in shown if name[0] == "c" and name[1].isdigit()}
        url = pages.post(url, typed)["Location"]
    assert sum(one.given.sum() for one in load_readings(test).readings.series.values()) == 19 * 500


def save(pages, url, *cells, **more):
    typed = inputs(pages.get(url)) | {f"c0-{at}": cell for at, cell in enumerate(cells)} | more
    return pages.post(url, typed, follow=True)


def test_a_stray_initial_value_is_flagged_while_typed_and_after_saving(bench, pages):
    test, cells = bench.start(specimens=5), ["1000", "1001", "100", "999", "1000"]
    typed = {f"c0-{at}": cell for at, cell in enumerate(cells)}
    verdicts = pages.post(reverse("readout-judge", args=[test.pk]), typed | {"hours": 0}).json()
    assert (verdicts["c0-1"], verdicts["c0-2"]) == (["✓", ""], ["⚠ others are near 1000", "stray"])
    assert "3, R: 100 among values near 1000" in save(pages, reverse("readout-new", args=[test.pk]), *cells).text


@pytest.mark.parametrize("specimens", [2, 501])
@pytest.mark.parametrize("hours", [500, 5000])
def test_impossible_hours_are_told_on_whichever_page_follows(bench, pages, specimens, hours):
    test = bench.start(specimens=specimens)
    bench.read(test, 0, [100] * specimens)
    page = save(pages, reverse("readout-new", args=[test.pk]), "100", hours=hours, measured_on=ago(1))
    assert ("cannot have been run" in page.text) == (hours == 5000)


def test_taking_a_failure_away_is_shown_first_and_other_corrections_are_not(bench, pages):
    test = bench.start(specimens=2)
    bench.read(test, 0, [100, 100])
    bench.read(test, 500, [110, 100])
    url = test.readouts.last().url
    assert save(pages, url, "110", "100.1", reason="Mistyped").redirect_chain
    asked = save(pages, url, "100.2", reason="Mistyped")
    assert "Nothing is saved yet" in asked.text and failures(test) == [1, 1, 1, 0]
    pages.post(url, inputs(asked))
    assert failures(test) == [0, 0, 0, 0]


def test_a_readout_takes_the_last_instrument_and_a_lapsed_calibration_warns(bench, pages):
    meter = Equipment.objects.create(name="Bridge", kind="instrument")
    test = bench.start(specimens=1)
    url, named = reverse("readout-new", args=[test.pk]), {"instrument": meter.pk, "measured_on": ago(60)}
    assert "no calibration" in pages.post(reverse("readout-judge", args=[test.pk]), named).json()["instrument"][0]
    assert "no calibration" in save(pages, url, "100", **named).text
    assert test.readouts.get().instrument == meter
    assert pages.get(url).context["form"]["instrument"].value() == meter.pk
