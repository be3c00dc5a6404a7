from base64 import b32encode
from typing import ClassVar
from urllib.parse import quote, urlencode

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_otp.models import Device, DeviceManager, ThrottlingMixin
from django_otp.oath import TOTP

from common.hashing import sha256
from common.models.recorded import Recorded, RecordedQuerySet
from common.models.users import User


def _plain(code: str) -> str:
    return "".join(code.split()).replace("-", "").lower()


def recovery_hash(code: str) -> str:
    """The codes are long and random, so that a quick hash is enough."""
    return sha256(_plain(code).encode(errors="replace"))


class AuthenticatorManager(DeviceManager):
    _queryset_class = RecordedQuerySet


class Authenticator(Recorded, ThrottlingMixin, Device):
    """A user's authenticator app, with their recovery codes.

    django-otp's own two tables would keep the recovery codes readable, and throttle each kind of code apart.
    """

    user = models.OneToOneField(User, models.PROTECT, related_name="+", verbose_name=_("user"))
    name = confirmed = None
    key = models.CharField(max_length=40)
    # The 30 seconds to which the last accepted code belonged. Only later codes are taken.
    last_step = models.BigIntegerField(default=-1)
    recovery_hashes = models.JSONField(default=list)

    objects: ClassVar[AuthenticatorManager] = AuthenticatorManager()

    def __str__(self) -> str:
        return str(self.user)

    def get_throttle_factor(self) -> int:
        return 1

    @property
    def typed_key(self) -> str:
        return b32encode(bytes.fromhex(self.key)).decode()

    def address(self, issuer: str) -> str:
        """What the QR code holds. A colon would end the issuer's name early."""
        issuer = issuer.replace(":", " ")
        query = urlencode({"secret": self.typed_key, "issuer": issuer}, quote_via=quote)
        return f"otpauth://totp/{quote(issuer, safe='')}:{quote(self.user.username, safe='')}?{query}"

    def spend_app_code(self, code: str) -> bool:
        """The codes before and after the present one pass too, since clocks differ. The caller saves."""
        digits, totp = _plain(code), TOTP(bytes.fromhex(self.key))
        if not (len(digits) == 6 and digits.isdecimal()):
            return False
        totp.time = totp.time  # Fixes the moment, so that the step noted is the step that matched.
        if not totp.verify(int(digits), tolerance=1, min_t=self.last_step + 1):
            return False
        self.last_step = totp.t()
        return True

    def spend_recovery_code(self, code: str) -> bool:
        if (found := recovery_hash(code)) not in self.recovery_hashes:
            return False
        self.recovery_hashes.remove(found)
        return True
