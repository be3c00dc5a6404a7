from tests.reliability_site.routes import TECHNICIAN, VIEWER, form, get, send


def page_routes(w):
    return {"test-controls": form(TECHNICIAN, w.fresh, serials="1")}


def api_routes(w):
    return {"endurancetest-controls": get(VIEWER, w.fresh) | send(TECHNICIAN, w.fresh, mark=["1"])}
