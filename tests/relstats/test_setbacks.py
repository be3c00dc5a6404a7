from datetime import date, timedelta

from hypothesis import given
from hypothesis import strategies as st

from relstats.evidence import Case, Evidence, Kind, Outcome, Record, Terms
from relstats.levels import Level
from relstats.qualification import Status
from relstats.qualification.setbacks import unasked_refusals
from relstats.qualification.verdicts import judge

M, P = Level(1e-5, 0, 0, 6), Level(1e-6, 0, 0, 12)
TERMS = Terms((M, P), 1000)


def day(number):
    return date(2020, 1, 1) + timedelta(days=number)


def ended(on, failures, hours=100_000, length=1000, **more):
    return Evidence(on, f"L{on}", day(on), failures, hours, length, started_on=day(on - 5), **more)


def refused_on(*evidence, records=(), terms=TERMS):
    return [one.on for one in unasked_refusals(Case(terms, evidence, records), M, day(900))]


def test_testing_on_until_a_pass_shows_once_and_a_clean_run_never():
    assert refused_on(ended(10, 1), ended(20, 1), ended(30, 0, 900_000)) == [day(10)]
    assert refused_on(ended(10, 0, 900_000), ended(20, 1)) == []
    assert refused_on(ended(10, 9, voided=True), ended(20, 9, approved=False)) == []


def test_only_a_refusal_at_this_level_or_a_milder_one_was_asked_for():
    assert refused_on(ended(10, 5), records=(Record(day(10), Outcome.REFUSED, 1e-5),)) == []
    assert refused_on(ended(10, 5), records=(Record(day(11), Outcome.REFUSED, 1e-6, closes=False),)) == [day(10)]
    assert refused_on(ended(10, 5), ended(40, 5), records=(Record(day(11), Outcome.REFUSED, 1e-5),)) == [day(40)]


def test_terms_without_the_level_are_judged_at_it_all_the_same():
    assert refused_on(ended(10, 2), terms=Terms((Level(1e-3, 9, 9, 3),), 1000)) == [day(10)]


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 0, 1, 9]),
            st.sampled_from([0, 20_000, 400_000]),
            st.sampled_from([100, 1000]),
            st.booleans(),
            st.sampled_from([None, None, day(35)]),
        ),
        max_size=6,
    )
)
def test_passing_over_days_misses_no_refusal(rows):
    tests = [ended(10 * at, *row[:3], compliance=row[3], excluded_on=row[4]) for at, row in enumerate(rows, 1)]
    outcomes = {
        e.finished_on: judge(Case(TERMS, tuple(tests)), Kind.INITIAL, e.finished_on, Status(), M) for e in tests
    }
    assert refused_on(*tests) == [on for on, one in outcomes.items() if one.outcome is Outcome.REFUSED][:1]
