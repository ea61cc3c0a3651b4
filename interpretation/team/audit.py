"""The trail of changes in access."""

import logging
from contextvars import ContextVar
from typing import Any

from axes.signals import user_locked_out
from django.db.models import Q, QuerySet
from django.dispatch import receiver

from compute.data.names import tidy
from interpretation.models import AuditEvent, Role, Survey, User

# Of the request that is being answered.
client_address: ContextVar[str] = ContextVar("client_address", default="")

logger = logging.getLogger(__name__)


def note(actor: User | str | None, text: str, survey: Survey | None = None) -> None:
    """Record a change. `text` continues a sentence that starts with the actor."""
    event = AuditEvent.objects.create(
        actor=str(actor or ""), address=client_address.get(), survey=survey, text=text
    )
    logger.info("%s", event, extra={"survey": event.survey_id})


def announce(survey: Survey, actor: User, text: str) -> None:
    """Record a change that the survey's members see in its activity too."""
    survey.record(actor, text)
    note(actor, text, survey)


def readable_by(user: User) -> QuerySet[AuditEvent]:
    """Administrators read all of it; others their own actions and the surveys that they own."""
    events = AuditEvent.objects.select_related("survey")
    if user.only_surveys is not None:
        return events.none()
    owned = user.memberships.filter(role=Role.OWNER).values("survey")
    own = Q(survey__in=owned) | Q(survey=None, actor=user.username)
    return events if user.is_staff else events.filter(own)


@receiver(user_locked_out)
def _note_lock_out(request: Any, username: str | None, **_: Any) -> None:
    text = f'was locked out after failing to sign in as "{tidy(username or "")}"'
    latest = AuditEvent.objects.filter(address=client_address.get()).first()
    if latest is None or latest.text != text:
        note(None, text)
