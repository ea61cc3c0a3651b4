"""Starting, repeating and cancelling runs. An empty POST takes the defaults."""

from collections.abc import Callable, Collection
from itertools import zip_longest
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from compute.constants import Document
from compute.data.earth import LayeredEarth
from compute.kinds import KINDS
from compute.kinds.appraise_1d import APPRAISE_1D
from compute.kinds.base import Kind
from compute.kinds.dipping_layer import DIPPING_LAYER
from compute.kinds.feasibility import FEASIBILITY
from compute.kinds.invert_1d import INVERT_1D
from interpretation.common.access import fetch
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.views import Request, page, posted, refusals, way_back, whole_number
from interpretation.datasets import selection
from interpretation.laboratory import samples
from interpretation.models import (
    Borehole,
    Profile,
    Role,
    Run,
    Sample,
    Station,
    Survey,
    SurveyRecord,
)
from interpretation.runs import starting
from interpretation.soundings import modelling, station_models


def invert(request: Request, pk: int, model: type[selection.Scope]) -> HttpResponse:
    """Invert a station, a profile or a whole survey."""
    scope = fetch(request.user, model, pk, Role.EDITOR)
    assert isinstance(scope, selection.Scope)
    offered = selection.offered(selection.datasets_of(scope))
    method = selection.choose(offered, request.GET["method"]) if "method" in request.GET else None
    key, subject = (method.key, f"{method.label} data") if method else (None, "Each method")
    return _launch(
        request,
        scope,
        INVERT_1D,
        lambda settings: starting.start_on(scope, request.user, INVERT_1D.name, settings, key),
        back=scope.get_absolute_url() + (f"?{urlencode({'method': key})}" if key else ""),
        words={
            "verb": "Invert",
            "lead": f"{subject}{', jointly' * bool(method and method.joint)}.",
        },
        offered=_circumstances(scope, method, offered),
    )


def _circumstances(
    scope: selection.Scope, method: selection.Method | None, offered: list[selection.Method]
) -> set[str]:
    """Return the methods, and whatever else makes further settings worth offering."""
    parts = set(method.parts if method else [each.key for each in offered if not each.joint])
    holds = {
        "joint": method and method.joint,
        "profile": not isinstance(scope, Station),
        "transients": parts & {"tem", "lotem"},
        "azimuth": "mt" in parts and any("RMT" in each.label for each in offered),
    }
    return parts | {name for name in holds if holds[name]}


def appraise(request: Request, pk: int) -> HttpResponse:
    """Appraise a station's model. Unless the form says otherwise, as it was inverted."""
    station = fetch(request.user, Station, pk, Role.EDITOR)
    offered = selection.offered(selection.datasets_of(station))
    method = selection.choose(offered, request.GET.get("method"))
    if method is None:
        raise Http404
    solution, carried = station_models.current([station], method.key).get(pk), {}
    if solution:
        names = APPRAISE_1D.settings.model_fields.keys() - {"layers", "start", "priors"}
        carried = {
            name: value for name, value in solution.part.run.settings.items() if name in names
        }
        carried["layers"] = None if solution.smooth else len(solution.earth.resistivity)

    def start(settings: Document) -> None:
        chosen = settings if "samples" in request.POST else carried
        if solution and not solution.smooth and chosen["layers"] == carried["layers"]:
            chosen = chosen | {"start": solution.values["model"]}
        starting.start_on(station, request.user, APPRAISE_1D.name, chosen, method.key)

    return _launch(
        request,
        station,
        APPRAISE_1D,
        start,
        back=f"{reverse('uncertainty', args=[pk])}?{urlencode({'method': method.key})}",
        words={"verb": "Appraise", "lead": "Searches for other models that fit, and samples them."},
        offered=_circumstances(station, method, offered),
        preset=carried,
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
            preset["ground"] = [{"thickness": each, "resistivity": value} for each, value in layers]
            preset["target"] = max(min(2, len(model.thickness)), 1)
    return _launch(
        request,
        survey,
        FEASIBILITY,
        lambda settings: starting.start(survey, request.user, FEASIBILITY.name, settings, []),
        back=reverse("runs", args=[pk]),
        words={"verb": "Start", "heading": FEASIBILITY.title, "lead": FEASIBILITY.description},
        preset=preset,
        follow=True,
    )


def study_dips(request: Request, pk: int) -> HttpResponse:
    survey, kind = fetch(request.user, Survey, pk, Role.EDITOR), DIPPING_LAYER
    return _launch(
        request,
        survey,
        kind,
        lambda settings: starting.start(survey, request.user, kind.name, settings, []),
        back=reverse("runs", args=[pk]),
        words={"verb": "Start", "heading": kind.title, "lead": kind.description},
        preset=kind.settings().model_dump(mode="json"),
        follow=True,
    )


def fit(request: Request, pk: int, model: type[Survey | Sample]) -> HttpResponse:
    """Fit the spectra of a sample, or of all samples."""
    scope = fetch(request.user, model, pk, Role.EDITOR)
    assert isinstance(scope, Survey | Sample)
    name = request.GET.get("kind", "fit-cole-cole")
    if name not in samples.FIT_KINDS:
        raise Http404
    single = f"{scope.get_absolute_url()}?kind={name}"
    return _launch(
        request,
        scope,
        KINDS[name],
        lambda settings: starting.start(
            scope.home, request.user, name, settings, samples.spectra_of(scope)
        ),
        back=single if isinstance(scope, Sample) else reverse("samples", args=[pk]),
        words={"verb": "Fit", "lead": KINDS[name].description},
        preset={"sampling": True} if name == "fit-cole-cole" else {},
    )


def _launch(
    request: Request,
    scope: SurveyRecord,
    kind: Kind,
    start: Callable[[Document], Any],
    *,
    back: str,
    words: Document,
    offered: Collection[str] = (),
    preset: Document | None = None,
    follow: bool = False,
) -> HttpResponse:
    earlier = whole_number(request.GET.get("like"))
    carried = fetch(request.user, Run, earlier).settings if earlier else {}
    form = SettingsForm(kind.settings, posted(request), methods=offered, initial=carried or preset)
    if form.is_valid():
        with refusals(form):
            started = start(form.settings.model_dump())
            return redirect(started if follow else back)
    # Settings that were carried over must not hide under "Advanced".
    defaults = kind.settings().model_dump(mode="json")
    adjusted = any(
        value != defaults.get(name)
        for name, value in carried.items()
        if name in form.fields or name == "constraints"
    )
    return page(
        request,
        "runs/launch.html",
        scope,
        (),
        scope=scope,
        form=form,
        back=back,
        adjusted=adjusted,
        **words,
    )


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    for run in survey.runs.filter(
        pk__in=[whole_number(each) for each in request.POST.getlist("run")]
    ):
        starting.cancel(run, request.user)
    return redirect(way_back(request) or survey)


@require_POST
def repeat(request: Request, pk: int) -> HttpResponse:
    """Run again with the same settings: the whole run, or one of its stations or samples."""
    run = fetch(request.user, Run, pk, Role.EDITOR)
    station, sample = (whole_number(request.POST.get(name)) for name in ("station", "sample"))
    with refusals(request):
        run = starting.repeat(run, request.user, [station] if station else [], sample)
    return redirect(way_back(request) or run)


@require_POST
def refresh(request: Request, pk: int) -> HttpResponse:
    profile = fetch(request.user, Profile, pk, Role.EDITOR)
    with refusals(request):
        station_models.refresh(profile, request.user, request.POST.get("method", ""))
    return redirect(way_back(request) or profile)
