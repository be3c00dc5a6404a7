from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import TextField
from reports.attachments.kinds import ENDINGS, limits


class AttachForm(Form):
    file = forms.FileField(
        label=_("File"), widget=forms.FileInput({"accept": ",".join(f".{ending}" for ending in ENDINGS)})
    )
    caption = TextField(
        label=_("Caption"), max_length=300, required=False, help_text=_("What it shows. A report prints this.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].help_text = limits()
