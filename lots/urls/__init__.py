from rest_framework.routers import SimpleRouter

from lots.api.endurance import EnduranceTestViewSet, ReadoutViewSet
from lots.api.equipment import CalibrationViewSet, EquipmentViewSet
from lots.api.lots import ComponentTypeViewSet, LotViewSet
from lots.api.programmes import LotProceduresViewSet, TypeProceduresViewSet
from lots.api.specifications import SpecificationViewSet
from lots.api.uploads import MappingViewSet, UploadViewSet
from lots.urls import endurance, equipment, files, grid, programmes, types

urlpatterns = [
    route for subject in (types, programmes, endurance, grid, files, equipment) for route in subject.urlpatterns
]

api = SimpleRouter()
api.register("types", ComponentTypeViewSet)
api.register("specifications", SpecificationViewSet)
api.register("lots", LotViewSet)
api.register("types", TypeProceduresViewSet, basename="type-procedures")
api.register("lots", LotProceduresViewSet, basename="lot-procedures")
api.register("tests", EnduranceTestViewSet)
api.register("readouts", ReadoutViewSet)
api.register("uploads", UploadViewSet)
api.register("mappings", MappingViewSet)
api.register("equipment", EquipmentViewSet)
api.register("calibrations", CalibrationViewSet)
