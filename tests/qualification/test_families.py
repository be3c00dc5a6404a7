from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.pages import copy_first_type
from common.errors import Refused
from common.models import AuditEvent
from lots.models import ComponentType
from lots.services.factors import add_factor
from lots.services.specifications import SPECIFICATION_FIELDS, add_procedure, create_revision
from qualification.families import UseConditions, rate_at_use
from qualification.families.content import warnings
from qualification.families.services import correct_membership, create_family, join_family, leave_family
from qualification.models import Family
from qualification.pools import Pool
from relstats.acceleration import arrhenius
from reports.drafts import Order, make_draft
from tests.bench import ago

ASSUMED = UseConditions(55, ea_ev=0.7)


def family_of(bench, *specifications, name="Films", joined_on=date(2015, 1, 1)):
    types = [one.component_type for one in specifications]
    return create_family(actor=bench.engineer, name=name, likeness="One film", types=types, joined_on=joined_on)


def test_members_at_three_temperatures_give_the_calculators_figure(bench, api):
    members = [
        bench.specification(temperature_c=celsius, duration_hours=500, readout_hours=[]) for celsius in (125, 150, 85)
    ]
    bench.counted(members[0], 231)
    bench.counted(members[1], 77, {"total": 1}, hours=500)
    bench.counted(members[2], 400, hours=2000, purpose="determination")
    asked = {"family": family_of(bench, *members).pk, "ea_ev": 0.7, "confidence": 0.9}
    found = api.get("/api/v1/rate-at-use/", asked).json()
    # The second case of tests/cases/use-conditions.json.
    assert [found["exposure"], found["upper_fit"], found["mttf"]] == pytest.approx([34276847.8, 113.479518, 8812162.9])
    assert (found["ea_assumed"], [one["failures"] for one in found["members"]]) == (True, [0, 1, 0])
    assert {"celsius": 55, "upper_fit": pytest.approx(113.479518)} in found["curve"]


def test_every_failure_is_counted_or_named(bench):
    one = bench.specification(temperature_c=55)
    bench.counted(one, 100, {"total": 1})
    bench.counted(one, 100, {"total": 2}, hours=100)
    bench.counted(one, 100, {"total": 4}, load=10)
    bench.finish(bench.count(bench.start(one, 100, started_on=ago(7)), {"total": 8}))
    bench.exclude(bench.counted(one, 100, {"total": 16}).lot)
    bench.counted(one, 100, {"total": 32}, approve=False)
    cycles, isolated = bench.specification(unit="cycles"), bench.specification(production="isolated")
    for other in (cycles, isolated):
        bench.counted(other, 100, {"total": 3})
    result = rate_at_use(family_of(bench, one, cycles, isolated), ASSUMED)
    assert (result.rate.failures, result.rate.exposure_hours, result.pending_failures) == (15, 100_000, 32)
    left_out = [(one.omission, one.failures) for one in result.left_out]
    assert left_out == [("excluded", 16), ("unapproved", 32), ("cycles", 3), ("isolated", 3)]
    said = " ".join(warnings(result))
    assert "not approved yet: 32" in said
    assert "left out: 22" in said
    assert "but no hours" in said


def test_a_test_off_nominal_is_carried_from_its_own_temperature(bench):
    one = bench.specification(temperature_c=125)
    bench.counted(one, 100, temperature_c=150, hours=500)
    assert rate_at_use(one, ASSUMED).rate.exposure_hours == pytest.approx(50_000 * arrhenius(0.7, 55, 150))


def test_without_a_typed_energy_only_factors_that_count_carry_the_hours(bench):
    one = bench.specification(temperature_c=70, load=100)
    bench.counted(one, 100)
    model = {
        "arrhenius": {"ea_ev": 0.5, "use_c": 70, "stress_c": 125},
        "power": {"use": 100, "stress": 200, "exponent": 2},
    }
    at = {"actor": bench.engineer, "specification": one, "model": model, "temperature_c": 125, "load": 200}
    guess = add_factor(**at, standing="informative")
    with pytest.raises(Refused, match="Give an activation energy"):
        rate_at_use(one, UseConditions(55))
    add_factor(**at, standing="agreed", reference="Contract 7", supersedes=guess, reason="Signed")
    bench.counted(one, 10, temperature_c=125, load=200)
    pooled = Pool(one).headline.exposure_hours
    assert rate_at_use(one, UseConditions(70)).rate.exposure_hours == pytest.approx(pooled)
    result = rate_at_use(one, UseConditions(55, load=50))
    assert result.rate.exposure_hours == pytest.approx(pooled * arrhenius(0.5, 55, 70) * 4)
    assert not result.assumed
    said = [" ".join(warnings(rate_at_use(one, UseConditions(ea_ev=energy)))) for energy in (0.7, 0.5)]
    assert ["than the assumed one: 0.5 eV" in text for text in said] == [True, False]


