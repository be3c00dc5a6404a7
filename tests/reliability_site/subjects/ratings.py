from tests.reliability_site.routes import TECHNICIAN, form


def page_routes(w):
    lot = w.bench.lot(w.bench.specification())
    return {"lot-ratings": form(TECHNICIAN, lot, **{"ratings-0-name": "C", "ratings-0-value": "470"})}
