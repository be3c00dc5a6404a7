"""Every API error has one shape: a code, a sentence, and the problems by field."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from common.characters import clean_text
from common.errors import Problem, Refused
from relstats.messages import InputError

_CODES = {401: "not_authenticated", 403: "permission_denied", 404: "not_found"}


class ProblemSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(help_text="Empty where the problem is not one field's.", allow_blank=True)
    message = serializers.CharField()


class ErrorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    detail = serializers.CharField()
    problems = ProblemSerializer(many=True)


def body(code: str, detail: str, problems: Sequence[Problem] = ()) -> dict[str, Any]:
    # A message may quote a key of the request, which can hold anything, half a surrogate pair included.
    problems = [Problem(clean_text(one.field), clean_text(one.message)) for one in problems]
    return dict(ErrorSerializer({"code": code, "detail": clean_text(detail), "problems": problems}).data)


def as_refusal(error: InputError | exceptions.ValidationError | Refused) -> Refused:
    if isinstance(error, exceptions.ValidationError):
        return Refused(*_flatten(error.detail, ""))
    return error if isinstance(error, Refused) else Refused.of(error)


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError | exceptions.ValidationError):
        error = as_refusal(error)
    elif isinstance(error, RecursionError):
        error = Refused(_("The request is nested too deeply."))
    if isinstance(error, Refused):
        detail = " ".join(f"{p.field}: {p.message}" if p.field else p.message for p in error.problems[:5])
        return Response(body(error.code, detail, error.problems), status=400 if error.code == "invalid" else 409)
    response = exception_handler(error, context)
    if response is not None:
        code = _CODES.get(response.status_code) or getattr(error, "default_code", "error")
        response.data = body(str(code), str(response.data["detail"]))
    return response


def _flatten(detail: Any, path: str) -> Iterator[Problem]:
    if isinstance(detail, dict):
        for key, item in detail.items():
            yield from _flatten(item, path if key == "non_field_errors" else f"{path}.{key}".lstrip("."))
    elif isinstance(detail, list):
        for index, item in enumerate(detail):
            yield from _flatten(item, path if isinstance(item, str) else f"{path}.{index}".lstrip("."))
    else:
        yield Problem(path, str(detail))
