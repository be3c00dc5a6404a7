from tests.reliability_site.routes import VIEWER, get, send


def api_routes(w):
    return {"account-list": get(VIEWER) | send(VIEWER, email="someone@example.org")}
