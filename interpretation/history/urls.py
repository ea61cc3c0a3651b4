"""The addresses of the pages and of the API."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from interpretation.common.history_fields import GROUPS
from interpretation.common.routes import routes_for
from interpretation.history import views
from interpretation.history.api import ActivityViewSet, ChangeViewSet

urlpatterns = [
    path("activities/<int:pk>/", views.activity_changes, name="activity-changes"),
    path("activities/<int:pk>/revert/", views.revert_activity, name="revert-activity"),
    path("changes/<int:pk>/revert/", views.revert_change, name="revert-change"),
    *routes_for("history", views.record_history, GROUPS),
]

router = SimpleRouter()
router.register("activities", ActivityViewSet)
router.register("changes", ChangeViewSet)
