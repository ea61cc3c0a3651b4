"""The addresses of the pages and of the API."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from interpretation.geology.api.records import BoreholeViewSet, SectionViewSet, UnitViewSet
from interpretation.geology.views import boreholes, dips, maps, section_tests, sections, units

urlpatterns = [
    path("surveys/<int:pk>/units/", units.unit_list, name="units"),
    path("surveys/<int:pk>/units/new/", units.new_unit, name="new-unit"),
    path("surveys/<int:pk>/descriptions/", units.map_descriptions, name="map-descriptions"),
    path("units/<int:pk>/", units.unit_page, name="unit"),
    path("surveys/<int:pk>/boreholes/", boreholes.borehole_list, name="boreholes"),
    path("surveys/<int:pk>/boreholes/new/", boreholes.new_borehole, name="new-borehole"),
    path("boreholes/<int:pk>/", boreholes.borehole_page, name="borehole"),
    path("boreholes/<int:pk>/edit/", boreholes.edit_borehole, name="edit-borehole"),
    path("profiles/<int:pk>/sections/new/", sections.new_section, name="new-section"),
    path("sections/<int:pk>/", sections.section_page, name="section"),
    path("sections/<int:pk>/picture.svg", sections.section_picture, name="section-picture"),
    path("sections/<int:pk>/edit/", sections.edit_section, name="edit-section"),
    path("sections/<int:pk>/compare/", sections.compare, name="compare"),
    path("sections/<int:pk>/revert/", sections.restore_revision, name="revert-section"),
    path("sections/<int:pk>/copy/", sections.copy_section, name="copy-section"),
    path("sections/<int:pk>/accept/", sections.accept_section, name="accept-section"),
    path("sections/<int:pk>/test/", section_tests.test, name="test-section"),
    path("sections/<int:pk>/adopt-fit/", section_tests.adopt_fit, name="adopt-fit"),
    path("surveys/<int:pk>/model-3d/", section_tests.model_3d, name="model-3d"),
    path("surveys/<int:pk>/dipping-layer/", dips.study_dips, name="study-dips"),
    path("surveys/<int:pk>/maps/", maps.map_page, name="maps"),
    path("surveys/<int:pk>/fence/", maps.fence_page, name="fence"),
]

router = SimpleRouter()
router.register("units", UnitViewSet)
router.register("boreholes", BoreholeViewSet)
router.register("sections", SectionViewSet)
