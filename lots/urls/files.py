from django.urls import path

from lots.views import history, uploads

urlpatterns = [
    path("tests/<int:pk>/upload/", uploads.upload_readings, name="test-upload"),
    path("tests/<int:pk>/export/<str:name>", uploads.download, name="test-export"),
    path("imports/new/", history.upload_history, name="history-new"),
    path("imports/<int:pk>/", history.preview_history, name="history-upload"),
    path("uploads/<int:pk>/", uploads.preview_readings, name="upload"),
]
