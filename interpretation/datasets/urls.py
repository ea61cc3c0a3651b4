"""The addresses of the pages and of the API."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from interpretation.datasets.api.datasets import DatasetViewSet, SourceFileViewSet
from interpretation.datasets.api.presets import MappingViewSet, PresetViewSet
from interpretation.datasets.api.recordings import RecordingViewSet
from interpretation.datasets.views import datasets, imports, regrouping
from interpretation.datasets.views.recordings import recording_list

urlpatterns = [
    path("surveys/<int:pk>/import/", imports.import_files, name="import"),
    path("surveys/<int:pk>/import/progress/", imports.progress, name="import-progress"),
    path("files/<int:pk>/", datasets.source_file, name="source-file"),
    path("stations/<int:pk>/data/", datasets.edit_soundings, name="edit-data"),
    path("stations/<int:pk>/split/", regrouping.split_station, name="split-station"),
    path("stations/<int:pk>/merge/", regrouping.merge_station, name="merge-station"),
    path("surveys/<int:pk>/recordings/", recording_list, name="recordings"),
    path("datasets/<int:pk>/edit/", datasets.edit_spectrum, name="edit-spectrum"),
]

router = SimpleRouter()
router.register("files", SourceFileViewSet)
router.register("datasets", DatasetViewSet)
router.register("recordings", RecordingViewSet)
router.register("presets", PresetViewSet)
router.register("mappings", MappingViewSet)
