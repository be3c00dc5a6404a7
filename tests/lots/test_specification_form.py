"""A data sheet's own words in the specification form, and back (G10 to G12, S9, T1)."""

import pytest
from django import forms
from django.urls import reverse
from django.utils import translation

from lots import describe
from lots.forms.phrases import RatedField, SpreadField, WindowField
from lots.forms.presets import as_posted
from lots.forms.specifications import SpecificationForm
from lots.models import Specification
from lots.presets import PRESETS, PROGRAMMES
from lots.services.specifications import SPECIFICATION_FIELDS, change_specification, complete

LEAKAGE = {"factor": 0.01, "of": ["C", "V"], "at_least": 3}
LIMITS = {
    "C": {"change_percent": [-10, 10], "later": [{"after_hours": 500, "change_percent": [-20, 20], "plus": 2}]},
    "IL": {"change_percent": [None, 100], "at_least": 1, "rated": {"high": LEAKAGE}},
}
WRITTEN = {
    "parameters": [{"name": "C", "unit": "µF"}, {"name": "IL", "unit": "µA"}],
    "criteria": [{"name": "out", "limits": LIMITS}, {"name": "total", "limits": {}}],
    "criterion": "out",
    "temperature_tolerance_c": 15,
    "temperature_tolerance_below_c": 5,
    "load_tolerance_below": 0,
    "duty_cycle_percent": 75,
    "readout_window_hours": [24, 72],
}


def stored(values):
    one = Specification(**values)
    complete(one)
    return {name: getattr(one, name) for name in SPECIFICATION_FIELDS}


def sent(values, **typed):
    return SpecificationForm(as_posted(SpecificationForm(initial=values)) | {"reason": "Why"} | typed, initial=values)


@pytest.mark.parametrize(
    ("field", "texts", "value"),
    [
        (SpreadField(units=["°C"]), ["2", "±2 °C", "+/-2"], (None, 2)),
        (SpreadField(units=["°C"]), ["+15/−5", "-5 / +15°C"], (5, 15)),
        (SpreadField(), ["+3/0", "+3/-0"], (0, 3)),
        (WindowField(units=["h"]), ["−24/+72 h", "+72/-24"], [24, 72]),
        (WindowField(), ["±24"], [24, 24]),
        (RatedField(), ["0.01·C·V or 3 µA", "0.01 x C x V or 3µA, whichever is greater"], LEAKAGE | {"unit": "µA"}),
        (RatedField(), ['0.8*"rated C"'], {"factor": 0.8, "of": ["rated C"]}),
    ],
)
def test_a_phrase_is_read(field, texts, value):
    assert [field.clean(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("field", "texts"),
    [
        (SpreadField(), ["15/5", "+15", "+15/+5", "+15/--5", "±+1/-2", "1/2/3", "5%", "/", "0/0"]),
        (RatedField(), ["0.01CV", "C*V", "0.01*", "0.01*C or", "0.01*C or V", "0.01*C+3", "3 or 0.01*C", "0.01*C*2"]),
    ],
)
def test_an_unclear_phrase_is_refused(field, texts):
    for text in texts:
        with pytest.raises(forms.ValidationError):
            field.clean(text)


@pytest.mark.parametrize("language", ["en", "hu"])
def test_an_untouched_form_gives_back_every_term(language):
    odd = {"C": {"rated": {"low": {"factor": 1.125, "of": ['a "b" or c', "x", "U·R"], "at_least": 1e-7}}}}
    written = PRESETS["capacitor"] | WRITTEN
    oddly = written | {"criteria": [{"name": "out", "limits": odd}]}
    procedures = [one | {"procedure": str(one["procedure"])} for one in PROGRAMMES["discrete"]]
    with translation.override(language):
        for values in map(stored, [written, oddly, *procedures]):
            form = sent(values)
            assert form.errors == {}
            assert stored({name: form.cleaned_data[name] for name in SPECIFICATION_FIELDS}) == values


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"criteria-1-after_hours": ""}, "say after what time"),
        ({"criteria-0-after_hours": "100"}, "applies from the start"),
        ({"criteria-2-rated_high": "0.01*C*V or 3 mA"}, "not in “mA”"),
        ({"criteria-2-rated_high": "0.01*C*V or 3 µA, whichever is less"}, "whichever is less"),
        ({"criteria-2-rated_high": "0.01*C*V or 3 uA"}, ""),
        ({"readout_window_hours": "±5 h", "unit": "cycles"}, "unit that life is counted in"),
        ({"readout_window_hours": "±5 cycles", "unit": "cycles"}, ""),
    ],
)
def test_a_row_that_cannot_be_taken_says_why(typed, message):
    errors = sent(stored(PRESETS["capacitor"] | WRITTEN), **typed).errors
    assert message in str(errors)
    assert bool(errors) == bool(message)


