"""Raw records: the list with its import, calibration, and keeping what a run gave."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from compute.kinds import KINDS
from interpretation.common.access import fetch
from interpretation.common.forms.settings import described
from interpretation.common.views import (
    Request,
    page,
    posted,
    refusals,
    role_for,
    way_back,
    whole_number,
)
from interpretation.common.wording import counted
from interpretation.datasets import recordings
from interpretation.datasets.forms.recordings import CalibrationForm, RecordingForm
from interpretation.models import Role, Run, State, Station, Survey
from interpretation.runs import starting
from interpretation.soundings import processing
from interpretation.soundings.figures.transients import check_figure
from interpretation.soundings.processing import CALIBRATE

KINDS_SHOWN = (*processing.KINDS.values(), CALIBRATE)


def recording_list(request: Request, pk: int) -> HttpResponse:
    """A refused import answers only with its problems, so that the browser keeps the files."""
    survey = fetch(request.user, Survey, pk, role_for(request))
    form, partly = RecordingForm(request.user, posted(request)), "HX-Request" in request.headers
    if form.is_valid():
        with refusals(form):
            options = recordings.options_with(
                request.user, form.cleaned_data["preset"], form.options
            )
            files, station = request.FILES.getlist("files"), form.cleaned_data["station"]
            stored, assumed = recordings.add(survey, request.user, files, options, station)
            messages.success(
                request, " ".join([f"Imported {counted(len(stored), 'raw record')}.", *assumed[:5]])
            )
            single = len({each.station_id for each in stored}) == 1
            address = stored[0].get_absolute_url() if single else request.path
            return HttpResponseClientRedirect(address) if partly else redirect(address)
    if partly and form.is_bound:
        return render(request, "datasets/recording_problems.html", {"form": form})
    listed = Paginator(recordings.of_scope(survey), 50).get_page(request.GET.get("page"))
    return page(request, "datasets/recordings.html", survey, form=form, recordings=listed)


def calibrate(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    form = CalibrationForm(survey, posted(request))
    if form.is_valid():
        with refusals(form):
            settings = form.settings.model_dump()
            return redirect(starting.start(survey, request.user, CALIBRATE, settings, form.inputs))
    return page(request, "soundings/processing/calibrate.html", survey, form=form)


@require_POST
def save_outcome(request: Request, pk: int) -> HttpResponse:
    """Save a run's soundings, or put its calibration into a preset."""
    run = fetch(request.user, Run, pk, Role.EDITOR)
    station = whole_number(request.POST.get("station"))
    with refusals(request):
        if run.kind == CALIBRATE:
            preset = processing.keep_calibration(run, request.user, request.POST.get("name", ""))
            messages.success(request, f"Saved in your preset {preset}.")
        else:
            saved = processing.save(
                run, request.user, [fetch(request.user, Station, station)] if station else ()
            )
            messages.success(
                request,
                f"Saved {counted(len(saved), 'dataset')}." if saved else "It is saved already.",
            )
            if saved and (station or "open" in request.POST):
                return redirect(saved[0])
    return redirect(way_back(request) or run)


def run_page(request: Request, run: Run) -> HttpResponse:
    checks = run.result["checks"] if run.kind == CALIBRATE and run.state == State.DONE else []
    figures = [
        check_figure(number, each) if "x" in each else None for number, each in enumerate(checks)
    ]
    parts = (
        run.parts.filter(station__deleted_at=None, station__isnull=False)
        .select_related("station")
        .defer("result")
    )
    rows = [
        (
            part,
            f"{reverse('processing', args=[part.station_id])}?method={part.method}&part={part.pk}",
        )
        for part in (parts[:500] if run.kind != CALIBRATE else ())
    ]
    return page(
        request,
        "soundings/processing/run.html",
        run,
        figures,
        run=run,
        rows=rows,
        checks=list(zip(checks, figures, strict=True)),
        presets=request.user.presets.values_list("name", flat=True),
        settings=list(described(KINDS[run.kind].settings, run.settings)),
        open_runs=[run] if run.is_open else [],
    )
