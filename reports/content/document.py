from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from common.blocks import Block
from lots.models import EnduranceTest
from relstats.messages import Message


@dataclass
class Document:
    """`figures` repeats the results in the API's shape.

    `rested_on` has the fingerprint of each stretch that entered a figure, `tests` are those whose readings go
    into the workbook, and `obstacles` say why the document can only be a draft.
    `fields` go into its record when it is issued. One that spans revisions has in `criteria`, by their ids, the
    criterion that each was judged by.
    """

    title: str
    subject: str
    blocks: list[Block]
    figures: dict[str, Any]
    rested_on: dict[str, str] = field(default_factory=dict)
    tests: Sequence[tuple[EnduranceTest, float]] = ()
    obstacles: list[Message] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    criteria: dict[int, str] = field(default_factory=dict)
