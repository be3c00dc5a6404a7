from pathlib import Path

import pytest
from django.db.backends.base.operations import BaseDatabaseOperations
from django.test import Client
from hypothesis import HealthCheck, settings
from rest_framework.test import APIClient

from common.chain.recording import recording
from common.models import Role, User
from common.triggers import without_triggers
from tests.bench import Bench

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


def pytest_addoption(parser):
    default = Path(__file__).parent / "cases"
    parser.addoption("--cases", type=Path, default=default, metavar="DIR", help="the folder of acceptance cases to run")
    parser.addoption("--releases", type=Path, metavar="DIR", help="a folder for each released commit, with its data")


@pytest.fixture(scope="session", autouse=True)
def flush_past_the_triggers():
    flush = BaseDatabaseOperations.execute_sql_flush

    def past_the_triggers(operations, statements):
        with without_triggers():
            flush(operations, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", past_the_triggers)
        yield


@pytest.fixture
def users(db):
    with recording():
        return {
            role: User.objects.create(username=role, name=f"Test {role}", role=role, password="!")
            for role in Role.values
        }


@pytest.fixture
def bench(users):
    return Bench(users["technician"], users["engineer"])


@pytest.fixture
def client_of(users):
    def signed_in(role, kind=Client):
        client = kind()
        client.force_login(users[role])
        return client

    return signed_in


@pytest.fixture
def pages(client_of):
    """An engineer's browser, without JavaScript."""
    return client_of("engineer")


@pytest.fixture
def api(client_of):
    return client_of("engineer", APIClient)
