"""A calculation is declared once. Its page, its API route and its command all come from this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from common import blocks, wording
from common.blocks import Block

MOST_ROWS = 5000
InputKind = Literal["number", "count", "numbers", "flags", "choice", "text", "group", "rows"]
OutputKind = Literal["number", "count", "hours", "exposure", "rate", "percent", "flag", "text", "data"]


@dataclass(frozen=True)
class Input:
    """A group is an object of its `parts`, and rows are a list of such objects. `example` fills the page."""

    name: str
    label: StrOrPromise
    example: Any = None
    kind: InputKind = "number"
    unit: StrOrPromise = ""
    required: bool = True
    help: StrOrPromise = ""
    choices: Mapping[str, StrOrPromise] = field(default_factory=dict)
    parts: Sequence["Input"] = ()
    most_rows: int = MOST_ROWS

    @property
    def title(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else str(self.label)


@dataclass(frozen=True)
class Output:
    """`none` words a result of None, which is otherwise not shown. Nested `data` is for the API only."""

    name: str
    label: StrOrPromise = ""
    kind: OutputKind = "number"
    none: StrOrPromise = ""

    def text(self, value: Any) -> str:
        if value is None or self.kind == "data":
            return str(self.none)
        if self.kind == "flag":
            return _("yes") if value else _("no")
        formats: dict[str, Callable[[Any], str]] = {
            "number": lambda value: wording.rounded(value, 4),
            "count": wording.amount,
            "hours": lambda value: f"{wording.rounded(value, 4)}{wording.NBSP}h",
            "exposure": lambda value: f"{wording.rounded(value, 4)} {wording.exposure_unit('hours')}",
            "rate": wording.rate,
            "percent": share,
            "text": lambda value: ", ".join(value) if isinstance(value, list) else value,
        }
        return formats[self.kind](value)


def share(fraction: float) -> str:
    """In percent, with the digits that tell 99.999% from 100%."""
    digits = next((digits for digits in range(3, 12) if 1 - fraction > 10.0 ** (1 - digits)), 3)
    return wording.rounded(100 * fraction, digits) + "%"


@dataclass(frozen=True)
class Answer:
    """`values` is the API's answer. `explain` draws and tabulates, and is called only for a page or a report.

    `test` has the values with which a test can be started from a plan. `summary` leads the page and the command's
    text in place of the list of every output.
    """

    values: dict[str, Any]
    explain: Callable[[], list[Block]] = list
    test: Mapping[str, float | None] | None = None
    summary: Callable[[], Block] | None = None


@dataclass(frozen=True)
class Calculation:
    name: str
    title: StrOrPromise
    about: StrOrPromise
    formula: str
    inputs: Sequence[Input]
    outputs: Sequence[Output]
    run: Callable[..., Answer]

    def facts(self, answer: Answer) -> Block:
        if answer.summary:
            return answer.summary()
        return blocks.facts(
            (one.label, one.text(answer.values[one.name])) for one in self.outputs if one.name in answer.values
        )


def calculation(
    name: str,
    title: StrOrPromise,
    about: StrOrPromise,
    formula: str,
    inputs: Sequence[Input],
    outputs: Sequence[Output],
) -> Callable[[Callable[..., Answer]], Calculation]:
    """The function takes the inputs by name; an optional one that is left out is not passed."""
    return lambda run: Calculation(name, title, about, formula, inputs, outputs, run)
