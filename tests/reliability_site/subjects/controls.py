from tests.reliability_site.routes import TECHNICIAN, form


def page_routes(w):
    return {"test-controls": form(TECHNICIAN, w.fresh, serials="1")}
