import pytest

from common.models import Installation
from reliability_site.upgrading import list_suspensions_once


def said():
    lines = []
    list_suspensions_once(lines.append)
    return "\n".join(lines)


def upgrade():
    Installation.objects.update_or_create(pk=1, defaults={"suspensions_unlisted": True})


def suspend(bench):
    one = bench.qualified(name="Failing").qualification.specification
    bench.counted(one, 100, {"total": 40})


def test_a_database_that_began_with_this_version_gets_no_list(bench):
    suspend(bench)
    assert said() == ""


def test_only_suspended_levels_are_listed_and_only_once(bench):
    bench.qualified(name="Sound")
    suspend(bench)
    upgrade()
    text = said()
    assert "suspend: 1." in text and "Failing" in text and "withdrawal is due" in text and "Sound" not in text
    assert said() == ""


def test_it_says_so_when_none_is_suspended(bench):
    bench.qualified()
    upgrade()
    assert "suspend no level" in said()


def test_a_list_that_could_not_be_printed_is_not_lost(bench):
    def closed(text):
        raise BrokenPipeError

    suspend(bench)
    upgrade()
    with pytest.raises(BrokenPipeError):
        list_suspensions_once(closed)
    assert "Failing" in said()
