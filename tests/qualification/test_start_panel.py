import html
import re

import pytest
from django.urls import reverse


def offered(pages, lot):
    """The initial values of each form that the panel leads to."""
    panel = pages.get(reverse("lot-tests-needed", args=[lot.pk]), headers={"HX-Request": "true"}).text
    forms = [pages.get(html.unescape(url)).context["form"] for url in re.findall(r'class="button" href="(.*?)"', panel)]
    return [(form.initial["stage"], form.initial["level_per_hour"], form.initial["specimens"]) for form in forms]


def test_a_type_without_a_level_is_offered_nothing(bench, pages):
    assert offered(pages, bench.lot(bench.specification())) == []


@pytest.mark.parametrize(
    ("sampling", "samples"), [({}, [203, 3680]), ({"sampling": "fixed", "sample_size": 70}, [70, 70])]
)
def test_a_qualified_type_is_offered_the_tests_that_keep_and_extend_its_level(bench, pages, sampling, samples):
    # One failure allowed: 202,231 h at 60% for 1e-5, and 3,889,720 h at 90% for 1e-6, less the 210,000 h collected.
    one = bench.counted(bench.specification(**sampling)).specification
    bench.decide(one)
    assert offered(pages, bench.lot(one)) == [("maintenance", 1e-5, samples[0]), ("initial", 1e-6, samples[1])]
