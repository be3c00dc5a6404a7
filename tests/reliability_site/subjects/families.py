from qualification.families.services import create_family
from qualification.models import Family
from tests.bench import ago
from tests.reliability_site.routes import ENGINEER, VIEWER, form, get, send

NAMED = {"name": "Another family", "likeness": "One film"}


def family_of(w):
    """A family with one member, and a type that is not in it."""
    family = Family.objects.filter(name="Films").first()
    if not family:
        values = {"name": "Films", "likeness": "One process", "types": [w.type], "joined_on": ago(9)}
        family = create_family(actor=w.bench.engineer, **values)
    return family, family.memberships.first(), type(w.type).objects.exclude(pk=w.type.pk).filter(retired=False).first()


def page_routes(w):
    family, held, other = family_of(w)
    return {
        "families": get(VIEWER),
        "family-new": form(ENGINEER, **NAMED, joined_on=ago(0)),
        **dict.fromkeys(("family", "family-members"), get(VIEWER, family)),
        "family-edit": form(ENGINEER, family, **NAMED, reason="A slip"),
        "family-join": form(ENGINEER, family, types=other.pk, joined_on=ago(0)),
        "membership-leave": form(ENGINEER, held, left_on=ago(0), reason="Another film"),
        "membership-edit": form(ENGINEER, held, joined_on=ago(20), reason="A slip"),
        "type-in-use": get(VIEWER, w.type),
    }


def api_routes(w):
    family, held, other = family_of(w)
    return {
        "family-list": get(VIEWER) | send(ENGINEER, **NAMED),
        "family-detail": get(VIEWER, family) | send(ENGINEER, family, method="PATCH", name="New", reason="A slip"),
        "membership-list": get(VIEWER) | send(ENGINEER, family=family.pk, component_type=other.pk),
        "membership-detail": get(VIEWER, held) | send(ENGINEER, held, method="PATCH", joined_on=ago(20), reason="A"),
        "membership-leave": send(ENGINEER, held, reason="Another film"),
        "rate-at-use-list": get(VIEWER, family=family.pk, ea_ev=0.7),
    }
