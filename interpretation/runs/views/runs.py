"""Following runs, and looking at what they gave."""

import json

from django.core.paginator import Paginator
from django.db.models import Avg, Count, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from compute.constants import Document
from compute.kinds import KINDS
from interpretation.common import downloads
from interpretation.common.access import fetch
from interpretation.common.figures.colours import ColourScale
from interpretation.common.forms.settings import described
from interpretation.common.snapshots import snapshot
from interpretation.common.views import MOST_FOLLOWED, Request, page, whole_number
from interpretation.geology import dips
from interpretation.geology.figures.dips import case_figure, dips_figure
from interpretation.geology.views import section_tests
from interpretation.models import Part, Run, State, Survey, Worker
from interpretation.models.runs import OPEN
from interpretation.runs import queue, starting
from interpretation.runs.figures.runs import FIGURES
from interpretation.runs.views import calculations
from interpretation.soundings import sections_2d, station_models, stitching
from interpretation.soundings.figures.feasibility import detections
from interpretation.soundings.figures.solvers import solver_sentence
from interpretation.soundings.views import recordings
from interpretation.soundings.views.profiles import drawn_section
from interpretation.soundings.views.two_dimensions import inversion_page

_VERDICTS = {dips.KIND: dips.sentence, "forward-2d": solver_sentence}


@require_safe
@snapshot()
def run_list(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    runs = survey.runs.select_related("created_by").defer("result", "log")
    listed = Paginator(runs, 30).get_page(request.GET.get("page"))
    return page(
        request, "runs/list.html", survey, runs=listed, open_runs=runs.open()[:MOST_FOLLOWED]
    )


@require_safe
@snapshot()
def run_page(request: Request, pk: int) -> HttpResponse:
    run = fetch(request.user, Run, pk)
    if run.kind == sections_2d.KIND:
        return inversion_page(request, run)
    if run.kind in section_tests.KINDS_SHOWN or (
        run.kind == "forward-2d" and "time" in run.settings["system"]
    ):
        return section_tests.run_page(request, run)
    if run.kind in calculations.KINDS_SHOWN:
        return calculations.run_page(request, run)
    if run.kind in recordings.KINDS_SHOWN:
        return recordings.run_page(request, run)
    section, solutions = stitching.of_run(run, run.profile), station_models.of_run(run)
    figure = None
    depths: Document = {}
    if section:
        figure, depths = drawn_section(
            request, section, ColourScale.of(run.survey), f"run={run.pk}"
        )
    own = FIGURES[run.kind](run) if run.kind in FIGURES and run.state == State.DONE else []
    if run.kind == dips.KIND and run.state == State.DONE:
        own = [dips_figure(run), case_figure(run, whole_number(request.GET.get("case")))]
    parts = (
        run.parts.filter(station__isnull=False).select_related("station").defer("result", "outline")
    )
    fitted = run.parts.filter(sample__isnull=False).select_related("sample")
    scalars = {
        name.replace("_", " "): value
        for name, value in (run.result or {}).items()
        if isinstance(value, float) and not name.endswith("_error")
    }
    return page(
        request,
        "runs/run.html",
        run,
        [figure, *own],
        run=run,
        section=section,
        own_figures=own,
        sentences=detections(run) if own and run.kind == "feasibility" else [],
        verdict=_VERDICTS[run.kind](run) if own and run.kind in _VERDICTS else "",
        fitted=fitted,
        scalars=scalars,
        parts=[(part, solutions.get(part.station_id or 0)) for part in parts],
        settings=list(described(KINDS[run.kind].settings, run.settings)),
        open_runs=[run] if run.is_open else [],
        **depths,
    )


@require_safe
def progress(request: Request, pk: int) -> HttpResponse:
    """Show how far some runs are, and reload the page once they have all ended."""
    survey = fetch(request.user, Survey, pk)
    runs = survey.runs.filter(pk__in=[whole_number(each) for each in request.GET.getlist("run")])
    if not runs.filter(state__in=OPEN).exists():
        return HttpResponseClientRefresh()
    totals = Part.objects.filter(run__in=runs).aggregate(
        share=Avg("progress"), total=Count("pk"), done=Count("pk", ~Q(state__in=OPEN))
    )
    started = runs.exclude(state=State.QUEUED).exists()
    needed = set(runs.filter(state__in=OPEN).values_list("queue", flat=True))
    unserved = not all(Worker.objects.serving(each).exists() for each in needed)
    return render(
        request, "runs/progress_bar.html", totals | {"started": started, "unserved": unserved}
    )


@require_safe
def queue_page(request: Request) -> HttpResponse:
    runs = Run.objects.visible_to(request.user).open()
    own = runs.select_related("survey", "created_by").defer("result", "log").order_by("pk")
    return render(request, "runs/queue.html", queue.overview(request.user) | {"runs": own[:50]})


@require_safe
def job_file(request: Request, pk: int) -> HttpResponse:
    job = starting.job_of(fetch(request.user, Run, pk))
    return downloads.attachment(json.dumps(job), f"run-{pk}.json", "application/json")
