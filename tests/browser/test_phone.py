import pytest

from tests.bench import ago


@pytest.mark.parametrize("address", ["/", "/due-work/"])
def test_nothing_scrolls_sideways_on_a_phone(page, sign_in, bench, address):
    bench.qualified(170, name="RN55-" * 12)
    bench.start(started_on=ago(3))
    sign_in("technician")
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(address)
    assert page.locator("table.tasks").count() == 2
    boxes = "[...document.querySelectorAll('html, .scroll')]"
    assert page.evaluate(f"{boxes}.filter(box => box.scrollWidth > box.clientWidth).length") == 0
