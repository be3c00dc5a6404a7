"""Each page, empty and full, at two widths and in both languages."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from playwright.sync_api import expect

from tests.reliability_site.routes import page_routes
from tests.world import build_world

pytestmark = pytest.mark.slow

NO_PAGES = ("health", "file", "test-export", "report-file", "test-chart", "pool-chart", "qualification-chart")
NO_PAGES += ("test-bench-sheet", "attachment-picture", "calendar-feed", "readout-find")


def faults_of(page, urls):
    faults = []
    for url in urls:
        assert page.goto(url).ok, url
        expect(page.locator("[hx-trigger=load], #swagger:empty, .loading-container")).to_have_count(0)
        if page.evaluate("document.documentElement.scrollWidth > window.innerWidth"):
            faults.append((url, "wider than the window"))
        for found in Axe().run(page).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                faults += [(url, found["id"], node["html"][:150]) for node in found["nodes"][:5]]
    return faults


@pytest.mark.parametrize(("language", "width"), [("en", 1280), ("hu", 768)])
def test_no_page_overflows_or_has_a_serious_finding(page, sign_in, bench, users, language, width):
    users["administrator"].language = language
    page.set_viewport_size({"width": width, "height": 900})
    sign_in("administrator")
    lists = ("home", "register", "types", "lots", "tests", "reports", "due-work", "catch-up", "test-new", "search")
    faults = faults_of(page, map(reverse, lists))
    world = build_world(bench, users)
    pages = {
        name: calls["GET"] for name, calls in page_routes(world).items() if "GET" in calls and name not in NO_PAGES
    }
    urls = [reverse(name, args=[getattr(one, "pk", one) for one in call.args]) for name, call in pages.items()]
    urls += [reverse("test-analysis", args=[world.measured.pk, name]) for name in ("drift", "life", "acceleration")]
    urls += [reverse("calculator", args=[name]) for name in ("test-plan", "life-fit", "acceleration")]
    assert "\n".join(map(str, faults + faults_of(page, urls))) == ""


@pytest.mark.parametrize("language", ["en", "hu"])
def test_the_whole_menu_is_within_reach_on_a_phone(page, sign_in, users, language):
    users["administrator"].language = language
    page.set_viewport_size({"width": 360, "height": 740})
    sign_in("administrator")
    assert faults_of(page, map(reverse, ("rules", "glossary", "users"))) == []
    page.locator(".menu summary").click()
    for link in page.locator(".top a").all():
        expect(link).to_be_in_viewport(ratio=0.99)
