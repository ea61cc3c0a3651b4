"""The one Celery task. Only the id of a part travels through the broker."""

import logging

from celery import current_app, shared_task
from django.db.models import QuerySet

from interpretation.models import Part, State
from interpretation.runs.executing import execute

logger = logging.getLogger(__name__)


@shared_task(name="emweb.run_part")
def run_part(part_id: int) -> None:
    execute(part_id)


def send(parts: QuerySet[Part]) -> None:
    """Queue the waiting parts. If the broker is down, `recovery` sends them later."""
    part_ids = list(parts.filter(state=State.QUEUED).values_list("pk", flat=True))
    try:
        with current_app.producer_or_acquire() as producer:
            for part_id in part_ids:
                run_part.apply_async((part_id,), producer=producer)
    except Exception:  # Each transport has errors of its own.
        logger.exception("The broker did not take the messages; they will be sent again.")
