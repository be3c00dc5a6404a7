from qualification.models import Family
from tests.reliability_site.routes import VIEWER, get


def page_routes(w):
    family, _new = Family.objects.get_or_create(name="Reported family", defaults={"likeness": "One process"})
    return {"family-report": get(VIEWER, family)}
