"""How levels stand, for the preview of a correction."""

from collections.abc import Collection

from django.utils import timezone

from qualification.dossiers import load_dossiers
from qualification.models import Qualification
from qualification.progress import Progress


def levels(types: Collection[int]) -> dict[str, str]:
    held = Qualification.objects.filter(specification__component_type__in=types)
    dossiers = load_dossiers(list(held.select_related("specification__component_type", "lot")))
    return {str(one.qualification): Progress(one, timezone.localdate()).text for one in dossiers}
