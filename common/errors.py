"""How a service says no."""

from dataclasses import dataclass

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django_stubs_ext import StrOrPromise

from common.wording import translate
from relstats.messages import InputError


@dataclass(frozen=True)
class Problem:
    field: str
    message: str


class Refused(Exception):
    """The request breaks a rule, and nothing was saved."""

    code = "invalid"

    def __init__(self, *problems: StrOrPromise | Problem, field: str = "") -> None:
        self.problems = [one if isinstance(one, Problem) else Problem(field, str(one)) for one in problems]
        super().__init__(" ".join(problem.message for problem in self.problems))

    @classmethod
    def of(cls, error: InputError | ValidationError) -> "Refused":
        if isinstance(error, InputError):
            return cls(*map(translate, error.messages), field=error.field)
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        return cls(
            *(Problem("" if f == NON_FIELD_ERRORS else f, text) for f, texts in by_field.items() for text in texts)
        )


class Conflict(Refused):
    """The record changed after the user last saw it."""

    code = "conflict"
