import pytest
from django.urls import reverse

from lots.pasting import Paste, Unclear


@pytest.fixture
def started(bench):
    test = bench.start(bench.specification("resistor"), serials=["A1", "A2", "A3", "A4"])
    bench.read(test, 0, [2200.0, 2206.4, 2198.3, 2191.2])
    return test


@pytest.mark.parametrize("text", ["A1\t2.201\nA2\t2.207\nA3\t2.199\n", "R\n2.201\n2.207\n2.199\n"])
def test_a_block_in_which_every_part_collapses_is_asked_about(started, text):
    with pytest.raises(Unclear, match="nearly every part falls at once") as asked:
        Paste(started, 500, range(4), 0, 0).place(text)
    answer = asked.value.answers["Measured values, as they stand"]
    assert Paste(started, 500, range(4), 0, 0, **answer).place(text).cells["c0-1"] == "2.207"


def test_one_part_may_collapse(started):
    assert Paste(started, 500, range(4), 0, 0).place("A1\t2.2\nA2\t2207\nA3\t2199\n").cells["c0-0"] == "2.2"


def test_the_page_sends_the_answer_back(started, pages):
    url = reverse("readout-paste", args=[started.pk])
    data = {"text": "A1\t2.201\nA2\t2.207\nA3\t2.199\n", "row": 0, "column": 0, "hours": "500"}
    answer = pages.post(url, data).json()["answers"]["Measured values, as they stand"]
    assert pages.post(url, data | answer).json()["cells"]["c0-0"] == "2.201"