def test_a_new_revision_hides_no_failure(bench, api):
    first = bench.specification()
    bench.counted(first, 100, {"total": 2})
    second = revised(bench, first)
    bench.counted(second, 100)
    assert rate_at_use(first.component_type, ASSUMED).rate.failures == 2
    alone = rate_at_use(second, ASSUMED)
    assert (alone.rate.failures, [(one.omission, one.failures) for one in alone.left_out]) == (
        0,
        [("other_revision", 2)],
    )


def test_another_procedure_adds_nothing_but_its_failures_are_named(bench, pages):
    one = bench.specification(temperature_c=55)
    values = {name: getattr(one, name) for name in SPECIFICATION_FIELDS} | {"procedure": "Hot life"}
    other = add_procedure(actor=bench.engineer, component_type=one.component_type, **values)
    family = family_of(bench, one)
    bench.counted(one, 100)
    bench.counted(other, 100)
    honest = rate_at_use(family, ASSUMED)
    assert (honest.left_out, list(warnings(honest))) == ([], [])
    bad = bench.counted(other, 100, {"total": 4})
    for subject in (family, one.component_type, one):
        result = rate_at_use(subject, ASSUMED)
        assert (result.rate.failures, result.rate.exposure_hours) == (0, 100_000)
        assert list(warnings(result)) == [f"Failures in tests that are left out: 4, in {bad}."]
    assert "the procedure “Hot life”" in pages.get(family.get_absolute_url()).text


def test_a_period_that_avoids_failures_says_so(bench, pages):
    one = bench.specification()
    early, _good, late = (bench.counted(one, 100, {"total": n}, on=ago(days)) for n, days in ((2, 90), (0, 50), (3, 9)))
    bench.void(bench.count(bench.start(one, 100, started_on=ago(8)), {"total": 7}, hours=100))
    url = family_of(bench, one).get_absolute_url()
    assert f"5 ({early}, {late})" in pages.get(url, {"since": ago(89), "until": ago(10)}).text
    assert "outside the period" not in pages.get(url).text


def revised(bench, first):
    values = {name: getattr(first, name) for name in SPECIFICATION_FIELDS}
    return create_revision(actor=bench.engineer, component_type=first.component_type, reason="A new film", **values)


def test_a_reopened_test_stands_as_approved_with_its_new_failures_pending(bench):
    one = bench.specification(temperature_c=55)
    test = bench.count(bench.reopen(bench.counted(one, 100, {"total": 1})), {"total": 3}, reason="Recounted")
    result = rate_at_use(one, ASSUMED)
    assert (result.rate.failures, result.rate.exposure_hours, result.pending_failures) == (1, 100_000, 2)
    assert result.waiting == [str(test)]


def test_unlike_members_are_told_apart(bench):
    film, other = bench.specification(), bench.specification("capacitor")
    bench.counted(film, 100, {"0.5%": 14})
    bench.counted(other, 1000, {"total": 1})
    family = family_of(bench, film, other)
    result = rate_at_use(family, UseConditions(55, ea_ev=0.7, criterion="0.5%"))
    said = " ".join(warnings(result))
    assert result.rate.failures == 15
    assert "members disagree" in said
    assert "not all judged by one criterion" in said
    assert "one criterion" not in " ".join(warnings(rate_at_use(family, UseConditions(ea_ev=0.7, criterion="total"))))
    with pytest.raises(Refused, match="different units"):
        rate_at_use(family, UseConditions(55, load=50, ea_ev=0.7))


