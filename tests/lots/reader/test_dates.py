from datetime import date

import pytest

from lots.reader.language.dates import possible_orders, readings_of

TODAY = date(2026, 1, 1)


@pytest.mark.parametrize(
    "text",
    ["2021-03-04", "2021. 03. 04.", "2021/3/4 10:30", "20210304", "44259", "4 Mar 2021", "March 4th, 2021",
     "2021. március 4.", "4. März 2021", "2021. III. 4.", "04-Mar-21", "2021-03-04T00:00:00"],
)  # fmt: skip
def test_the_usual_spellings(text):
    assert set(readings_of(text, TODAY).values()) == {date(2021, 3, 4)}


def test_only_another_date_can_settle_the_order():
    doubtful = readings_of("03/04/2021", TODAY)
    assert possible_orders([doubtful, readings_of("2021-12-25", TODAY)]) == ["day", "month"]
    assert possible_orders([doubtful, readings_of("12/25/2021", TODAY)]) == ["month"]


@pytest.mark.parametrize("text", ["2021-02-30", "soon", "3/4", "1 2 3"])
def test_what_is_no_date(text):
    assert readings_of(text, TODAY) == {}
