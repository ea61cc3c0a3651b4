"""Comments, the inbox, and what others have been doing."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from interpretation.common.access import fetch
from interpretation.common.views import Request, page, refusals, way_back
from interpretation.models import Change, Comment, Role, Survey, SurveyRecord, Thread
from interpretation.team import discussion


@require_POST
def start_thread(request: Request, pk: int, model: type[SurveyRecord]) -> HttpResponse:
    record: Any = fetch(request.user, model, pk, Role.COMMENTER)
    with refusals(request):
        discussion.start(
            record, request.user, request.POST.get("text", ""), _pin(request.POST.get("pin"))
        )
    return redirect(way_back(request) or record)


@require_POST
def answer_thread(request: Request, pk: int) -> HttpResponse:
    """Add a reply, resolve the thread, or both."""
    thread = fetch(request.user, Thread, pk, Role.COMMENTER)
    text, resolving = request.POST.get("text", ""), request.POST.get("resolved")
    with refusals(request):
        if text.strip() or not resolving:
            discussion.reply(thread, request.user, text)
        if resolving:
            discussion.resolve(thread, request.user, resolving == "true")
    return redirect(way_back(request) or thread)


@require_POST
def edit_comment(request: Request, pk: int) -> HttpResponse:
    comment = fetch(request.user, Comment, pk)
    with refusals(request):
        discussion.edit(comment, request.user, {"text": request.POST.get("text", "")})
    return redirect(way_back(request) or comment)


@require_POST
def set_comment_deleted(request: Request, pk: int, deleted: bool) -> HttpResponse:
    comment = fetch(request.user, Comment, pk, deleted=not deleted)
    discussion.set_deleted(comment, request.user, deleted)
    return redirect(way_back(request) or comment)


def inbox(request: Request) -> HttpResponse:
    notifications = discussion.inbox(request.user)
    if request.method == "POST":
        notifications.update(read=True)
        return redirect("inbox")
    listed = notifications.select_related("comment__author", "comment__thread__survey")
    return render(
        request,
        "team/discussion/inbox.html",
        {"notifications": Paginator(listed, 50).get_page(request.GET.get("page"))},
    )


@require_POST
def open_notification(request: Request, pk: int) -> HttpResponse:
    notification = get_object_or_404(discussion.inbox(request.user), pk=pk)
    thread = notification.comment.thread
    discussion.inbox(request.user).filter(comment__thread=thread).update(read=True)
    return redirect(thread)


@require_safe
def activity(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    changes = Change.objects.alive().filter(activity=OuterRef("pk"))
    activities = survey.activities.select_related("user").annotate(has_changes=Exists(changes))
    listed = Paginator(activities, 50).get_page(request.GET.get("page"))
    return page(request, "team/activity.html", survey, activities=listed)


@require_safe
def pulse(request: Request, pk: int) -> HttpResponse:
    """Tell an open page whether anything has happened."""
    survey = fetch(request.user, Survey, pk)
    return JsonResponse({"activity": survey.last_activity})


def _pin(text: str | None) -> list[float] | None:
    try:
        pin = [float(coordinate) for coordinate in text.split(",")] if text else None
    except ValueError:
        raise Http404 from None
    if pin and (len(pin) != 2 or not all(abs(coordinate) <= 1e8 for coordinate in pin)):
        raise Http404
    return pin
