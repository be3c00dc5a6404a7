from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from common.api.errors import ErrorSerializer


class Schema(AutoSchema):
    """Adds the error answers that any route may give."""

    def get_override_parameters(self) -> list[Any]:
        about = "Any text unique to this request. Sent again with the same key, it is answered again but not redone."
        key = OpenApiParameter("Idempotency-Key", str, OpenApiParameter.HEADER, description=about)
        return [*super().get_override_parameters(), *[key] * (self.method in ("POST", "PATCH"))]

    def _is_list_view(self, serializer: Any = None) -> bool:
        return not getattr(self.view, "single", False) and bool(super()._is_list_view(serializer))

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        responses: dict[str, Any] = super()._get_response_bodies(direction)
        for status in ("4XX", "503"):
            responses[status] = self._get_response_for_code(ErrorSerializer, status, ["application/json"], direction)
        return responses


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "common.api.access.TokenAuthentication"
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token <your token>`"}
