"""The addresses of the pages and of the API."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from interpretation.common.routes import routes_for
from interpretation.laboratory.api.samples import SampleViewSet
from interpretation.laboratory.views import fitting, rocks, samples
from interpretation.models import Sample, Survey

urlpatterns = [
    path("surveys/<int:pk>/samples/", samples.sample_list, name="samples"),
    path("surveys/<int:pk>/samples/new/", samples.new_sample, name="new-sample"),
    path("surveys/<int:pk>/archie/", samples.archie_page, name="archie"),
    path("surveys/<int:pk>/geochemistry/", rocks.geochemistry_page, name="geochemistry"),
    path("surveys/<int:pk>/ages/", rocks.ages_page, name="ages"),
    path("samples/<int:pk>/", samples.sample_page, name="sample"),
    path("samples/<int:pk>/edit/", samples.edit_sample, name="edit-sample"),
    *routes_for("fit", fitting.fit, (Survey, Sample)),
]

router = SimpleRouter()
router.register("samples", SampleViewSet)
