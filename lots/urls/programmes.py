from django.urls import path

from lots.views import programmes

urlpatterns = [
    path("types/new/<slug:programme>/", programmes.new_type, name="programme-type-new"),
    path("types/<int:pk>/copy/", programmes.copy_type, name="type-copy"),
    path("lots/<int:pk>/start-programme/", programmes.start, name="programme-start"),
]
