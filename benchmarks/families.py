"""A family of 200 types, against one of 20."""

from functools import partial

from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.laboratory import fetch, open_laboratory
from benchmarks.pages import copy_first_type, first_type
from benchmarks.timing import report, side_by_side
from lots.models import ComponentType
from qualification.families.services import create_family


def run() -> None:
    lab, browser = open_laboratory()
    first_type(lab)
    copy_first_type(range(1, 200))
    types = list(ComponentType.objects.all())
    families = [
        create_family(actor=lab.engineer, name=str(size), likeness="Copies", types=types[:size]) for size in (200, 20)
    ]
    addresses = {
        "page": [one.get_absolute_url() for one in families],
        "API": [f"/api/v1/rate-at-use/?family={one.pk}&ea_ev=0.7" for one in families],
    }
    print("A family of 200 types and 10,000 tests / one of 20:")
    for name, urls in addresses.items():
        seconds = side_by_side(*(partial(fetch, browser, url) for url in urls), repeats=5)
        queries = []
        for url in urls:
            with CaptureQueriesContext(connection) as captured:
                fetch(browser, url)
            queries.append(len(captured))
        report(f"{name}, {queries[0]} / {queries[1]} queries", seconds[0], seconds[1], at_most=12)
