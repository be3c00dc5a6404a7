"""The names of a type's procedures (T1). A name ties revisions to their record, so its spellings are one name."""

import re
import unicodedata

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from common.errors import Refused
from lots.models import ComponentType, Specification

# A dash before a number is its sign, and a point in one is its decimal mark.
_FILLER = re.compile(r"[\s_]|-(?!\d)|[.,](?!\d)")
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")


def tidy(name: str) -> str:
    """Without invisible characters and spare spaces."""
    spaced = " ".join(unicodedata.normalize("NFC", name).split())
    return " ".join("".join(one for one in spaced if unicodedata.category(one) not in ("Cf", "Cc")).split())


def _key(name: str) -> str:
    return _FILLER.sub("", unicodedata.normalize("NFKC", tidy(name)).casefold().translate(_DASHES))


def _is_endurance(name: str) -> bool:
    """Pages call the unnamed procedure so, in each language."""
    labels = [""]
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            labels.append(_("Endurance test"))
    return _key(name) in map(_key, labels)


def name_in(component_type: ComponentType, name: str, *, without: int = 0) -> str:
    """The name as the type already spells it, if a revision other than `without` has it."""
    if _is_endurance(name):
        return ""
    taken = component_type.specifications.exclude(pk=without).values_list("procedure", flat=True)
    return next((one for one in taken if _key(one) == _key(name)), tidy(name))


def check_free(component_type: ComponentType, name: str) -> None:
    if taken := component_type.specifications.filter(procedure=name_in(component_type, name)).first():
        message = _("This type already has the procedure “%(name)s”. Make a new revision of it, or give another name.")
        raise Refused(message % {"name": taken.procedure or _("Endurance test")}, field="procedure")


def check_renaming(old: Specification, name: str) -> None:
    """A revision neither leaves the others of its procedure, nor joins those of another."""
    others = old.component_type.specifications.exclude(pk=old.pk)
    if others.filter(procedure=old.procedure).exists():
        message = _("This procedure has other revisions, which keep its record, so its name cannot change (T1).")
        raise Refused(message, field="procedure")
    if others.filter(procedure=name).exists():
        check_free(old.component_type, name)
