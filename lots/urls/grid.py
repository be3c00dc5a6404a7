from django.urls import path

from lots.views import grid

urlpatterns = [
    path("tests/<int:pk>/readouts/new/", grid.readout_grid, name="readout-new"),
    path("tests/<int:pk>/readouts/judge/", grid.judge_grid, name="readout-judge"),
    path("tests/<int:pk>/readouts/<int:readout_pk>/", grid.readout_grid, name="readout"),
]
