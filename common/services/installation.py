import io
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import Installation, Role, User
from common.presence import require_presence
from common.services.base import assign, lock_installation, save_logged, service, snapshot
from common.services.files import keep_file

GUARDS = ("password_when_signing", "second_factor_required")
SETTINGS_FIELDS = ("issuer_name", "issuer_address", "separate_approver", *GUARDS)
LOGO_PIXELS = (840, 300)


@service(Role.ADMINISTRATOR)
def change_settings(
    *, actor: User, logo: bytes | None = None, remove_logo: bool = False, **values: Any
) -> Installation:
    installation = lock_installation()
    before = snapshot(installation)
    assign(installation, values, SETTINGS_FIELDS)
    if any(before[name] and not getattr(installation, name) for name in GUARDS):
        require_presence()
    if logo is not None or remove_logo:
        installation.logo = None if logo is None else keep_file(actor, "logo.png", _as_png(logo))
    save_logged(actor, gettext_noop("Settings changed"), installation, before)
    return installation


def _as_png(content: bytes) -> bytes:
    """Drawn anew on white, so that only pixels reach a page or a PDF/A."""
    from PIL import Image

    out = io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            if image.width * image.height > 25_000_000:
                raise ValueError
            image.thumbnail(LOGO_PIXELS)
            white = Image.new("RGBA", image.size, "white")
            Image.alpha_composite(white, image.convert("RGBA")).convert("RGB").save(out, "PNG", icc_profile=None)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise Refused(
            _("The logo must be a PNG or JPEG picture of at most 25 million pixels."), field="logo"
        ) from error
    return out.getvalue()
