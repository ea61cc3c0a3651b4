"""Raw records: the list with its import, calibration, and keeping what a run gave."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from compute.kinds import KINDS
from interpretation.common.access import fetch
from interpretation.common.forms.settings import described
from interpretation.common.views import (
    Request,
    page,
    posted,
    refusals,
    way_back,
    whole_number,
)
from interpretation.common.wording import counted
from interpretation.datasets.forms.recordings import CalibrationForm
from interpretation.models import Role, Run, State, Station, Survey
from interpretation.runs import starting
from interpretation.soundings import processing
from interpretation.soundings.figures.transients import check_figure
from interpretation.soundings.processing import CALIBRATE

KINDS_SHOWN = (*processing.KINDS.values(), CALIBRATE)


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
