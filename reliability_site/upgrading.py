"""What the server says on its first start with data from an earlier version."""

from collections.abc import Callable, Iterator
from datetime import date
from itertools import islice

from django.utils import timezone

from common.database import consistent_reading
from common.models import Installation
from qualification.dossiers import load_dossiers
from qualification.models import Qualification
from qualification.progress import Progress

_AT_A_TIME = 200


def list_suspensions_once(say: Callable[[str], None]) -> None:
    """The mark is cleared only after the list is out, so a start that is cut short lists it again."""
    unlisted = Installation.objects.filter(suspensions_unlisted=True)
    if not unlisted.exists():
        return
    with consistent_reading():
        entries = sorted(_suspensions(timezone.localdate()))
    if entries:
        say(f"The data was upgraded. Levels that the present rules suspend: {len(entries)}.")
        say("\n".join(entries))
        say("Their decisions and issued reports are unchanged. The page Levels shows each suspension while it lasts.")
    else:
        say("The data was upgraded. The present rules suspend no level.")
    unlisted.update(suspensions_unlisted=False)


def _suspensions(today: date) -> Iterator[str]:
    qualifications = iter(Qualification.objects.select_related("specification__component_type", "lot"))
    while some := list(islice(qualifications, _AT_A_TIME)):
        for dossier in load_dossiers(some):
            progress = Progress(dossier, today)
            if progress.status.suspended_for:
                causes = [f"{cause.name}: {cause.text}" for cause in progress.causes]
                yield "\n    ".join([f"  {dossier.qualification}", progress.text, *causes, progress.remedy])
