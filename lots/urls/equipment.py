from django.urls import path

from lots.views import equipment

urlpatterns = [
    path("equipment/", equipment.equipment_list, name="equipment-list"),
    path("equipment/new/", equipment.new_equipment, name="equipment-new"),
    path("equipment/<int:pk>/", equipment.equipment_page, name="equipment-page"),
    path("equipment/<int:pk>/edit/", equipment.edit_equipment, name="equipment-edit"),
    path("equipment/<int:pk>/calibrations/new/", equipment.new_calibration, name="calibration-new"),
    path("calibrations/<int:pk>/edit/", equipment.edit_calibration, name="calibration-edit"),
    path("calibrations/<int:pk>/void/", equipment.void_calibration, name="calibration-void"),
    path("calibrations/<int:pk>/restore/", equipment.restore_calibration, name="calibration-restore"),
]
