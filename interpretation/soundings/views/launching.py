"""Starting 1D inversions, appraisals and feasibility studies."""

from itertools import zip_longest
from urllib.parse import urlencode

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from compute.constants import Document
from compute.data.earth import LayeredEarth
from compute.kinds.appraise_1d import APPRAISE_1D
from compute.kinds.feasibility import FEASIBILITY
from compute.kinds.invert_1d import INVERT_1D
from compute.methods.capabilities import GATES, IMPEDANCES
from interpretation.common.access import fetch
from interpretation.common.views import Request, refusals, way_back, whole_number
from interpretation.datasets import selection
from interpretation.models import (
    Borehole,
    Profile,
    Role,
    Station,
    Survey,
)
from interpretation.runs import starting
from interpretation.runs.views.launching import launch_form, launch_study
from interpretation.soundings import modelling, station_models


def invert(request: Request, pk: int, model: type[selection.Scope]) -> HttpResponse:
    """Invert a station, a profile or a whole survey."""
    scope = fetch(request.user, model, pk, Role.EDITOR)
    assert isinstance(scope, selection.Scope)
    offered = selection.offered(selection.datasets_of(scope))
    method = selection.choose(offered, request.GET["method"]) if "method" in request.GET else None
    key, subject = (method.key, f"{method.label} data") if method else (None, "Each method")
    lead = f"{subject}, jointly." if method and method.joint else f"{subject}."
    return launch_form(
        request,
        scope,
        INVERT_1D,
        lambda settings: starting.start_on(scope, request.user, INVERT_1D.name, settings, key),
        back=scope.get_absolute_url() + (f"?{urlencode({'method': key})}" if key else ""),
        words={"verb": "Invert", "lead": lead},
        offered=_circumstances(scope, method, offered),
    )


def _circumstances(
    scope: selection.Scope, method: selection.Method | None, offered: list[selection.Method]
) -> set[str]:
    """Return the methods, and whatever else makes further settings worth offering."""
    parts = set(method.parts if method else [offer.key for offer in offered if not offer.joint])
    holds = {
        "joint": method and method.joint,
        "profile": not isinstance(scope, Station),
        "transients": parts.intersection(GATES.methods()),
        "azimuth": parts.intersection(IMPEDANCES.methods())
        and any("RMT" in offer.label for offer in offered),
    }
    return parts | {name for name in holds if holds[name]}


def appraise(request: Request, pk: int) -> HttpResponse:
    """Appraise a station's model. Unless the form says otherwise, as it was inverted."""
    station = fetch(request.user, Station, pk, Role.EDITOR)
    offered = selection.offered(selection.datasets_of(station))
    method = selection.choose(offered, request.GET.get("method"))
    if method is None:
        raise Http404
    solution, inherited = station_models.current([station], method.key).get(pk), {}
    if solution:
        names = APPRAISE_1D.settings.model_fields.keys() - {"layers", "start", "priors"}
        inherited = {
            name: value for name, value in solution.part.run.settings.items() if name in names
        }
        inherited["layers"] = None if solution.smooth else len(solution.earth.resistivity)

    def start(settings: Document) -> None:
        chosen = settings if "samples" in request.POST else inherited
        if solution and not solution.smooth and chosen["layers"] == inherited["layers"]:
            chosen = chosen | {"start": solution.values.model.dump()}
        starting.start_on(station, request.user, APPRAISE_1D.name, chosen, method.key)

    return launch_form(
        request,
        station,
        APPRAISE_1D,
        start,
        back=f"{reverse('uncertainty', args=[pk])}?{urlencode({'method': method.key})}",
        words={"verb": "Appraise", "lead": "Searches for other models that fit, and samples them."},
        offered=_circumstances(station, method, offered),
        preset=inherited,
    )


def study(request: Request, pk: int) -> HttpResponse:
    """Start a feasibility study, perhaps on the ground of a borehole or of the address."""
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    preset = FEASIBILITY.settings().model_dump(mode="json")
    with refusals(request):
        model = modelling.model_in(request.GET) if "resistivity" in request.GET else None
        if hole := whole_number(request.GET.get("borehole")):
            unknown = LayeredEarth(np.array([100.0]), np.zeros(0))
            model = modelling.model_at(fetch(request.user, Borehole, hole), unknown)
        if model:
            layers = zip_longest(model.thickness, model.resistivity)
            preset["ground"] = [
                {"thickness": thickness, "resistivity": resistivity}
                for thickness, resistivity in layers
            ]
            preset["target"] = max(min(2, len(model.thickness)), 1)
    return launch_study(request, survey, FEASIBILITY, preset)


@require_POST
def refresh(request: Request, pk: int) -> HttpResponse:
    """Invert again those stations of a profile whose data have changed, or that lack a verdict."""
    profile = fetch(request.user, Profile, pk, Role.EDITOR)
    with refusals(request):
        method, unjudged = request.POST.get("method", ""), "unjudged" in request.POST
        station_models.refresh(profile, request.user, method, unjudged=unjudged)
    return redirect(way_back(request) or profile)
