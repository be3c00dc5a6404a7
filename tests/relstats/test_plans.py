import numpy as np
import pytest

from relstats import aql, plans

PLAN = {"rate": 1e-6, "confidence": 0.6, "specimens": 2000, "hours": 1011.156623}


@pytest.mark.parametrize(
    ("unknown", "field"), [("rate", "rate_per_hour"), ("confidence", "confidence"), ("hours", "hours")]
)
def test_the_plan_is_solved_for_whatever_is_left_out(unknown, field):
    plan = plans.solve_plan(acceptance_number=1, **PLAN | {unknown: None})
    assert getattr(plan, field) == pytest.approx(PLAN[unknown])


@pytest.mark.parametrize("rate", [0.005, 0.01])
def test_the_sequential_plans_exact_risks_agree_with_a_simulation(rate):
    plan, counts = plans.sequential_plan(0.005, 0.01, 0.1, 0.1), np.arange(1, 16)
    failed_at = np.random.default_rng(4).exponential(1 / rate, (40_000, 15)).cumsum(axis=1)
    accepts = failed_at > np.minimum((counts - 1 - plan.accept_intercept) / plan.slope, plan.max_exposure_hours)
    rejects = (counts >= plan.reject_intercept + plan.slope * failed_at) | (counts == 15)
    accepted = accepts.any(axis=1) & (accepts.argmax(axis=1) <= rejects.argmax(axis=1))
    assert plan.acceptance_probability(rate) == pytest.approx(accepted.mean(), abs=0.005)


@pytest.mark.parametrize(
    ("letter", "percent", "severity", "plan"),
    [("A", 10, "normal", (5, 1)), ("C", 4, "normal", (3, 0)), ("R", 0.015, "normal", (800, 0)),
     ("R", 10, "normal", (125, 21)), ("Q", 0.025, "tightened", (3150, 1)),
     ("R", 0.015, "tightened", (1250, 0)), ("H", 10, "tightened", (50, 8))],
)  # fmt: skip
def test_the_arrows_at_the_edges_of_iso_2859_are_followed(letter, percent, severity, plan):
    found = aql.table_plan(letter, percent, severity)
    assert (found.specimens, found.acceptance_number) == plan
