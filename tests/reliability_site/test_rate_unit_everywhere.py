"""The reader's rate unit reaches every page, and nothing that is stored."""

import re

import pytest
from django.apps import apps

from common import rate_units
from common.services.users import change_profile
from tests.crawl import crawl
from tests.world import build_world

# A figure's working shows the other units on purpose.
WORKING = re.compile(r"<p>= [^<]*</p>")
PER_HOUR = re.compile(r".{0,60}×10⁻[⁰¹²³⁴⁵⁶⁷⁸⁹]+/h\b")
# An issued report keeps its unit, and its replacement starts from it.
OWN_UNIT = re.compile(r"^/rules/|^/reports/\d+/|rate_unit=hour")


@pytest.mark.slow
def test_no_page_keeps_per_hour_and_no_record_takes_fit(bench, users, pages):
    change_profile(actor=users["engineer"], rate_unit="fit")
    with rate_units.override("fit"):
        build_world(bench, users)
    stored = [row for model in apps.get_models() for row in model._base_manager.values()]
    assert [row for row in stored if "\\xa0FIT" in repr(row)] == []
    shown = {
        url: page.text
        for url, page in crawl(pages, each=1)
        if page["Content-Type"].startswith("text/html") and not OWN_UNIT.search(url)
    }
    assert sum("\u00a0FIT" in text for text in shown.values()) > 10
    left = {url: found[0] for url, text in shown.items() if (found := PER_HOUR.search(WORKING.sub("", text)))}
    assert not left, str(left)
