"""Comment threads on records, mentions, and the inbox."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from compute import InputError
from interpretation import models
from interpretation.common import access
from interpretation.common.anchors import anchors_of, shift_points
from interpretation.common.history import Watch
from interpretation.models import Comment, Notification, Role, Section, SurveyRecord, Thread, User

SUBJECTS: dict[str, type[SurveyRecord]] = {
    model.__name__.lower(): model
    for model in (
        *(models.Survey, models.Profile, models.Station, models.Run),
        *(models.Unit, models.Borehole, models.Sample, Section),
    )
}
MENTION = re.compile(r"(?<![\w.])@([\w.@+-]*\w)")
LONGEST_COMMENT = 5000
# Matches threads. One whose comments are all deleted is gone too.
HAS_COMMENTS = Q(Exists(Comment.objects.filter(thread=OuterRef("pk"), deleted_at=None)))


def threads_on(record: SurveyRecord, reader: User | None = None) -> QuerySet[Thread]:
    """Return a record's threads, and those that only the reader's deleted comments are left of."""
    own = Exists(Comment.objects.filter(thread=OuterRef("pk"), author=reader.pk if reader else 0))
    threads = Thread.objects.filter(
        HAS_COMMENTS | Q(own), subject=record._meta.model_name, subject_id=record.pk
    )
    return threads.select_related("resolved_by").prefetch_related("comments__author")


@transaction.atomic
def start(
    record: SurveyRecord, user: User, text: str, pin: Sequence[float] | None = None
) -> Thread:
    """Open a thread on a record. On a section, `pin` is a distance and an elevation in m."""
    thread = Thread(survey=record.home, subject=str(record._meta.model_name), subject_id=record.pk)
    if pin is not None:
        if not isinstance(record, Section):
            raise InputError("Only a comment on a section can be pinned.")
        thread.pin, thread.anchors = pin, anchors_of(record.profile)
    thread.save()
    reply(thread, user, text)
    return thread


@transaction.atomic
def reply(thread: Thread, user: User, text: str) -> Comment:
    """Add a comment. The members whom it mentions, and those in the thread, are told."""
    comment = thread.comments.create(author=user, text=_checked(text))
    thread.touch()
    _notify(comment, set(thread.comments.values_list("author", flat=True)))
    _announce(thread, user, "commented")
    return comment


def require_author(comment: Comment, user: User) -> None:
    """Refuse anybody but the author, and an author who may no longer comment."""
    access.require(user, comment, Role.COMMENTER)
    if comment.author_id != user.pk:
        raise PermissionDenied("Only its author may change a comment.")


@transaction.atomic
def edit(comment: Comment, user: User, values: Mapping[str, Any]) -> None:
    """Reword one's own comment. The earlier wording stays in its history."""
    require_author(comment, user)
    watch, text = Watch(comment), _checked(values.get("text", comment.text))
    if text != comment.text:
        save_wording(comment, text)
        watch.store(_announce(comment.thread, user, "edited a comment"))


def save_wording(comment: Comment, text: str) -> None:
    """Store a comment's new text, and tell those whom it mentions for the first time."""
    comment.text, comment.edited_at = text, timezone.now()
    comment.save()
    comment.thread.touch()
    _notify(comment, set())


@transaction.atomic
def set_deleted(comment: Comment, user: User, deleted: bool) -> None:
    """Delete or restore one's own comment."""
    require_author(comment, user)
    comment.deleted_at = timezone.now() if deleted else None
    comment.save(update_fields=["deleted_at"])
    comment.thread.touch()
    _announce(comment.thread, user, f"{'deleted' if deleted else 'restored'} a comment")


@transaction.atomic
def resolve(thread: Thread, user: User, resolved: bool) -> None:
    """Mark a thread as resolved, or reopen it."""
    thread.resolved_by = user if resolved else None
    thread.save(update_fields=["resolved_by"])
    _announce(thread, user, f"{'resolved' if resolved else 'reopened'} a thread")


def pin_of(thread: Thread) -> list[float] | None:
    """Return where a thread is pinned, in today's distances."""
    if thread.pin is None:
        return None
    profile = models.Profile.objects.get(sections=thread.subject_id)
    return shift_points([thread.pin], thread.anchors, anchors_of(profile))[0]


def inbox(user: User) -> QuerySet[Notification]:
    """Return a user's notifications, from the surveys that they still belong to."""
    return Notification.objects.visible_to(user).filter(user=user)


def _checked(text: str) -> str:
    text = text.replace("\x00", "").strip()
    if not 0 < len(text) <= LONGEST_COMMENT:
        raise InputError(f"A comment holds 1 to {LONGEST_COMMENT} characters.")
    return text


def _notify(comment: Comment, taking_part: set[int | None]) -> None:
    named = {name.casefold() for name in MENTION.findall(comment.text)}
    told = Notification.objects.filter(comment=comment).values("user")
    others = User.objects.filter(memberships__survey=comment.thread.survey).exclude(pk__in=told)
    Notification.objects.bulk_create(
        Notification(user=member, comment=comment, mentioned=member.username.casefold() in named)
        for member in others.exclude(pk=comment.author_id or 0)
        if member.pk in taking_part or member.username.casefold() in named
    )


def _announce(thread: Thread, user: User, deed: str) -> models.Activity:
    # A proposed profile may have been dropped since.
    subject = SUBJECTS[thread.subject].objects.filter(pk=thread.subject_id).first()
    text = f"{deed} on {subject or f'a {thread.subject}'}"
    return thread.survey.record(user, text, thread.get_absolute_url())
