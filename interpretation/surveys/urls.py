"""The addresses of the pages and of the API."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from interpretation.common.routes import routes_for
from interpretation.surveys.api.administration import SiteSurveyViewSet
from interpretation.surveys.api.outlines import OutlineViewSet
from interpretation.surveys.api.places import ProfileViewSet, StationViewSet
from interpretation.surveys.api.surveys import SurveyViewSet
from interpretation.surveys.api.terrain import LayerViewSet
from interpretation.surveys.removal import MODELS
from interpretation.surveys.views import administration, outlines, places, removal, surveys, terrain

urlpatterns = [
    path("all-surveys/", administration.all_surveys, name="all-surveys"),
    path("", surveys.survey_list, name="surveys"),
    path("surveys/new/", surveys.new_survey, name="new-survey"),
    path("surveys/<int:pk>/", surveys.overview, name="survey"),
    path("surveys/<int:pk>/settings/", surveys.survey_settings, name="survey-settings"),
    path("surveys/<int:pk>/straighten/", surveys.straighten, name="straighten-survey"),
    path("stations/<int:pk>/edit/", places.edit_station, name="edit-station"),
    path("surveys/<int:pk>/profiles/new/", places.new_profile, name="new-profile"),
    path("profiles/<int:pk>/edit/", places.edit_profile, name="edit-profile"),
    path("surveys/<int:pk>/outlines/new/", outlines.new_outline, name="new-outline"),
    path("outlines/<int:pk>/", outlines.outline_page, name="outline"),
    path("surveys/<int:pk>/terrain/", terrain.terrain_page, name="terrain"),
    path("layers/<int:pk>/", terrain.layer_page, name="layer"),
    path("layers/<int:pk>/picture.png", terrain.layer_picture, name="layer-picture"),
    path("layers/<int:pk>/heights/", terrain.set_heights, name="layer-heights"),
    *routes_for("delete", removal.delete, MODELS),
    *routes_for("restore", removal.restore, MODELS),
]

router = SimpleRouter()
router.register("surveys", SurveyViewSet)
router.register("stations", StationViewSet)
router.register("profiles", ProfileViewSet)
router.register("outlines", OutlineViewSet)
router.register("layers", LayerViewSet)
router.register("all-surveys", SiteSurveyViewSet, basename="site-survey")
