from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from common.admin import ReadOnlyAdmin, ServiceAdmin
from common.errors import Refused
from common.views.pages import actor
from lots import models
from lots.services import lots
from lots.services.approval import approve_test


@admin.register(models.ComponentType)
class ComponentTypeAdmin(ServiceAdmin):
    list_display = ["name", "maker", "technology"]
    search_fields = ["name", "maker"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        lots.change_type(actor=actor(request), component_type=obj, **form.cleaned_data)


@admin.register(models.Lot)
class LotAdmin(ServiceAdmin):
    list_display = ["number", "component_type", "made_on", "size", "rejected_on"]
    readonly_fields = ["component_type", "ratings", "rejected_on"]
    search_fields = ["number", "component_type__name"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        lots.change_lot(actor=actor(request), lot=obj, **form.cleaned_data)


@admin.register(models.EnduranceTest)
class EnduranceTestAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "lot", "purpose", "specimens", "hours", "status", "approved"]
    list_filter = ["status", "approved", "purpose"]
    search_fields = ["lot__number", "reference"]
    actions = ["approve"]

    @admin.action(description=_("Approve the selected tests"))
    def approve(self, request: HttpRequest, tests: QuerySet[models.EnduranceTest]) -> None:
        for test in tests:
            try:
                approve_test(actor=actor(request), test=test)
            except Refused as error:
                self.message_user(request, f"{test}: {error}", messages.ERROR)


admin.site.register(
    [
        models.Specification,
        models.AccelerationFactor,
        models.Readout,
        models.ReadingVersion,
        models.CountVersion,
        models.SpecimenNote,
        models.Stretch,
        models.Result,
        models.LastApproval,
        models.Disclosure,
        models.Equipment,
        models.Calibration,
        models.Failure,
        models.Upload,
        models.SavedMapping,
    ],
    ReadOnlyAdmin,
)
