"""What a correction would do to results and levels, found by making it and taking it back (section K)."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, dataclass

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from common import wording
from common.chain.recording import recording
from common.hashing import digest
from common.models import Role, User
from common.presence import waived
from common.services.base import lock_installation
from lots.describe import criterion_label
from lots.evidence import Piece, Subject, load_pieces
from lots.models import EnduranceTest, Result, Specification
from lots.services.locking import lock_type

# Says how things stand for some types, as a sentence for each subject.
Watcher = Callable[[Collection[int]], Mapping[str, str]]


@dataclass(frozen=True)
class Effect:
    subject: str
    before: str
    after: str


def _results(types: Collection[int]) -> dict[str, str]:
    revisions = Specification.objects.filter(component_type__in=types).select_related("component_type")
    subjects = [Subject(one, name) for one in revisions for name in one.criterion_names]
    counts: defaultdict[int, list[str]] = defaultdict(list)
    hours, remarks = {}, {}
    for (one, name, *_rest), pieces in zip(subjects, load_pieces(subjects), strict=True):
        by_test: defaultdict[int, list[Piece]] = defaultdict(list)
        for piece in (piece.draft or piece for piece in pieces if piece.draft or not piece.evidence.reopened):
            if not piece.evidence.voided and (piece.evidence.test_hours or piece.evidence.failures):
                by_test[piece.test].append(piece)
        for test, own in by_test.items():
            counts[test].append(f"{criterion_label(name)}: {sum(piece.evidence.failures for piece in own)}")
            if name == one.criterion:
                credited = sum(piece.evidence.credited_hours(one.duration_hours) for piece in own)
                hours[test] = f"{wording.amount(credited)} {wording.exposure_unit(one.unit)}"
                remarks[test] = _remarks(own[-1], one if len(revisions) > 1 else None)
    text = _("Failures: %(failures)s. Exposure that can count: %(exposure)s.")
    return {
        f"T-{pk}": text % {"failures": "; ".join(counts[pk]), "exposure": hours[pk]} + remarks[pk]
        for pk in sorted(counts)
    }


def _remarks(piece: Piece, revision: Specification | None) -> str:
    found = [] if piece.evidence.compliance else [_("For determination only.")]
    found += [_("Its lot is excluded.")] if piece.evidence.excluded_on else []
    found += [f"({revision})"] if revision else []
    return "".join(f" {one}" for one in found)


# Higher apps add their own when they load, so that this one need not know them.
WATCHERS: list[Watcher] = [_results]
# Each gives the ids of the suspended qualifications of some types.
SUSPENDED: list[Callable[[Collection[int]], Collection[int]]] = []


def rehearse(types: Collection[int], correction: Callable[[], object]) -> list[Effect]:
    """Levels come before results. Nothing is kept, and a refusal is raised as the correction itself would raise it."""

    def look() -> dict[str, str]:
        return {subject: text for watcher in reversed(WATCHERS) for subject, text in watcher(types).items()}

    with recording():
        if len(set(types)) > 1:
            lock_installation()
        for pk in sorted(types):
            lock_type(pk)
        before = look()
        with waived():
            correction()
        after = look()
        transaction.set_rollback(True)
    nothing = _("In no total.")
    pairs = ((subject, before.get(subject, nothing), after.get(subject, nothing)) for subject in before | after)
    return [Effect(*pair) for pair in pairs if pair[1] != pair[2]]


def effects_mark(effects: Iterable[Effect]) -> str:
    """Tells whether the effects that a user confirmed are still those that would follow."""
    return digest([astuple(one) for one in effects])


@contextmanager
def lifting_no_suspension(actor: User, test: EnduranceTest) -> Iterator[None]:
    """Dates decide which run a failure is in, so a technician's new date must not be what frees a level of it."""
    failing = not actor.has_role(Role.ENGINEER) and Result.objects.filter(stretch__test=test, failures__gt=0).exists()

    def suspended() -> set[int]:
        return {pk for find in SUSPENDED if failing for pk in find([test.specification.component_type_id])}

    before = suspended()
    yield
    if before and before - suspended():
        raise PermissionDenied(_("This date would lift the suspension of a level, so it takes an engineer."))
