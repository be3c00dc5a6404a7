"""What the reader asks when it does not know."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from relstats.messages import InputError, Message


@dataclass(frozen=True)
class Answer:
    """`options` are fields of `Options`. Its `columns` and `rows` are added to those already given."""

    label: Message
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Question:
    """`text` leads with the cause and names the cells. `field` is the option that answers, where none is offered."""

    text: Message
    answers: tuple[Answer, ...] = ()
    field: str = ""


class Unclear(InputError):
    """Any stage can raise this, where only the user can say how to go on."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.text)
        self.question = question
