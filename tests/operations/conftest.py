"""Real servers, each with a database of its own, of the kind that the tests run on."""

import os
import tempfile

import pytest

from tests import postgres
from tests.operations.installation import Installation


@pytest.fixture
def new_cluster():
    made = []

    def create():
        if postgres.programs() is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL's programs are not installed.")
        folder = tempfile.TemporaryDirectory()
        made.append((folder, postgres.Cluster(folder.name)))
        return made[-1][1], made[-1][1].create()

    yield create
    for folder, cluster in made:
        cluster.stop()
        folder.cleanup()


@pytest.fixture
def install(tmp_path, new_cluster):
    made = []

    def create(on_postgresql=bool(os.environ.get("DATABASE_URL")), **settings):  # noqa: B008
        cluster, url = new_cluster() if on_postgresql else (None, "")
        made.append(Installation(tmp_path / str(len(made)), cluster, {"DATABASE_URL": url, **settings}))
        return made[-1]

    yield create
    for one in made:
        one.stop()
