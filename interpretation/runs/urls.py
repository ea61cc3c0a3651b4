"""The addresses of the pages and of the API."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from interpretation.common.routes import routes_for
from interpretation.models import Profile, Sample, Station, Survey
from interpretation.runs.api.runs import RunViewSet
from interpretation.runs.views import calculations, launching, runs

urlpatterns = [
    path("stations/<int:pk>/appraise/", launching.appraise, name="appraise"),
    path("queue/", runs.queue_page, name="queue"),
    path("surveys/<int:pk>/runs/", runs.run_list, name="runs"),
    path("surveys/<int:pk>/runs/progress/", runs.progress, name="progress"),
    path("surveys/<int:pk>/calculate/", calculations.calculate, name="calculate"),
    path("surveys/<int:pk>/feasibility/", launching.study, name="study"),
    path("surveys/<int:pk>/dipping-layer/", launching.study_dips, name="study-dips"),
    path("surveys/<int:pk>/runs/cancel/", launching.cancel, name="cancel"),
    path("profiles/<int:pk>/refresh/", launching.refresh, name="refresh-profile"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("runs/<int:pk>/repeat/", launching.repeat, name="repeat"),
    path("runs/<int:pk>/job.json", runs.job_file, name="job"),
    *routes_for("invert", launching.invert, (Survey, Profile, Station)),
    *routes_for("fit", launching.fit, (Survey, Sample)),
]

router = SimpleRouter()
router.register("runs", RunViewSet)
