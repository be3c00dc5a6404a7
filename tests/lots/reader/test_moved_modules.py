from importlib import import_module

import pytest

from lots.reader.moved import MOVED


@pytest.mark.parametrize(("old", "new"), [*MOVED.items(), ("workbooks.choice", "opening.workbooks.choice")])
def test_a_released_name_gives_the_very_module(old, new):
    assert import_module(f"lots.reader.{old}") is import_module(f"lots.reader.{new}")
