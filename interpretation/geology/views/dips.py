"""The dipping-layer study: its form, and what its page shows."""

from django.http import HttpResponse

from compute.kinds.dipping_layer import DIPPING_LAYER
from compute.results.modelling import DippingLayerResult
from interpretation.common.access import fetch
from interpretation.common.views import Request, whole_number
from interpretation.geology import dips
from interpretation.geology.figures.dips import case_figure, dips_figure
from interpretation.models import Role, Run, State, Survey
from interpretation.runs.views.launching import launch_study
from interpretation.runs.views.registry import Contents


def study_dips(request: Request, pk: int) -> HttpResponse:
    return launch_study(request, fetch(request.user, Survey, pk, Role.EDITOR), DIPPING_LAYER)


def study_contents(request: Request, run: Run) -> Contents:
    """Show all the dips, and the section of the `case` that the address names."""
    if run.state != State.DONE:
        return Contents()
    study, case = DippingLayerResult.load(run.result), whole_number(request.GET.get("case"))
    figures = [dips_figure(study, run.get_absolute_url()), case_figure(study, case)]
    return Contents(figures, dips.verdict(study))
