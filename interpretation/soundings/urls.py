"""The addresses of the pages."""

from django.urls import path

from interpretation.common.routes import routes_for
from interpretation.models import Profile, Station, Survey
from interpretation.soundings.views import (
    comparing,
    launching,
    modelling,
    processing,
    profiles,
    recordings,
    stations,
    tensors,
    two_dimensions,
)

urlpatterns = [
    path("stations/<int:pk>/", stations.station_page, name="station"),
    path("stations/<int:pk>/adopt/", stations.adopt, name="adopt"),
    path("stations/<int:pk>/model/", modelling.modelling_page, name="modelling"),
    path("stations/<int:pk>/model/fit/", modelling.trial, name="trial"),
    path("stations/<int:pk>/uncertainty/", modelling.uncertainty_page, name="uncertainty"),
    path("stations/<int:pk>/analysis/", tensors.station_page, name="analyse-station"),
    path("profiles/<int:pk>/analysis/", tensors.profile_page, name="analyse-profile"),
    path("profiles/<int:pk>/quality/", profiles.quality_page, name="quality"),
    path("profiles/<int:pk>/", profiles.profile_page, name="profile"),
    path("profiles/<int:pk>/picture.svg", profiles.profile_picture, name="profile-picture"),
    path("surveys/<int:pk>/calibrate/", recordings.calibrate, name="calibrate"),
    path("stations/<int:pk>/processing/", processing.processing_page, name="processing"),
    path("runs/<int:pk>/save/", recordings.save_outcome, name="save-outcome"),
    path("surveys/<int:pk>/runs/compare/", comparing.compare_runs, name="compare-runs"),
    path("surveys/<int:pk>/model-2d/", two_dimensions.model, name="model-2d"),
    path("profiles/<int:pk>/invert-2d/", two_dimensions.invert, name="invert-2d"),
    path("stations/<int:pk>/appraise/", launching.appraise, name="appraise"),
    path("surveys/<int:pk>/feasibility/", launching.study, name="study"),
    path("profiles/<int:pk>/refresh/", launching.refresh, name="refresh-profile"),
    *routes_for("invert", launching.invert, (Survey, Profile, Station)),
    *routes_for("correct", tensors.correct, (Profile, Station)),
]
