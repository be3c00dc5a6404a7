"""What a password may not be, beyond Django's own validators."""

from typing import Any

from django.contrib.auth.password_validation import UserAttributeSimilarityValidator
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_LEAST_BESIDES_THE_NAME = 8


class UnlikeItsOwner(UserAttributeSimilarityValidator):
    """Django compares whole strings, and so passes a short name that is repeated or padded: "anna123456"."""

    def __init__(self) -> None:
        super().__init__(user_attributes=("username", "name", "email"))

    def validate(self, password: str, user: Any = None) -> None:
        super().validate(password, user)
        name, typed = getattr(user, "username", "").casefold(), password.casefold()
        rest = typed.replace(name, "").replace(name[::-1], "")
        if len(name) > 2 and rest != typed and len(rest) < _LEAST_BESIDES_THE_NAME:
            raise ValidationError(self.get_error_message(), code="password_too_similar")

    def get_error_message(self) -> str:
        return _("The password is too like the user name, the full name or the email address.")
