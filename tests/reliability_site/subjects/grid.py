from tests.reliability_site.routes import TECHNICIAN, get, send


def page_routes(w):
    return {
        "readout-paste": send(TECHNICIAN, w.running, writes=False, text="100.3\n", row=0, column=0, hours=1000),
        "readout-find": get(TECHNICIAN, w.running, serial="1"),
    }


def api_routes(w):
    return {}
