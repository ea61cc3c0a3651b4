"""Following runs, and looking at what they gave."""

import json

from django.core.paginator import Paginator
from django.db.models import Avg, Count, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from compute.constants import Document
from compute.kinds.base import Kind
from compute.results.trust import TRUST_LEVELS, Judged
from interpretation.common import downloads
from interpretation.common.access import fetch
from interpretation.common.forms.settings import described
from interpretation.common.snapshots import snapshot
from interpretation.common.views import MAX_FOLLOWED, Request, page, whole_number
from interpretation.models import Part, Run, State, Survey, Worker
from interpretation.models.runs import OPEN
from interpretation.runs import queue, starting
from interpretation.runs.views.registry import (
    PAGES,
    page_of,
)

_RUNS_PER_PAGE = 30
_MAX_QUEUED_SHOWN = 50


@require_safe
@snapshot()
def run_list(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    runs = survey.runs.select_related("created_by").defer("result", "log")
    listed = Paginator(runs, _RUNS_PER_PAGE).get_page(request.GET.get("page"))
    return page(
        request,
        "runs/list.html",
        survey,
        runs=listed,
        rows=[_row(run) for run in listed],
        open_runs=runs.open()[:MAX_FOLLOWED],
    )


def _row(run: Run) -> Document:
    declared = PAGES.get(run.kind)
    return {
        "run": run,
        "description": declared.describe_settings(run) if declared else "",
        "verdicts": _verdicts(run, declared.kind) if declared else [],
        "can_compare": bool(declared and declared.comparable and run.state == State.DONE),
    }


def _verdicts(run: Run, kind: Kind) -> list[Document]:
    """Return each verdict that a run has given, with how often if it has given several."""
    levels = list(run.verdicts.values())
    if not levels:
        judges = issubclass(kind.part_result or kind.result, Judged) or issubclass(
            kind.result, Judged
        )
        return [{"trust": None}] if judges and run.state == State.DONE else []
    return [
        {"trust": trust, "count": levels.count(trust) if len(levels) > 1 else None}
        for trust in TRUST_LEVELS
        if trust in levels
    ]


@require_safe
@snapshot()
def run_page(request: Request, pk: int) -> HttpResponse:
    """Show a run as the page of its kind declares."""
    run = fetch(request.user, Run, pk)
    declared = page_of(run)
    contents = declared.contents(request, run)
    return page(
        request,
        contents.template or declared.template,
        run,
        contents.figures,
        run=run,
        listed=[figure for figure in contents.figures if figure],
        verdict=contents.verdict,
        numbers=_numbers(run),
        settings=list(described(declared.kind.settings, run.settings)),
        open_runs=[run] if run.is_open else [],
        **contents.context,
    )


def _numbers(run: Run) -> dict[str, float]:
    """Return the single numbers of a result by their names in words, without their errors."""
    return {
        name.replace("_", " "): value
        for name, value in (run.result or {}).items()
        if isinstance(value, float) and not name.endswith("_error")
    }


@require_safe
def progress(request: Request, pk: int) -> HttpResponse:
    """Show how far some runs are, and reload the page once they have all ended."""
    survey = fetch(request.user, Survey, pk)
    runs = survey.runs.filter(pk__in=[whole_number(text) for text in request.GET.getlist("run")])
    if not runs.filter(state__in=OPEN).exists():
        return HttpResponseClientRefresh()
    totals = Part.objects.filter(run__in=runs).aggregate(
        share=Avg("progress"), total=Count("pk"), done=Count("pk", ~Q(state__in=OPEN))
    )
    started = runs.exclude(state=State.QUEUED).exists()
    needed = set(runs.filter(state__in=OPEN).values_list("queue", flat=True))
    unserved = not all(Worker.objects.serving(queue_name).exists() for queue_name in needed)
    return render(
        request, "runs/progress_bar.html", totals | {"started": started, "unserved": unserved}
    )


@require_safe
def queue_page(request: Request) -> HttpResponse:
    runs = Run.objects.visible_to(request.user).open()
    own = runs.select_related("survey", "created_by").defer("result", "log").order_by("pk")
    return render(
        request, "runs/queue.html", queue.overview(request.user) | {"runs": own[:_MAX_QUEUED_SHOWN]}
    )


@require_safe
def job_file(request: Request, pk: int) -> HttpResponse:
    job = starting.job_of(fetch(request.user, Run, pk))
    return downloads.attachment(json.dumps(job), f"run-{pk}.json", "application/json")
