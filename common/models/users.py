from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import check_password, make_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common import rate_units
from common.chain.recording import recording
from common.models.recorded import Recorded, RecordedQuerySet


class Role(models.TextChoices):
    """Each role may do all that the ones before it may."""

    VIEWER = "viewer", _("viewer")
    TECHNICIAN = "technician", _("technician")
    ENGINEER = "engineer", _("engineer")
    ADMINISTRATOR = "administrator", _("administrator")


class UserManager(BaseUserManager["User"]):
    _queryset_class = RecordedQuerySet


class User(Recorded, AbstractBaseUser):
    username = models.CharField(_("user name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(_("full name"), max_length=150, help_text=_("Printed where this person signs."))
    email = models.EmailField(_("email"), blank=True, help_text=_("Engineers get their reminders here."))
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.VIEWER)
    language = models.CharField(_("language"), max_length=5, blank=True, choices=[("en", "English"), ("hu", "Magyar")])
    rate_unit = models.CharField(
        _("failure rates in"),
        max_length=10,
        blank=True,
        default="",
        choices=rate_units.CHOICES,
    )
    is_active = models.BooleanField(_("may sign in"), default=True)
    email_unconfirmed = models.BooleanField(_("email changed without the password"), default=False)
    sign_on_issuer = models.CharField(_("sign-on provider"), max_length=500, blank=True, default="")
    sign_on_subject = models.CharField(_("identifier at the provider"), max_length=255, blank=True, default="")
    # Unlike a user whom an administrator switched off, this one is let in again when the groups allow it.
    lost_groups = models.BooleanField(_("switched off for lack of a group"), default=False)

    USERNAME_FIELD = "username"
    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="user_role_known"),
            models.UniqueConstraint(
                fields=["sign_on_issuer", "sign_on_subject"],
                condition=~models.Q(sign_on_subject=""),
                name="one_user_for_an_identity",
            ),
        ]

    def __str__(self) -> str:
        return self.name or self.username

    def get_absolute_url(self) -> str:
        return reverse("user-edit", args=[self.pk])

    def check_password(self, raw_password: str | None) -> bool:
        """Django hashes a password anew once its hasher has grown stronger. That is a write, so it is chained."""

        def hash_anew(raw_password: str) -> None:
            stronger = make_password(raw_password)
            with recording():
                if User.objects.filter(pk=self.pk, password=self.password).update(password=stronger):
                    self.password = stronger

        return check_password(raw_password, self.password, hash_anew)

    def has_role(self, role: str) -> bool:
        return self.is_active and Role.values.index(self.role) >= Role.values.index(role)

    @property
    def signs_on(self) -> bool:
        """Through the OpenID provider, and never with a password."""
        return bool(self.sign_on_subject)

    @property
    def is_technician(self) -> bool:
        return self.has_role(Role.TECHNICIAN)

    @property
    def is_engineer(self) -> bool:
        return self.has_role(Role.ENGINEER)

    @property
    def is_staff(self) -> bool:
        return self.has_role(Role.ADMINISTRATOR)

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_staff

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff


class ApiToken(Recorded):
    """Only the hash is kept; the token itself is shown once."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name
