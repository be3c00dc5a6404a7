"""V5: where the two counts of exposure differ by over 5%, an analysis leads with the conservative one."""

import pytest
from django.urls import reverse
from scipy.stats import beta, chi2

from analysis.scope import Scope
from analysis.studies import STUDIES
from common import wording
from lots.services.factors import add_factor
from tests.analysis.test_studies import analyse, drifting


def headline(test, **values):
    return STUDIES["tolerance"].run(Scope.of_test(test), **values).explain()[0]["text"]


def test_with_most_parts_failed_the_conservative_bound_leads(bench, api):
    test = drifting(bench, None, [3] * 27 + [0.1] * 2)
    answer, k = analyse(api, "tolerance", test=test.pk, limit=1), chi2.ppf(0.6, 56) / 2
    conservative = k / (27 * 250 + 2 * 2000)
    assert (answer["leads"], answer["leading_upper_60"]) == ("conservative", pytest.approx(conservative))
    assert (answer["exposure"], answer["upper_60"]) == (58_000, pytest.approx(k / 58_000))
    assert f"at most {wording.rate(conservative)}" in headline(test, limit=1)
    assert wording.rate(k / 58_000) in answer["warnings"][0]
    assert {row["limit"]: row["leads"] for row in answer["curve"]}[10] == "nominal"


def test_with_few_failed_the_specifications_count_leads(bench, api):
    answer = analyse(api, "tolerance", test=drifting(bench, None, [3] + [0.1] * 28).pk, limit=1)
    assert (answer["leads"], answer["leading_upper_60"], answer["warnings"]) == ("nominal", answer["upper_60"], [])


def test_where_all_failed_at_once_there_is_no_bound(bench, api):
    test = drifting(bench, None, [30, 40])
    assert analyse(api, "tolerance", test=test.pk, limit=1)["leading_upper_60"] is None
    assert "has no upper bound" in headline(test, limit=1)


@pytest.mark.parametrize(("failed", "leads"), [(3, "nominal"), (60, "conservative"), (100, "conservative")])
def test_a_factors_check_leads_likewise(bench, api, pages, failed, leads):
    one = bench.specification()
    add_factor(
        actor=bench.engineer, specification=one, value=5, standing="agreed", reference="x", temperature_c=100, load=100
    )
    bench.counted(one, 100, {"2%": 2})
    bench.counted(one, 100, {"2%": failed}, temperature_c=100)
    (check,) = analyse(api, "acceleration", specification=one.pk)["checks"]
    odds = (low := beta.ppf(0.05, failed, 3)) / (1 - low)
    assert (check["leads"], check["lower"]) == (leads, pytest.approx(odds))
    if failed < 100:
        assert check["leading"]["lower"] == pytest.approx(odds * (98 / 40 if failed == 60 else 1))
    page = pages.get(reverse("type-analysis", args=[one.component_type_id, "acceleration"])).text
    assert ("by the nominal count" in page, "cannot tell" in page) == (failed > 3, failed == 100)
