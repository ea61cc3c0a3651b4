"""Version 1 of the API."""

from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from interpretation.datasets.api import datasets, presets, recordings
from interpretation.geology.api import records
from interpretation.history import api
from interpretation.laboratory.api.samples import SampleViewSet
from interpretation.runs.api import queue, runs
from interpretation.surveys.api import administration, places, surveys, terrain
from interpretation.surveys.api.outlines import OutlineViewSet
from interpretation.team.api import accounts, discussion
from interpretation.team.api.members import LinkViewSet, MembershipViewSet

router = SimpleRouter()
router.register("surveys", surveys.SurveyViewSet)
router.register("memberships", MembershipViewSet)
router.register("activities", api.ActivityViewSet)
router.register("changes", api.ChangeViewSet)
router.register("files", datasets.SourceFileViewSet)
router.register("stations", places.StationViewSet)
router.register("profiles", places.ProfileViewSet)
router.register("datasets", datasets.DatasetViewSet)
router.register("recordings", recordings.RecordingViewSet)
router.register("runs", runs.RunViewSet)
router.register("units", records.UnitViewSet)
router.register("boreholes", records.BoreholeViewSet)
router.register("samples", SampleViewSet)
router.register("sections", records.SectionViewSet)
router.register("outlines", OutlineViewSet)
router.register("layers", terrain.LayerViewSet)
router.register("threads", discussion.ThreadViewSet)
router.register("comments", discussion.CommentViewSet)
router.register("notifications", discussion.NotificationViewSet)
router.register("links", LinkViewSet)
router.register("presets", presets.PresetViewSet)
router.register("mappings", presets.MappingViewSet)
router.register("tokens", accounts.TokenViewSet)
router.register("accounts", accounts.AccountViewSet)
router.register("all-surveys", administration.SiteSurveyViewSet, basename="site-survey")
router.register("audit", accounts.AuditViewSet)

app_name = "api"
urlpatterns = [
    *router.urls,
    path("kinds/", runs.kinds, name="kinds"),
    path("queue/", queue.queue_state, name="queue"),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
]
