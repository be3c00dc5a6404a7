from dataclasses import replace
from datetime import date

import pytest

from relstats import outlook
from relstats.evidence import Case, Evidence, Kind, Outcome, Record, Terms
from relstats.levels import Level, add_months, letter
from relstats.qualification import annulment_obstacle, assess, lot_in_doubt, pending_withdrawal, status_on

TERMS = Terms((Level(1e-5, 1, 1, 6), Level(1e-6, 1, 1, 12)), 1000, by_exposure=False)
FIRST = Evidence(1, "A", date(2021, 2, 1), 0, 210_000, 1000)
GRANT = Record(date(2021, 2, 25), Outcome.GRANTED, 1e-5, used=frozenset({1}))
DAY = date(2021, 6, 1)


def after_grant(*evidence):
    return Case(TERMS, (FIRST, *evidence), (GRANT,))


def test_a_period_ends_on_the_months_last_day_if_it_has_no_such_day():
    assert add_months(date(2023, 8, 31), 6) == date(2024, 2, 29)


def test_levels_have_their_mil_letters():
    assert [letter(rate) for rate in (1e-5, 1e-6, 1e-7, 1e-8, 2e-6)] == ["M", "P", "R", "S", ""]


def test_an_insufficient_maintenance_says_what_would_do():
    case = after_grant(Evidence(2, "B", date(2021, 5, 1), 0, 90_000, 1000))
    lack = outlook.shortfall(TERMS, assess(case, Kind.MAINTENANCE, DAY, DAY))
    assert (lack.specimens, lack.start_by) == (113, date(2021, 7, 14))


def test_what_would_do_for_an_extension_does():
    case = after_grant(Evidence(2, "B", date(2021, 5, 1), 1, 300_000, 1000))
    specimens = outlook.shortfall(TERMS, assess(case, Kind.EXTENSION, DAY, DAY, 1e-6)).specimens
    for count, outcome in ((specimens, "extended"), (specimens - 1, "insufficient")):
        more = replace(case, evidence=(*case.evidence, Evidence(3, "C", DAY, 0, count * 1000, 1000)))
        assert assess(more, Kind.EXTENSION, DAY, DAY, 1e-6).outcome == outcome


def test_failures_in_a_running_test_block_a_maintenance_and_a_certificate():
    good, running = Evidence(2, "B", DAY, 0, 210_000, 1000), Evidence(3, "C", None, 2, 5000, 100, approved=False)
    case = after_grant(good, running)
    assessment = assess(case, Kind.MAINTENANCE, DAY, DAY)
    assert (assessment.outcome, assessment.blocking) == ("blocked", (3,))
    assert (status_on(case, DAY).due, pending_withdrawal(case, DAY)) == (None, "failed_maintenance")


@pytest.mark.parametrize(("orders", "outcome"), [((1, 2), "granted"), ((1, 3), "insufficient")])
def test_consecutive_lots_must_follow_each_other_in_production(orders, outcome):
    evidence = tuple(replace(FIRST, key=at, lot=str(at), lot_order=at) for at in orders)
    case = Case(replace(TERMS, min_lots=2, consecutive_lots=True), evidence)
    assert assess(case, Kind.INITIAL, DAY, DAY, 1e-5).outcome == outcome


def test_the_periods_name_a_lapse_that_was_never_recorded():
    assert outlook.periods(after_grant(), date(2022, 1, 1)) == [
        outlook.Period(GRANT.on, date(2021, 8, 25), 1e-5, "lapsed")
    ]


def test_evidence_older_than_the_period_is_pointed_out():
    case, late = Case(TERMS, (FIRST,)), date(2021, 8, 2)
    assert outlook.aged(case, assess(case, Kind.INITIAL, late, late, 1e-5)) == [1]
    assert outlook.aged(case, assess(case, Kind.INITIAL, DAY, DAY, 1e-5)) == []


@pytest.mark.parametrize("as_bound", [False, True])
def test_what_would_do_also_brings_the_collected_rate_down_to_the_level(as_bound):
    terms = replace(TERMS, collected_as_bound=as_bound)
    evidence = (FIRST, Evidence(2, "B", date(2021, 5, 1), 8, 100_500, 1000, compliance=False))
    lack = outlook.shortfall(terms, assess(Case(terms, evidence, (GRANT,)), Kind.MAINTENANCE, DAY, DAY))
    assert (lack.specimens, lack.for_collected_rate) == (633 if as_bound else 490, True)
    for count, outcome in ((lack.specimens, "maintained"), (lack.specimens - 1, "withdrawn")):
        case = Case(terms, (*evidence, Evidence(3, "C", DAY, 0, count * 1000, 1000)), (GRANT,))
        assert assess(case, Kind.MAINTENANCE, DAY, DAY).outcome == outcome


@pytest.mark.parametrize(
    ("good", "excluded", "lacking"), [((1, 2), (), 1), ((1, 3), (), 1), ((1, 2), (3,), 3), ((2, 3), (4,), 1)]
)
def test_an_excluded_lot_breaks_a_row_of_consecutive_lots_for_good(good, excluded, lacking):
    evidence = tuple(
        replace(FIRST, key=at, lot=str(at), lot_order=at, excluded_on=DAY if at in excluded else None)
        for at in (*good, *excluded)
    )
    terms = replace(TERMS, min_lots=3, consecutive_lots=True)
    assert outlook.shortfall(terms, assess(Case(terms, evidence), Kind.INITIAL, DAY, DAY, 1e-5)).lots == lacking


@pytest.mark.parametrize(("failures", "doubt"), [(3, False), (30, True)])
def test_a_reopened_test_puts_an_isolated_lot_in_doubt_only_by_its_figures(failures, doubt):
    reopened = replace(FIRST, failures=failures, exposure_hours=1e6, approved=False)
    assert lot_in_doubt(Case(replace(TERMS, isolated=True, by_exposure=True), (reopened,), (GRANT,)), DAY) is doubt


@pytest.mark.parametrize(("key", "outcome"), [(1, "insufficient"), (2, "granted")])
def test_hours_used_before_a_lapse_do_not_grant_again_under_a_later_date(key, outcome):
    late = date(2022, 1, 1)
    case = Case(TERMS, (replace(FIRST, key=key, finished_on=late),), (GRANT,))
    assert assess(case, Kind.INITIAL, late, late, 1e-5).outcome == outcome


@pytest.mark.parametrize(("used", "allowed"), [({1}, False), ({1, 2}, True)])
def test_a_failure_that_ended_unseen_on_the_day_of_a_grant_bars_its_annulment(used, allowed):
    case = Case(TERMS, (FIRST, Evidence(2, "B", GRANT.on, 1, 1000, 1000)), (replace(GRANT, used=frozenset(used)),))
    assert (annulment_obstacle(case) is None) is allowed
