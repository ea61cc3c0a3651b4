"""Starting, repeating and cancelling runs. An empty POST takes the defaults."""

from collections.abc import Callable, Collection
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from compute.constants import Document
from compute.kinds.base import Kind
from interpretation.common.access import fetch
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.views import Request, page, posted, refusals, way_back, whole_number
from interpretation.models import (
    Role,
    Run,
    Survey,
    SurveyRecord,
)
from interpretation.runs import remedies, starting


def launch_form(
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
    """Show the form of a kind's settings, and start a run when it is valid.

    Parameters
    ----------
    request
        Its `like` names an earlier run, whose settings fill the form.
    scope
        The record that the run is started from.
    start
        Takes the checked settings and starts the run. Its `InputError` is shown on the form.
    back
        The address to return to.
    words
        The button's `verb`, the `lead` under the heading, and perhaps a `heading`.
    offered
        The methods and circumstances whose settings the form shows.
    preset
        Fills the form if there is no earlier run.
    follow
        Go on to the run that `start` returns, instead of back.
    """
    earlier = whole_number(request.GET.get("like"))
    carried = starting.settings_to_repeat(fetch(request.user, Run, earlier)) if earlier else {}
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


def launch_study(
    request: Request, survey: Survey, kind: Kind, preset: Document | None = None
) -> HttpResponse:
    """Show the form of a kind that takes no data, filled with `preset` or else its defaults."""
    return launch_form(
        request,
        survey,
        kind,
        lambda settings: starting.start(survey, request.user, kind.name, settings, []),
        back=reverse("runs", args=[survey.pk]),
        words={"verb": "Start", "heading": kind.title, "lead": kind.description},
        preset=preset or kind.settings().model_dump(mode="json"),
        follow=True,
    )


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    for run in survey.runs.filter(
        pk__in=[whole_number(text) for text in request.POST.getlist("run")]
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
def remedy(request: Request, pk: int) -> HttpResponse:
    """Apply the remedy of a finding: at one station or sample, or wherever the run has it."""
    run = fetch(request.user, Run, pk, Role.EDITOR)
    station, sample, point = (
        whole_number(request.POST.get(name)) for name in ("station", "sample", "point")
    )
    with refusals(request):
        first, *others = remedies.apply(
            run,
            request.user,
            request.POST.get("code", ""),
            request.POST.get("remedy", ""),
            stations=[station] if station else [],
            sample=sample,
            point=point,
        )
        shown = reverse("runs", args=[run.survey_id]) if others else first
        return redirect(way_back(request) or shown)
    return redirect(way_back(request) or run)
