"""Models and calculations that have no page of their own: their list, their form, their result."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from compute.constants import Document
from compute.data.records import SERIES
from compute.kinds import KINDS
from interpretation.common.access import fetch
from interpretation.common.figures.base import Figure
from interpretation.common.forms.settings import SettingsForm, described
from interpretation.common.views import Request, choice, page, posted, refusals, whole_number
from interpretation.common.wording import rounded, with_prefix
from interpretation.datasets import recordings, selection
from interpretation.datasets.selection import Scope
from interpretation.models import Role, Run, State, Survey
from interpretation.runs import starting
from interpretation.runs.figures.calculations import SHOWN
from interpretation.soundings.figures import modes

SEPARATION = "separate-modes"
KINDS_SHOWN = (*SHOWN, SEPARATION)
# Kinds by their group, with the route of those that have their own form.
_OFFERED = {
    "Plan and model": {
        "feasibility": "study",
        "forward-2d": "model-2d",
        "dipping-layer": "study-dips",
        "forward-anisotropic": "",
    },
    "Dense tippers and cores": {SEPARATION: "", "pulse-decay": ""},
    "Deep sounding": dict.fromkeys(
        ("sq-sounding", "vertical-gradient", "tidal-field", "tidal-channel"), ""
    ),
}


def calculate(request: Request, pk: int) -> HttpResponse:
    """Start a `kind`, on the data of a `profile`, a `station` or the whole survey."""
    survey, name = fetch(request.user, Survey, pk, Role.EDITOR), request.GET.get("kind")
    if name is None:
        groups = {
            group: [
                (KINDS[each], reverse(route, args=[pk]) if route else f"?kind={each}")
                for each, route in own.items()
            ]
            for group, own in _OFFERED.items()
        }
        return page(request, "runs/calculations.html", survey, groups=groups)
    if name not in KINDS_SHOWN:
        raise Http404
    scope: Any = survey
    for key, records in (("profile", survey.profiles), ("station", survey.stations)):
        if chosen := whole_number(request.GET.get(key)):
            scope = get_object_or_404(records.alive(), pk=chosen)
    kind, earlier = KINDS[name], whole_number(request.GET.get("like"))
    initial = {
        n: each.default for n, each in kind.settings.model_fields.items() if not each.is_required()
    }
    initial = kind.settings.model_construct(**initial).model_dump(mode="json") | {
        "sample": request.GET.get("sample", "")
    }
    initial |= get_object_or_404(survey.runs, pk=earlier, kind=name).settings if earlier else {}
    form = SettingsForm(kind.settings, posted(request), request.FILES or None, initial=initial)
    if form.is_valid():
        with refusals(form):
            run = starting.start(
                survey, request.user, name, form.settings.model_dump(), _inputs(scope, kind.methods)
            )
            if form.assumed:
                messages.info(request, " ".join(form.assumed))
            return redirect(run)
    lead = kind.description + f" It takes the data of {scope}." * bool(kind.methods)
    back = reverse("calculate", args=[pk]) if scope is survey else scope.get_absolute_url()
    words = {"verb": "Start", "heading": kind.title, "lead": lead}
    return page(request, "runs/launch.html", survey, scope=scope, form=form, back=back, **words)


def _inputs(scope: Scope, methods: tuple[str, ...]) -> Iterable[Any]:
    if SERIES in methods:
        return recordings.of_scope(scope).filter(method=SERIES)
    return (
        selection.datasets_of(scope)
        .filter(method__in=methods)
        .select_related("station")
        .defer("measured")
    )


def run_page(request: Request, run: Run) -> HttpResponse:
    figures, sentence, pills = list[Figure](), "", list[tuple[str, Document, str]]()
    if run.state == State.DONE and run.kind == SEPARATION:
        figures, sentence, pills = _separated(request, run.result)
    elif run.state == State.DONE:
        figures, sentence = SHOWN[run.kind](run)
    return page(
        request,
        "runs/calculation.html",
        run,
        figures,
        run=run,
        listed=figures,
        verdict=sentence,
        pills=pills,
        settings=list(described(KINDS[run.kind].settings, run.settings)),
        open_runs=[run] if run.is_open else [],
    )


def _separated(request: Request, result: Document) -> tuple[list[Figure], str, list]:
    periods = {
        str(n): with_prefix(1 / each["period"], "Hz") for n, each in enumerate(result["periods"])
    }
    period = result["periods"][int(key := choice(request, "frequency", periods))]
    pills = [("frequency", periods, key)] * (len(periods) > 1)
    values = period["rho"]["vlf"]
    sentence = (
        f"In a background of {rounded(period['background'])} Ωm, the tippers give "
        f"{rounded(min(values))} to {rounded(max(values))} Ωm."
    )
    if result["strike"] is not None:
        return [modes.profile_figure(result, period)], sentence, pills
    views = {"rho": "Resistivity", "phase": "Phase"}
    views |= {
        name: title for name, title in modes.ARROWS.items() if name.split()[0] in period["arrows"]
    }
    shown = [("show", views, view := choice(request, "show", views))]
    if view in modes.ARROWS:
        return [modes.arrows_figure(result, period, view)], sentence, shown + pills
    return [modes.maps_figure(result, view)], sentence, shown
