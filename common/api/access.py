from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from common.hashing import sha256
from common.models import ApiToken, Role, User
from common.presence import vouch
from common.services.base import require_role

# The provider does not say when someone leaves, so their tokens must not outlive their last sign-in for ever.
VOUCHED_FOR = timedelta(days=30)


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        valid = ApiToken.objects.select_related("user").filter(revoked_at=None, user__is_active=True)
        token = valid.filter(sha256=sha256(key.encode())).first()
        if token is None:
            raise exceptions.AuthenticationFailed(_("This token is unknown or revoked."))
        seen = token.user.last_login
        if token.user.signs_on and (seen is None or timezone.now() - seen > VOUCHED_FOR):
            raise exceptions.AuthenticationFailed(
                _(
                    "This token’s owner uses single sign-on and has not signed in for 30 days. "
                    "It works again once they do."
                )
            )
        vouch()
        return token.user, token


class HasRole(permissions.BasePermission):
    """Anyone signed in may read. Writing needs the view's `write_role`."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(request.user, User):
            return False
        if request.method not in permissions.SAFE_METHODS:
            require_role(request.user, getattr(view, "write_role", Role.ADMINISTRATOR))
        return True
