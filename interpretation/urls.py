"""The pages, the result pages and version 1 of the API, gathered from every subject."""

from django.urls import include, path
from drf_spectacular.views import SpectacularSwaggerSplitView

from interpretation.common.api.document import DocumentView
from interpretation.datasets import urls as datasets
from interpretation.exchange import urls as exchange
from interpretation.geology import urls as geology
from interpretation.geology.views.result_pages import GEOLOGY_PAGES
from interpretation.history import urls as history
from interpretation.laboratory import urls as laboratory
from interpretation.laboratory.views.result_pages import LABORATORY_PAGES
from interpretation.runs import urls as runs
from interpretation.runs.api.queue import queue_state
from interpretation.runs.api.runs import kinds
from interpretation.runs.views import registry
from interpretation.soundings import urls as soundings
from interpretation.soundings.views.result_pages import SOUNDING_PAGES
from interpretation.surveys import urls as surveys
from interpretation.surveys.views.result_pages import SURVEY_PAGES
from interpretation.team import urls as team

_WITH_ENDPOINTS = (team, surveys, datasets, runs, laboratory, geology, history)
_SUBJECTS = (*_WITH_ENDPOINTS, soundings, exchange)

registry.register([*SURVEY_PAGES, *SOUNDING_PAGES, *LABORATORY_PAGES, *GEOLOGY_PAGES])

_API = [
    *(route for subject in _WITH_ENDPOINTS for route in subject.router.urls),
    path("kinds/", kinds, name="kinds"),
    path("queue/", queue_state, name="queue"),
    path("schema/", DocumentView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
]
urlpatterns = [
    path("api/v1/", include((_API, "api"))),
    *(route for subject in _SUBJECTS for route in subject.urlpatterns),
]
