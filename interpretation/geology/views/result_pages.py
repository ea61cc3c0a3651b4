"""The result pages of the kinds that test drawings and study dips."""

from compute.kinds.dipping_layer import DIPPING_LAYER
from compute.kinds.fit_section import FIT_SECTION
from compute.kinds.section_test import TEST_SECTION
from compute.kinds.volume_test import TEST_VOLUME
from interpretation.geology.views import dips, modelled
from interpretation.runs.views.registry import Menu, ResultPage

GEOLOGY_PAGES = (
    ResultPage(
        TEST_SECTION, modelled.section_test_contents, modelled.TEMPLATE, started_at="test-section"
    ),
    ResultPage(
        FIT_SECTION, modelled.section_fit_contents, modelled.TEMPLATE, started_at="test-section"
    ),
    ResultPage(TEST_VOLUME, modelled.model_contents, modelled.TEMPLATE, started_at="model-3d"),
    ResultPage(DIPPING_LAYER, dips.study_contents, started_at="study-dips", menu=Menu.MODELS),
)
