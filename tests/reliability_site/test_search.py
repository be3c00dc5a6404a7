import pytest
from django.urls import reverse


def test_one_box_finds_a_type_a_lot_a_test_and_a_whole_serial_number(bench, pages):
    one = bench.specification(name="Őrszűrő")
    test = bench.start(one, lot=bench.lot(one, number="24/B"), serials=["007", "Ab 7"])
    wanted = {
        "őrszű": one.component_type.get_absolute_url(),
        "24/b": test.lot.get_absolute_url(),
        str(test): test.get_absolute_url(),
        "007": reverse("specimen", args=[test.pk, 0]),
        "ab 7": reverse("specimen", args=[test.pk, 1]),
    }
    assert {text: pages.get(reverse("search"), {"q": text}).url for text in wanted} == wanted


@pytest.mark.parametrize("text", ["07", "%", "_", "\0", "<b>", "T-" + "9" * 30])
def test_what_is_typed_is_only_text(bench, pages, text):
    bench.start(serials=["007"])
    page = pages.get(reverse("search"), {"q": text})
    assert page.context["groups"] == [] and "<b>" not in page.text


def test_a_term_of_art_opens_to_its_meaning_and_error_pages_are_our_own(bench, pages):
    assert "The failures divided by the exposure." in pages.get(bench.example().get_absolute_url()).text
    missing = pages.get("/nothing/")
    assert missing.status_code == 404 and "There is nothing at this address." in missing.text
