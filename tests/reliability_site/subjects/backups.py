from tests.reliability_site.routes import ADMINISTRATOR, get


def page_routes(w):
    return {"backups": get(ADMINISTRATOR)}
