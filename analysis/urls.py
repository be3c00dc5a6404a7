from django.urls import path
from rest_framework.routers import SimpleRouter

from analysis import views
from analysis.api import calculator_view, study_view
from analysis.calculators import CALCULATORS
from analysis.studies import STUDIES

urlpatterns = [
    path("calculators/", views.calculator_list, name="calculators"),
    path("calculators/<slug:name>/", views.calculator, name="calculator"),
    path("tests/<int:pk>/analysis/<slug:name>/", views.study, {"of": "test"}, name="test-analysis"),
    path("types/<int:pk>/analysis/<slug:name>/", views.study, {"of": "type"}, name="type-analysis"),
]

api = SimpleRouter()
for name, one in CALCULATORS.items():
    api.register(f"calculations/{name}", calculator_view(one), f"calculation-{name}")
for name, one in STUDIES.items():
    api.register(f"analyses/{name}", study_view(one), f"analysis-{name}")
