"""The state of the queues and the workers, as one user may see it."""

from django.conf import settings
from django.db.models import Count, Q

from compute.constants import Document
from compute.kinds.base import QUEUES
from interpretation.models import Part, Run, State, User, Worker
from interpretation.models.runs import OPEN


def overview(user: User) -> Document:
    """Return the queues and the living workers. Others' runs are counted, but not named."""
    workers = list(
        Worker.objects.living().values(
            "pk", "host", "queues", "code_version", "started_at", "part__run", "part__label"
        )
    )
    runs = Run.objects.visible_to(user).filter(pk__in=[worker["part__run"] for worker in workers])
    titles = dict(runs.values_list("pk", "title"))
    counts = (
        Part.objects.filter(state__in=OPEN)
        .order_by()
        .values("run__queue")
        .annotate(
            waiting=Count("pk", Q(state=State.QUEUED)), running=Count("pk", Q(state=State.RUNNING))
        )
    )
    by_queue = {count.pop("run__queue"): count for count in counts}  # type: ignore[misc]
    return {
        "queues": [
            {"name": name, "workers": sum(name in worker["queues"] for worker in workers)}
            | by_queue.get(name, {"waiting": 0, "running": 0})
            for name in QUEUES
        ],
        "workers": [
            {
                "id": worker["pk"],
                "host": worker["host"] if user.is_staff else "",
                "queues": worker["queues"].split(),
                "code_version": worker["code_version"],
                "same_version": worker["code_version"] == settings.CODE_VERSION,
                "started_at": worker["started_at"],
                "busy": worker["part__run"] is not None,
                "run": worker["part__run"] if worker["part__run"] in titles else None,
                "doing": f"{titles[worker['part__run']]}: {worker['part__label']}".rstrip(": ")
                if worker["part__run"] in titles
                else "",
            }
            for worker in workers
        ],
    }
