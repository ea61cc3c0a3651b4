"""Starting runs, following them, and looking at what they gave."""

import json
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db.models import Avg, Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from compute.constants import Document
from compute.kinds import KINDS
from compute.kinds.invert_1d import INVERT_1D
from interpretation import downloads, methods, results, sections
from interpretation.access import fetch
from interpretation.figures.colours import ColourScale
from interpretation.figures.runs import FIGURES
from interpretation.forms.settings import SettingsForm, described
from interpretation.models import Part, Profile, Role, Run, State, Station, Survey
from interpretation.models.runs import OPEN
from interpretation.runs import starting
from interpretation.views.common import Request, page, posted, refusals, whole_number
from interpretation.views.profiles import drawn_section


def invert(request: Request, pk: int, model: type[starting.Scope]) -> HttpResponse:
    """Invert a station, a profile or a whole survey. An empty POST takes the defaults."""
    scope = fetch(request.user, model, pk, Role.EDITOR)
    assert isinstance(scope, starting.Scope)
    offered = methods.offered(starting.datasets_of(scope))
    method = methods.choose(offered, request.GET["method"]) if "method" in request.GET else None
    earlier = whole_number(request.GET.get("like"))
    form = SettingsForm(
        INVERT_1D.settings,
        posted(request),
        methods=method.parts if method else [each.key for each in offered],
        initial=fetch(request.user, Run, earlier).settings if earlier else None,
    )
    back = scope.get_absolute_url() + (f"?{urlencode({'method': method.key})}" if method else "")
    if form.is_valid():
        with refusals(form):
            settings = form.settings.model_dump()
            starting.start_on(
                scope, request.user, INVERT_1D.name, settings, method.key if method else None
            )
            return redirect(back)
    # Settings that were carried over must not hide under "Advanced".
    defaults = INVERT_1D.settings().model_dump(mode="json")
    adjusted = any(value != defaults.get(name) for name, value in form.initial.items())
    context = {"scope": scope, "form": form, "method": method, "back": back, "adjusted": adjusted}
    return page(request, "runs/invert.html", scope, (), **context)


@require_safe
def run_list(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    runs = survey.runs.select_related("created_by").defer("result", "log")
    listed = Paginator(runs, 30).get_page(request.GET.get("page"))
    return page(
        request, "runs/list.html", survey, runs=listed, open_runs=runs.filter(state__in=OPEN)
    )


@require_safe
def run_page(request: Request, pk: int) -> HttpResponse:
    run = fetch(request.user, Run, pk)
    section, solutions = sections.of_run(run), results.of_run(run)
    figure = None
    depths: Document = {}
    if section:
        figure, depths = drawn_section(
            request, section, ColourScale.of(run.survey), f"run={run.pk}"
        )
    own = FIGURES[run.kind](run) if run.kind in FIGURES and run.state == State.DONE else []
    parts = run.parts.filter(station__isnull=False).select_related("station").defer("result")
    return page(
        request,
        "runs/run.html",
        run,
        [figure, *own],
        run=run,
        section=section,
        own_figures=own,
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
    return render(request, "runs/progress_bar.html", totals | {"started": started})


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    for run in survey.runs.filter(
        pk__in=[whole_number(each) for each in request.POST.getlist("run")]
    ):
        starting.cancel(run, request.user)
    return redirect(_way_back(request) or survey)


@require_POST
def repeat(request: Request, pk: int) -> HttpResponse:
    """Run again with the same settings: the whole run, or one of its stations."""
    run, station = (
        fetch(request.user, Run, pk, Role.EDITOR),
        whole_number(request.POST.get("station")),
    )
    with refusals(request):
        run = starting.repeat(run, request.user, [station] if station else [])
    return redirect(_way_back(request) or run)


@require_POST
def refresh(request: Request, pk: int) -> HttpResponse:
    """Invert a section's out-of-date stations again, each with the settings that it had."""
    profile = fetch(request.user, Profile, pk, Role.EDITOR)
    stale: dict[Run, list[int]] = {}
    solutions = results.current(
        Station.objects.alive().filter(profiles=profile), request.POST.get("method", "")
    )
    for station, solution in solutions.items():
        if solution.out_of_date:
            stale.setdefault(solution.part.run, []).append(station)
    with refusals(request):
        for run, stations in stale.items():
            starting.repeat(run, request.user, stations)
    return redirect(_way_back(request) or profile)


@require_safe
def job_file(request: Request, pk: int) -> HttpResponse:
    job = starting.job_of(fetch(request.user, Run, pk))
    return downloads.attachment(json.dumps(job), f"run-{pk}.json", "application/json")


def _way_back(request: Request) -> str:
    address = request.POST.get("next", "")
    return (
        address
        if address.startswith("/") and url_has_allowed_host_and_scheme(address, None)
        else ""
    )
