"""The history of a record, the changes of one activity, and reverting them."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from compute.constants import Document
from interpretation.common import history_fields
from interpretation.common.access import fetch
from interpretation.common.views import Request, page, refusals, way_back
from interpretation.history import describing, reverting
from interpretation.history.reverting import Standing
from interpretation.models import Activity, Change, Sample, Station


@require_safe
def record_history(request: Request, pk: int, model: Any) -> HttpResponse:
    """List a record's changes. A station's or a sample's include those of its data."""
    record = fetch(request.user, model, pk)
    own = Q(subject=model._meta.model_name, subject_id=pk)
    if isinstance(record, Station | Sample):
        own |= Q(subject="dataset", subject_id__in=record.datasets.values("pk"))
    listed = _page_of(request, Change.objects.alive().filter(own))
    return page(
        request,
        "history/record.html",
        record,
        record=record,
        title=describing.title_of(record),
        listed=listed,
        entries=_entries(listed),
    )


@require_safe
def activity_changes(request: Request, pk: int) -> HttpResponse:
    activity = fetch(request.user, Activity, pk)
    changes = activity.changes.alive()
    listed = _page_of(request, changes.order_by("pk"))
    standings = list(reverting.standings(list(changes)).values())
    return page(
        request,
        "history/activity.html",
        activity,
        activity=activity,
        listed=listed,
        entries=_entries(listed),
        record_count=len(standings) - standings.count(Standing.REVERTED),
        superseded=standings.count(Standing.SUPERSEDED),
    )


@require_POST
def revert_change(request: Request, pk: int) -> HttpResponse:
    change = fetch(request.user, Change, pk)
    return _revert(request, change.activity, [change])


@require_POST
def revert_activity(request: Request, pk: int) -> HttpResponse:
    activity = fetch(request.user, Activity, pk)
    return _revert(request, activity, list(activity.changes.alive()))


def _revert(request: Request, activity: Activity, changes: list[Change]) -> HttpResponse:
    with refusals(request):
        reverting.revert(activity, changes, request.user, overwrite="overwrite" in request.POST)
        messages.success(request, "Reverted. What that replaced stays in the history.")
    return (
        redirect(way_back(request))
        if way_back(request)
        else redirect("activity-changes", activity.pk)
    )


def _page_of(request: Request, changes: QuerySet[Change]) -> Page[Change]:
    return Paginator(changes.select_related("activity__user"), 30).get_page(request.GET.get("page"))


def _entries(listed: Page[Change]) -> list[Document]:
    changes = list(listed)
    records, standings = history_fields.records_of(changes), reverting.standings(changes)
    differences = describing.differences(changes)
    return [
        {
            "change": change,
            "record": records[change.pk],
            "title": describing.title_of(records[change.pk]),
            "standing": standings[change.pk],
            "movement": describing.movement(change),
            "differences": differences[change.pk],
        }
        for change in changes
    ]
