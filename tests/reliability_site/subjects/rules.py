from tests.reliability_site.routes import VIEWER, get


def page_routes(w):
    return {"rules": get(VIEWER)}
