from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from common.forms.installation import SettingsForm
from common.models import Installation, Role
from common.services.files import read_upload
from common.services.installation import change_settings
from common.views.pages import actor, form_page, needs, posted


@needs(Role.ADMINISTRATOR)
def settings_page(request: HttpRequest) -> HttpResponse:
    def save(logo: Any, **values: Any) -> Installation:
        return change_settings(actor=actor(request), logo=read_upload(logo, "logo") if logo else None, **values)

    installation = Installation.current()
    form = SettingsForm(**posted(request), instance=installation, initial={"logo": None})
    if not installation.logo_id:
        del form.fields["remove_logo"]
    history_of = None if installation._state.adding else installation
    return form_page(
        request,
        form,
        save,
        title=_("Settings"),
        button=_("Save"),
        done=_("Saved."),
        template="common/settings.html",
        history_of=history_of,
        certificate=settings.SIGNING_CERTIFICATE,
    )
