from django.urls import path
from rest_framework.routers import SimpleRouter

from reports import views

urlpatterns = [path("tests/<int:pk>/report/", views.endurance_draft, name="test-report")]

api = SimpleRouter()
