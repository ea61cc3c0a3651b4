"""The addresses of the pages and of the API."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from interpretation.runs.api.runs import RunViewSet
from interpretation.runs.views import calculations, launching, runs

urlpatterns = [
    path("queue/", runs.queue_page, name="queue"),
    path("surveys/<int:pk>/runs/", runs.run_list, name="runs"),
    path("surveys/<int:pk>/runs/progress/", runs.progress, name="progress"),
    path("surveys/<int:pk>/calculate/", calculations.calculate, name="calculate"),
    path("surveys/<int:pk>/runs/cancel/", launching.cancel, name="cancel"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("runs/<int:pk>/repeat/", launching.repeat, name="repeat"),
    path("runs/<int:pk>/remedy/", launching.remedy, name="remedy"),
    path("runs/<int:pk>/job.json", runs.job_file, name="job"),
]

router = SimpleRouter()
router.register("runs", RunViewSet)
