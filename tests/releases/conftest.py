"""`--releases DIR` runs each test that takes `release` once for each folder in DIR, which is named after its commit."""

import pytest

from tests.operations.conftest import install, new_cluster  # noqa: F401


def pytest_generate_tests(metafunc):
    if "release" not in metafunc.fixturenames:
        return
    folder = metafunc.config.getoption("--releases")
    if folder is None:
        releases = [pytest.param(None, id="none", marks=pytest.mark.skip(reason="needs --releases DIR"))]
    else:
        releases = [pytest.param(one, id=one.name) for one in sorted(folder.resolve().iterdir()) if one.is_dir()]
    if not releases:
        pytest.fail(f"{folder} holds no release.", pytrace=False)
    metafunc.parametrize("release", releases)
