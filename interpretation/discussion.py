"""Comment threads on records, mentions, and the inbox."""

import re
from collections.abc import Sequence

from django.db import transaction
from django.db.models import QuerySet

from compute import InputError
from interpretation import models
from interpretation.models import Comment, Notification, Section, SurveyRecord, Thread, User
from interpretation.tracks import anchors_of, carried

SUBJECTS: dict[str, type[SurveyRecord]] = {
    model.__name__.lower(): model
    for model in (
        *(models.Survey, models.Profile, models.Station, models.Run),
        *(models.Unit, models.Borehole, models.Sample, Section),
    )
}
MENTION = re.compile(r"(?<![\w.])@([\w.@+-]*\w)")
LONGEST_COMMENT = 5000


def threads_on(record: SurveyRecord) -> QuerySet[Thread]:
    threads = Thread.objects.filter(subject=record._meta.model_name, subject_id=record.pk)
    return threads.select_related("resolved_by").prefetch_related("comments__author")


@transaction.atomic
def start(
    record: SurveyRecord, user: User, text: str, pin: Sequence[float] | None = None
) -> Thread:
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
    text = text.replace("\x00", "").strip()
    if not 0 < len(text) <= LONGEST_COMMENT:
        raise InputError(f"A comment holds 1 to {LONGEST_COMMENT} characters.")
    comment = thread.comments.create(author=user, text=text)
    thread.touch()
    named = {name.casefold() for name in MENTION.findall(text)}
    taking_part = set(thread.comments.values_list("author", flat=True))
    Notification.objects.bulk_create(
        Notification(user=member, comment=comment, mentioned=member.username.casefold() in named)
        for member in User.objects.filter(memberships__survey=thread.survey).exclude(pk=user.pk)
        if member.pk in taking_part or member.username.casefold() in named
    )
    thread.survey.record(user, f"commented on {_subject(thread)}", thread.get_absolute_url())
    return comment


@transaction.atomic
def resolve(thread: Thread, user: User, resolved: bool) -> None:
    thread.resolved_by = user if resolved else None
    thread.save(update_fields=["resolved_by"])
    text = f"{'resolved' if resolved else 'reopened'} a thread on {_subject(thread)}"
    thread.survey.record(user, text, thread.get_absolute_url())


def pin_of(thread: Thread) -> list[float] | None:
    """Return where a thread is pinned, in today's distances."""
    if thread.pin is None:
        return None
    profile = models.Profile.objects.get(sections=thread.subject_id)
    return carried([thread.pin], thread.anchors, anchors_of(profile))[0]


def inbox(user: User) -> QuerySet[Notification]:
    """Return a user's notifications, from the surveys that they still belong to."""
    return Notification.objects.visible_to(user).filter(user=user)


def _subject(thread: Thread) -> SurveyRecord:
    return SUBJECTS[thread.subject].objects.get(pk=thread.subject_id)
