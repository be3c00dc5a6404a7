"""A4: a fit verifies a factor only if the factor's 90% interval lies above 1, and the interval stays with it."""

import html
import re

import numpy as np
import pytest
from django.urls import reverse

from lots.describe import model_text, standing_text
from lots.models import AccelerationFactor
from relstats.acceleration import arrhenius
from tests.analysis.test_studies import analyse, drifting
from tests.bench import ago

OFFER = "Save as a verified factor"


def with_tests(bench, ea_ev, temperatures=(70, 100), specimens=40, approve=True):
    one, speeds = bench.specification(), 1.5 * np.random.default_rng(6).lognormal(0, 0.5, specimens)
    for celsius in temperatures:
        test = drifting(bench, one, speeds * arrhenius(ea_ev, 70, celsius), temperature_c=celsius)
        bench.finish(test, approve=approve)
    return one


def analysis_page(pages, one):
    return pages.get(reverse("type-analysis", args=[one.component_type_id, "acceleration"])).text


def follow_the_offer(pages, one, **changes):
    link = html.unescape(re.search(rf'href="([^"]+)"[^>]*>{OFFER}', analysis_page(pages, one))[1])
    shown = {field.name: field.value() or "" for field in pages.get(link).context["form"]}
    return pages.post(link, shown | changes)


@pytest.mark.parametrize("confidence", [0.6, 0.99])
def test_the_interval_is_at_90_percent_whatever_is_asked(bench, api, confidence):
    one = with_tests(bench, 0.4)
    energies = analyse(api, "acceleration", specification=one.pk)["bounds"]["ea_ev"]
    (factor,) = analyse(api, "acceleration", specification=one.pk, confidence=confidence)["factors"]
    # Likelihood-ratio bounds carry over to any rising function of the quantity.
    assert factor["interval"] == pytest.approx([arrhenius(ea_ev, 70, 100) for ea_ev in energies], rel=1e-3)
    saved = api.post(f"/api/v1/specifications/{one.pk}/factors/", factor["request"]).json()
    assert (factor["can_be_saved"], saved["interval"], saved["counts"]) == (True, factor["interval"], True)
    (again,) = analyse(api, "acceleration", specification=one.pk)["factors"]
    assert "already have a factor" in again["obstacle"]


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({"ea_ev": 0.03}, "does not lie above 1"),
        ({"ea_ev": 0.4, "temperatures": (70, 60)}, "does not lie above 1"),
        ({"ea_ev": 2.6, "temperatures": (70, 75)}, "2 eV"),
    ],
)
def test_a_fit_that_verifies_nothing_says_why_and_cannot_be_saved(bench, api, pages, values, why):
    one = with_tests(bench, **values)
    (factor,) = analyse(api, "acceleration", specification=one.pk)["factors"]
    page = analysis_page(pages, one)
    assert not factor["can_be_saved"] and why in factor["obstacle"] and why in page and OFFER not in page
    assert api.post(f"/api/v1/specifications/{one.pk}/factors/", factor["request"]).status_code == 400


def test_a_sound_fit_waits_for_approval(bench, pages):
    page = analysis_page(pages, with_tests(bench, 0.4, approve=False))
    assert "once all these tests are approved" in page and OFFER not in page


def test_a_test_with_impossible_hours_is_left_out_of_the_fit_and_named(bench, api, pages):
    one = with_tests(bench, 0.4)
    sound = analyse(api, "acceleration", specification=one.pk)
    hasty = drifting(bench, one, [9, 10, 11], temperature_c=100, started_on=ago(10))
    answer = analyse(api, "acceleration", specification=one.pk)
    assert (sound["warnings"], answer["ea_ev"]) == ([], sound["ea_ev"])
    assert str(hasty) in answer["warnings"][0] and answer["warnings"][0] in analysis_page(pages, one)


def test_the_form_keeps_the_interval_and_the_page_prints_it(bench, api, pages):
    one = with_tests(bench, 0.4)
    (fitted,) = analyse(api, "acceleration", specification=one.pk)["factors"]
    assert follow_the_offer(pages, one, reference="Other words").status_code == 302
    factor = one.factors.get()
    assert factor.interval == fitted["interval"]
    assert "90% interval: {} … {}".format(*factor.interval) in model_text(factor)
    assert model_text(factor) in pages.get(one.get_absolute_url()).text


@pytest.mark.parametrize("change", [{"arrhenius": "0.9"}, {"temperature_c": "125"}, {"arrhenius": "", "value": "3"}])
def test_the_interval_is_dropped_with_the_model_or_conditions_that_it_was_for(bench, pages, change):
    one = with_tests(bench, 0.4)
    assert follow_the_offer(pages, one, **change).status_code == 302
    assert one.factors.get().interval == []


def test_a_link_that_was_cut_short_saves_nothing(bench, pages):
    one = with_tests(bench, 0.4)
    assert "link from the analysis is damaged" in follow_the_offer(pages, one, fit='{"interval": [2').text
    assert not one.factors.exists()


@pytest.mark.parametrize(("celsius", "shown"), [(25, "informative, though entered as agreed"), (125, "agreed")])
def test_a_stored_factor_is_shown_as_it_now_stands(bench, api, pages, celsius, shown):
    one = bench.specification()
    factor = AccelerationFactor(specification=one, value=1000, standing="agreed", temperature_c=celsius, load=100)
    factor.save()
    page = pages.get(one.get_absolute_url()).text
    assert standing_text(factor) == shown and shown in page and ("No stress is above" in page) == (celsius < 70)
    assert api.get(f"/api/v1/specifications/{one.pk}/").json()["factors"][0]["counts"] == (celsius > 70)