def test_limits_are_stated_in_words():
    text = describe.criteria_rows(Specification(**WRITTEN))[0][1].replace("\xa0", " ")
    assert text == (
        "|ΔC| ≤ 10% (after 500 h: |ΔC| ≤ (20% + 2 µF)); ΔIL ≤ +(100% or 1 µA), whichever is greater; "
        "IL ≤ 0.01·C·V or 3 µA, whichever is greater"
    )


def test_a_later_limit_that_misses_the_last_readout_gets_advice():
    counts = [len(describe.term_advice(Specification(**WRITTEN, duration_hours=hours))) for hours in (500, 1000)]
    assert counts == [1, 0]


def test_a_half_typed_later_limit_leaves_the_preview_working(pages):
    body = as_posted(SpecificationForm(initial=stored(PRESETS["capacitor"] | WRITTEN)))
    for typed in ({"criteria-1-after_hours": "5x"}, {"criteria-2-rated_high": "0.01*"}, {"criteria-0-name": ""}):
        assert "202,231" in pages.post(reverse("level-needs"), body | typed).text


def test_limits_pass_through_the_api_and_follow_their_parameter(bench, api):
    address = f"/api/v1/specifications/{bench.specification().pk}/"
    assert api.patch(address, WRITTEN, format="json").json()["criteria"] == WRITTEN["criteria"]
    parameters = [{"name": "Cs", "unit": "nF"}, {"name": "I", "unit": "nA"}]
    answer = api.patch(address, {"parameters": parameters, "unit_change": "convert_with_limits"}, format="json").json()
    assert answer["criteria"][0]["limits"] == {
        "Cs": LIMITS["C"] | {"later": [LIMITS["C"]["later"][0] | {"plus": 2000}]},
        "I": LIMITS["IL"] | {"at_least": 1000, "rated": {"high": LEAKAGE | {"factor": 10, "at_least": 3000}}},
    }
    for wrong in ({"later": [{"value": [0, 1]}]}, {"rated": {"high": {"factor": 1}}}, {"rated": {"top": LEAKAGE}}):
        criteria = [{"name": "out", "limits": {"I": {"value": [0, 1], **wrong}}}]
        assert api.patch(address, {"criteria": criteria}, format="json").status_code == 400


def test_a_procedure_is_added_revised_and_has_its_clause(bench, pages):
    endurance = bench.specification()
    owner, address = endurance.component_type, reverse("revision-new", args=[endurance.component_type_id])

    def post(query, **typed):
        return pages.post(address + query, as_posted(pages.get(address + query).context["form"]) | typed)

    terms = {"temperature_c": "150", "duration_hours": "1000", "lots_required": "3", "specimens_per_lot": "77"}
    terms |= {"failures_allowed": "0", "procedure": "Dry & hot"}
    assert post("?add=1", **terms).status_code == 302
    assert "already has the procedure" in post("?add=1", **terms | {"procedure": "dry & HOT"}).text
    assert "?procedure=Dry%20%26%20hot" in pages.get(owner.newest("Dry & hot").get_absolute_url()).text
    post("?procedure=Dry%20%26%20hot", procedure="Other", temperature_c="175", reason="Hotter")
    newest = owner.newest("Dry & hot")
    assert (newest.revision, newest.temperature_c, newest.lots_required, owner.newest()) == (2, 175, 3, endurance)
    assert pages.get(address + "?procedure=Other").status_code == 404
    clause = pages.get(reverse("clause", args=[newest.pk])).text
    assert "3 lots of 77 specimens each" in clause
    assert "failure rate" not in clause.partition("<main")[2]


def test_a_post_that_does_not_mention_a_term_keeps_it(bench, pages):
    one = change_specification(actor=bench.engineer, specification=bench.specification(), procedure="Life", **WRITTEN)
    address = reverse("specification-edit", args=[one.pk])
    body = as_posted(pages.get(address).context["form"]) | {"duration_hours": "2000"}
    pages.post(address, {k: x for k, x in body.items() if k not in ("procedure", "readout_window_hours")})
    one.refresh_from_db()
    assert (one.duration_hours, one.procedure, one.readout_window_hours) == (2000, "Life", [24, 72])
