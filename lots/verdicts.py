"""The verdicts of many tests at once. `Summary` judges each; only its input is loaded for all together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import prefetch_related_objects

from lots.evidence import Piece, Subject, load_pieces
from lots.models import EnduranceTest, Purpose
from lots.summary import Rates, Summary
from relstats.bounds import Verdict

TESTS_AT_ONCE = 500


class _Loaded(Summary):
    """Its only rates are those under the test's own criterion."""

    def __init__(self, test: EnduranceTest, pieces: list[Piece]) -> None:
        super().__init__(test)
        failures = sum(piece.evidence.failures for piece in pieces)
        hours = sum(piece.nominal_hours for piece in pieces), sum(piece.conservative_hours for piece in pieces)
        self.pieces = pieces
        self.rates = [Rates(test.criterion, failures, *hours, self.specification.exposure_rule, self.unit)]


def verdicts_of(tests: Sequence[EnduranceTest]) -> dict[int, Verdict]:
    """By the test's id. As on its page, a test has none before its first results after 0 h."""
    judged = [test for test in tests if test.hours and test.purpose == Purpose.COMPLIANCE and not test.voided]
    return {
        summary.test.pk: summary.verdict
        for at in range(0, len(judged), TESTS_AT_ONCE)
        for summary in _summaries(judged[at : at + TESTS_AT_ONCE])
        if summary.verdict
    }


def counted_failures(tests: Sequence[EnduranceTest]) -> dict[int, int]:
    """By the test's id, where the verdict is not the test's but its procedure's (T2)."""
    counted = [test for test in tests if test.hours and not test.voided and test.specification.is_counted]
    return {
        summary.test.pk: summary.rates[0].failures
        for at in range(0, len(counted), TESTS_AT_ONCE)
        for summary in _summaries(counted[at : at + TESTS_AT_ONCE])
    }


def _summaries(tests: Sequence[EnduranceTest]) -> Iterator[Summary]:
    prefetch_related_objects(tests, "specification", "factor__specification")
    subjects = list(dict.fromkeys(Subject(test.specification, test.criterion) for test in tests))
    loaded = load_pieces(subjects, EnduranceTest.objects.filter(pk__in=[test.pk for test in tests]))
    pieces = defaultdict(list)
    for subject, found in zip(subjects, loaded, strict=True):
        for piece in found:
            pieces[subject, piece.test].append(piece.draft or piece)
    return (_Loaded(test, pieces[Subject(test.specification, test.criterion), test.pk]) for test in tests)
