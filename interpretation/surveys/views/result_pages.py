"""The result page of the analysis of terrain."""

from compute.kinds.terrain import TERRAIN
from interpretation.runs.views.registry import ResultPage

SURVEY_PAGES = (ResultPage(TERRAIN),)
