"""A million readings uploaded, stored and graded through the API."""

from functools import partial
from pathlib import Path
from typing import Any

from django.db import connection, models
from django.test import Client

from benchmarks.files import LAYOUTS, bare_loop, write_csv
from benchmarks.laboratory import open_laboratory
from benchmarks.timing import report, side_by_side

REPEATS = 5
PART = 50


def import_export_seconds() -> float:
    """A row for each reading, with every option that the library's manual gives for speed. Measured on a part."""
    import tablib
    from import_export import resources

    class Reading(models.Model):  # noqa: DJ008
        specimen, hours, R = models.CharField(max_length=100), models.FloatField(), models.FloatField()

        class Meta:
            app_label = "benchmarks"

    class Resource(resources.ModelResource):
        class Meta:
            model, fields, import_id_fields = Reading, ("specimen", "hours", "R"), ()
            use_bulk = force_init_instance = skip_diff = skip_html_diff = True
            batch_size = 5000

    with connection.schema_editor() as editor:
        editor.create_model(Reading)
    text = write_csv(100_000 // PART, "reading").read_text()

    def work() -> None:
        Resource().import_data(tablib.Dataset().load(text, "csv"), raise_errors=True, use_transactions=True)

    return side_by_side(work, repeats=3)[0] * PART


def _upload(browser: Client, path: Path, tests: list[Any]) -> None:
    # Each has a name of its own, so that the file is stored every time.
    with path.open("rb") as file:
        sent = type("Named", (), {"name": f"{len(tests)}-{path.name}", "read": file.read})
        answer = browser.post(f"/api/v1/tests/{tests.pop().pk}/import/", {"file": sent}).json()
    assert answer["added"] == 1_000_000, answer


def run() -> None:
    lab, browser = open_laboratory()
    specification, peer = lab.new_type("Large", "resistor", "", ""), import_export_seconds()
    for layout in LAYOUTS:
        path, tests = write_csv(100_000, layout), [lab.start(specification, 100, 10) for _ in range(REPEATS + 1)]
        specification.component_type.lots.update(size=None)
        ours, loop = side_by_side(partial(_upload, browser, path, tests), partial(bare_loop, path), repeats=REPEATS)
        report(f"upload, a row a {layout}, {connection.display_name} / loop", ours, loop, at_most=5)
        report(f"  / django-import-export, 1/{PART} measured and scaled", ours, peer, faster=20)
