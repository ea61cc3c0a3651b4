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
    runs = Run.objects.visible_to(user).filter(pk__in=[each["part__run"] for each in workers])
    titles = dict(runs.values_list("pk", "title"))
    counts = (
        Part.objects.filter(state__in=OPEN)
        .order_by()
        .values("run__queue")
        .annotate(
            waiting=Count("pk", Q(state=State.QUEUED)), running=Count("pk", Q(state=State.RUNNING))
        )
    )
    by_queue = {each.pop("run__queue"): each for each in counts}  # type: ignore[misc]
    return {
        "queues": [
            {"name": name, "workers": sum(name in each["queues"] for each in workers)}
            | by_queue.get(name, {"waiting": 0, "running": 0})
            for name in QUEUES
        ],
        "workers": [
            {
                "id": each["pk"],
                "host": each["host"] if user.is_staff else "",
                "queues": each["queues"].split(),
                "code_version": each["code_version"],
                "same_version": each["code_version"] == settings.CODE_VERSION,
                "started_at": each["started_at"],
                "busy": each["part__run"] is not None,
                "run": each["part__run"] if each["part__run"] in titles else None,
                "doing": f"{titles[each['part__run']]}: {each['part__label']}".rstrip(": ")
                if each["part__run"] in titles
                else "",
            }
            for each in workers
        ],
    }
