"""Work on all of a type's procedures at once (T1). Each is all or nothing."""

from copy import deepcopy
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refused
from common.models import Role, User
from common.services.base import service
from lots.models import ComponentType
from lots.presets import PROGRAMMES
from lots.services.lots import create_type
from lots.services.specifications import create_revision


@service(Role.ENGINEER)
def create_programme_type(*, actor: User, programme: str, **values: Any) -> ComponentType:
    """A type with the procedures of one of `presets.PROGRAMMES`. `values` are the type's own."""
    if programme not in PROGRAMMES:
        raise Refused(_("There is no such programme."), field="programme")
    component_type = create_type(actor=actor, **values)
    for preset in PROGRAMMES[programme]:
        terms = deepcopy(preset) | {"procedure": str(preset["procedure"])}
        create_revision(actor=actor, component_type=component_type, **terms)
    return component_type
