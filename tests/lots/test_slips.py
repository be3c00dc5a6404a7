import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from common.errors import Refused
from lots import records, serials
from lots.models import ComponentType, EnduranceTest, Equipment, Lot
from tests.bench import FILES, ago
from tests.crawl import inputs

PLAN = {"purpose": "compliance", "criterion": "2%", "level_per_hour": "1e-05", "stage": "initial"}


@pytest.mark.parametrize(
    ("typed", "listed"),
    [
        ("E008-E010", "E008 E009 E010"),
        ("8–10, 15", "8 9 10 15"),
        ("2024-001-2024-002", "2024-001 2024-002"),
        ("R9a .. R10a", "R9a R10a"),
        ("2024-001", "2024-001"),
        ("24-101\n24-102", "24-101 24-102"),
        ("7-012; A1-B5; E5-E2", "7-012 A1-B5 E5-E2"),
    ],
)
def test_ranges_are_spelt_out_and_serial_numbers_are_left_alone(typed, listed):
    assert serials.expand(serials.split(typed)) == listed.split()


def starter(pages, lot):
    url = reverse("test-start", args=[lot.pk])
    shown = inputs(pages.get(url)) | PLAN
    return lambda **typed: pages.post(url, shown | typed)


def test_a_list_that_disagrees_with_the_count_is_never_taken_silently(bench, pages):
    start = starter(pages, bench.lot(bench.specification()))
    assert "2 serial numbers are listed" in start(serials="A\nB", specimens=102).text
    assert "more than 100,000" in start(serials="1-999999999999").text
    assert "but the list has 2" in start(serials="A\nB").text
    asked = start(serials="E001-E102", specimens=102)
    assert "E001, E002" in asked.text
    assert not EnduranceTest.objects.exists()
    start(serials="E001-E102", specimens=102, doubts_seen=inputs(asked)["doubts_seen"])
    assert EnduranceTest.objects.get().sample.serials[-1] == "E102"
    assert start(serials="10-12", specimens="", as_typed="on").status_code == 302
    assert EnduranceTest.objects.first().sample.serials == ["10-12"]


def test_a_confirmation_covers_only_what_was_asked(bench, pages):
    start = starter(pages, bench.lot(bench.specification()))
    seen = inputs(start(temperature_c=125))["doubts_seen"]
    assert "1250" in start(temperature_c=1250, doubts_seen=seen).text.replace(",", "")
    assert not EnduranceTest.objects.exists()
    assert start(temperature_c=125, doubts_seen=seen).status_code == 302
    assert "already started on this lot" in start().text


def test_the_api_starts_a_twin_off_nominal_with_warnings(bench, api):
    first = bench.start()
    body = {"lot": first.lot_id, "started_on": first.started_on, "temperature_c": 7}
    warnings = " ".join(api.post(reverse("api:endurancetest-list"), body, format="json").json()["warnings"])
    assert f"{first} was already started" in warnings
    assert "the nominal ones are 70" in warnings


def test_no_test_starts_on_a_voided_lot_or_a_retired_type(bench, pages):
    one, other = bench.specification(), bench.specification()
    voided, retired, good = bench.lot(one), bench.lot(other), bench.lot(one)
    Lot.objects.filter(pk=voided.pk).update(voided=True)
    ComponentType.objects.filter(pk=other.component_type_id).update(retired=True)
    offered = pages.get(reverse("test-new")).text
    assert [reverse("test-start", args=[lot.pk]) in offered for lot in (voided, retired, good)] == [False, False, True]
    for specification, lot, why in ((one, voided, "voided"), (other, retired, "retired")):
        with pytest.raises(Refused, match=why):
            bench.start(specification, lot=lot)


def test_the_end_is_proposed_from_the_last_readout(bench):
    test = bench.start(started_on=ago(100))
    bench.read(test, 0, [100] * 3, measured_on=ago(100))
    assert records.likely_end(test, ago(0)) is None
    bench.read(test, 500, [100] * 3, measured_on=ago(70))
    assert records.likely_end(test, ago(0)) == ago(70)
    bench.read(test, 1000, [100] * 3)
    assert records.likely_end(test, ago(0)) == ago(49)
    bench.read(test, 9000, [100] * 3)
    assert records.likely_end(test, ago(0)) == ago(0)


def test_a_half_finished_readout_is_the_main_button(bench, pages):
    test = bench.start()
    bench.read(test, 0, [100] * 2)
    button = f'class="button primary" href="{test.readouts.get().url}"'
    page = pages.get(test.get_absolute_url()).text
    assert (button in page, page.count("button primary")) == (True, 1)
    bench.read(test, 0, [100] * 3)
    assert button not in pages.get(test.get_absolute_url()).text


def test_a_test_names_its_oven_and_an_import_its_instrument(bench, api, pages):
    oven, meter = (Equipment.objects.create(name=f"The {kind}", kind=kind) for kind in ("oven", "instrument"))
    with pytest.raises(Refused, match="not an oven"):
        bench.start(oven=meter)
    test = bench.start(specimens=20, oven=oven)

    def upload(instrument):
        file = SimpleUploadedFile("wide.csv", (FILES / "wide.csv").read_bytes())
        return api.post(
            reverse("api:endurancetest-import-file", args=[test.pk]),
            {"file": file, "instrument": instrument.pk},
            format="multipart",
        )

    assert (upload(oven).status_code, test.readouts.count()) == (400, 0)
    upload(meter)
    assert {readout.instrument for readout in test.readouts.all()} == {meter}
    page = pages.get(test.get_absolute_url()).text
    assert "The oven has no calibration" in page
    assert meter.get_absolute_url() in page
