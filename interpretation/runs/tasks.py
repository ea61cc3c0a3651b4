"""The one Celery task. A message only wakes a worker, which takes its parts from the database.

So a message that is lost delays a run by a second, and one that is repeated does nothing.
"""

import logging
import os
import threading

from celery import current_app, shared_task

from interpretation.models import Worker
from interpretation.runs import executing

_busy = threading.Lock()

logger = logging.getLogger(__name__)


@shared_task(name="emweb.work")
def work() -> None:
    with _busy:
        executing.work(int(os.environ["EMWEB_WORKER"]), os.environ["EMWEB_QUEUES"].split())


def wake(queue: str, parts: int) -> None:
    """Wake a worker for each part."""
    try:
        count = min(parts, Worker.objects.serving(queue).count())
        with current_app.producer_or_acquire() as producer:
            for _ in range(count):
                work.apply_async(queue=queue, producer=producer, retry=False)
    except Exception as error:  # Each transport has errors of its own.
        logger.warning(
            "The broker did not take a message; workers will look by themselves. %s", error
        )
