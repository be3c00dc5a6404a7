"""The question about readings that do not begin at 0 h."""

from lots.reader.accept.question import Answer, Question
from relstats.messages import Message


def without_start(first: float) -> Question:
    text = Message("There is no 0 h reading to measure changes from: the first readout is at %(hours)s.", hours=first)
    return Question(
        text,
        (
            Answer(Message("The first readout is the baseline"), {"baseline": True}),
            Answer(Message("Changes in percent"), {"values": "change"}),
        ),
    )
