from django.urls import path

from lots.views import grid, typing_aids

urlpatterns = [
    path("tests/<int:pk>/readouts/new/", grid.readout_grid, name="readout-new"),
    path("tests/<int:pk>/readouts/judge/", grid.judge_grid, name="readout-judge"),
    path("tests/<int:pk>/readouts/paste/", typing_aids.paste_block, name="readout-paste"),
    path("tests/<int:pk>/readouts/find/", typing_aids.find_specimen, name="readout-find"),
    path("tests/<int:pk>/readouts/<int:readout_pk>/", grid.readout_grid, name="readout"),
]
