"""A pytest plugin that takes overheads of the interpreter out of every test."""

import gc

import pytest
from _pytest import runner

# Django makes short-lived objects by the million, and the default of 700 collects after every few queries.
USUAL_THRESHOLDS, THRESHOLDS = gc.get_threshold(), (50_000, 20, 100)
gc.set_threshold(*THRESHOLDS)


@pytest.fixture
def usual_garbage_collection():
    """For a test that measures memory."""
    gc.set_threshold(*USUAL_THRESHOLDS)
    yield
    gc.set_threshold(*THRESHOLDS)


def pytest_collection_finish():
    # Modules and collected tests live to the end, so later collections need not walk them.
    gc.freeze()


def _on_a_roomy_stack(function, *arguments):
    return function(*arguments)


# CPython keeps frames in chunks of 16 kB, and maps and unmaps one each time that a call crosses a chunk's end. A frame
# of just over 1 MB gets a chunk of 2 MB, in whose other half every frame of a test finds room.
_on_a_roomy_stack.__code__ = _on_a_roomy_stack.__code__.replace(co_stacksize=2**17)


@pytest.hookimpl
def pytest_runtest_protocol(item, nextitem):
    return _on_a_roomy_stack(runner.pytest_runtest_protocol, item, nextitem)