def test_a_member_that_left_is_named_and_can_be_brought_back(bench, pages):
    good, bad = bench.specification(), bench.specification(name="<b>Bad</b>")
    bench.counted(good, on=ago(400))
    bench.counted(bad, by_band={"total": 5}, on=ago(100))
    family = family_of(bench, good, bad, joined_on=ago(50))
    held = leave_family(actor=bench.engineer, membership=family.memberships.last(), left_on=ago(9), reason="New film")
    assert [rate_at_use(family, ASSUMED, until=ago(days)).rate.failures for days in (10, 9)] == [5, 0]
    assert [one.failures_entered for one in rate_at_use(family, ASSUMED, until=ago(51)).later] == [5, 0]
    page = pages.get(family.get_absolute_url()).text
    assert "add nothing: &lt;b&gt;Bad&lt;/b&gt;. Their failures: 5." in page
    assert "0.7 eV is assumed" in page
    with pytest.raises(Refused, match="already a member from"):
        join_family(actor=bench.engineer, family=family, types=[bad.component_type], joined_on=ago(10))
    correct_membership(actor=bench.engineer, membership=held, left_on=None, reason="The wrong row")
    result = rate_at_use(family, ASSUMED)
    assert (result.left, [one.rate.failures for one in result.trend]) == ([], [0, 5])
    event = AuditEvent.objects.filter(object_type="qualification.family").latest("pk")
    assert (event.reason, event.before["why it left"], event.after["type"]) == (
        "The wrong row",
        "New film",
        "<b>Bad</b>",
    )


def test_a_type_that_rejoins_counts_once(bench):
    one = bench.specification()
    bench.counted(one, by_band={"total": 1})
    family = family_of(bench, one)
    held = leave_family(actor=bench.engineer, membership=family.memberships.get(), reason="A doubt")
    join_family(actor=bench.engineer, family=family, types=[one.component_type])
    result = rate_at_use(family, ASSUMED)
    assert (result.rate.failures, len(result.members), result.left) == (1, 1, [])
    with pytest.raises(Refused, match="already a member"):
        correct_membership(actor=bench.engineer, membership=held, left_on=None, reason="A slip")


def test_a_refused_family_leaves_nothing(bench):
    with pytest.raises(Refused, match="future"):
        family_of(bench, bench.specification(), joined_on=ago(-1))
    assert not Family.objects.exists()
    family_of(bench)
    with pytest.raises(Refused, match="already exists"):
        family_of(bench, name=" Films ")


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"ea_ev": 7}, "decimal point"),
        ({"ea_ev": ""}, "Give an activation energy"),
        ({"use_celsius": -272}, "beyond any physical meaning"),
        ({"since": "2021-01-01", "until": "2020-01-01"}, "ends before it begins"),
    ],
)
def test_conditions_that_give_no_figure_say_why(bench, pages, query, said):
    page = pages.get(
        reverse("type-in-use", args=[bench.counted(bench.specification()).lot.component_type_id]), query
    ).text
    assert said in page
    assert "MTTF" not in page


def test_200_types_take_as_many_queries_as_20(bench, pages, monkeypatch):
    # On PostgreSQL the ids of earlier tests are not given again.
    monkeypatch.setattr("benchmarks.pages.SPACING", 10**6)
    bench.counted(bench.specification(name="First"), by_band={"total": 1})
    copy_first_type(range(1, 200))
    types, counts = list(ComponentType.objects.all()), []
    for size in (20, 200):
        family = create_family(actor=bench.engineer, name=str(size), likeness="Copies", types=types[:size])
        with CaptureQueriesContext(connection) as captured:
            assert pages.get(family.get_absolute_url()).status_code == 200
            found = pages.get(f"/api/v1/rate-at-use/?family={family.pk}&ea_ev=0.7").json()
            figures = make_draft(Order("family", family.pk, ea_ev=0.7)).document.figures
        assert found["failures"] == figures["failures"] == size
        counts.append(len(captured))
    assert counts[0] == counts[1]


def test_the_number_of_queries_does_not_grow_with_the_members(bench, pages):
    family = family_of(bench)
    urls = [reverse(name, args=[family.pk]) for name in ("family", "family-members", "family-join")]
    urls += [reverse("families"), f"/api/v1/rate-at-use/?family={family.pk}&ea_ev=0.7"]

    def queries_with(more):
        for _ in range(more):
            one = bench.specification()
            add_factor(
                actor=bench.engineer,
                specification=one,
                temperature_c=150,
                load=100,
                value=9,
                standing="agreed",
                reference="A",
            )
            bench.counted(one, by_band={"total": 1}, temperature_c=150)
            bench.start(one)
            join_family(actor=bench.engineer, family=family, types=[one.component_type])
        leave_family(actor=bench.engineer, membership=family.memberships.last(), reason="Another film")
        with CaptureQueriesContext(connection) as captured:
            assert {pages.get(url).status_code for url in urls} == {200}
        return len(captured)

    assert queries_with(2) == queries_with(4)
