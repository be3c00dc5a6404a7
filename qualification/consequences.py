"""How levels and verdicts stand, for the preview of a correction."""

from collections.abc import Collection

from django.utils import timezone
from django.utils.text import capfirst

from qualification.dossiers import load_dossiers
from qualification.models import Qualification
from qualification.programmes import programmes_of
from qualification.progress import Progress
from relstats.qualification import status_on


def levels(types: Collection[int]) -> dict[str, str]:
    held = Qualification.objects.filter(specification__component_type__in=types)
    dossiers = load_dossiers(list(held.select_related("specification__component_type", "lot")))
    return {str(one.qualification): Progress(one, timezone.localdate()).text for one in dossiers}


def verdicts(types: Collection[int]) -> dict[str, str]:
    rows = (row for programme in programmes_of(list(types)).values() for row in programme.every_revision)
    return {str(row.specification): f"{capfirst(row.label)}." for row in rows}


def suspended_levels(types: Collection[int]) -> set[int]:
    held = Qualification.objects.filter(specification__component_type__in=types).select_related("specification")
    today = timezone.localdate()
    return {one.qualification.pk for one in load_dossiers(list(held)) if status_on(one.case, today).suspended_for}
