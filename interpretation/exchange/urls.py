"""The addresses of the pages."""

from django.urls import path

from interpretation.common.routes import routes_for
from interpretation.exchange.views import exports, reports
from interpretation.models import Profile, Section, Station, Survey

urlpatterns = [
    path("surveys/open/", exports.open_archive, name="open-archive"),
    path("profiles/<int:pk>/report/", reports.report, name="report"),
    *routes_for("export", exports.export, (Survey, Profile, Station, Section)),
]
