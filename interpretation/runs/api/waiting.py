"""`?wait=` on the routes that answer with a run."""

import threading
import time
from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from interpretation.common import access
from interpretation.common.api.idempotency import Action
from interpretation.models import Run
from interpretation.models.runs import OPEN
from interpretation.runs.api.serializers import RunDetailSerializer

LONGEST_WAIT = 30  # s. Proxies tend to give up after 60.
MAX_WAITING = 2  # A web process has four threads or more, and the others stay free.
_PAUSE = 0.1  # s

_places = threading.BoundedSemaphore(MAX_WAITING)


class RunQuerySerializer(serializers.Serializer):
    wait = serializers.FloatField(
        default=0,
        min_value=0,
        help_text=f"Answer when the run has ended, or after so many seconds, {LONGEST_WAIT} at "
        "most. A server with no room for the wait answers at once, with Retry-After.",
    )
    l_curves = serializers.BooleanField(
        default=True, help_text="False leaves every `l_curve` out of the result."
    )


def query_of(view: Any) -> dict[str, Any]:
    """Return the validated query of a request for runs, or refuse it with status 400."""
    query = RunQuerySerializer(data=view.request.query_params.dict())
    query.is_valid(raise_exception=True)
    return query.validated_data


def wait_for(run: int, seconds: float) -> dict[str, str]:
    """Return when the run has ended or the time is up, with any headers for the answer.

    Call it outside transactions and snapshots: each look must see the newest row.
    """
    still_open = Run.objects.filter(pk=run, state__in=OPEN).exists
    if not (seconds and still_open()):
        return {}
    if not _places.acquire(blocking=False):
        return {"Retry-After": "1"}
    try:
        deadline = time.monotonic() + min(seconds, LONGEST_WAIT)
        while (left := deadline - time.monotonic()) > 0 and still_open():
            time.sleep(min(_PAUSE, left))
    finally:
        _places.release()
    return {}


def starts_run(action: Action) -> Action:
    """Let an action that answers with a new run wait for it. It goes above `@action`."""
    vars(action)["around"] = _start_and_wait
    return extend_schema(parameters=[RunQuerySerializer])(action)


def _start_and_wait(view: Any, start: Callable[[], Response]) -> Response:
    query, response = query_of(view), start()  # The workers see the run once `start` is over.
    if query["wait"]:
        for name, value in wait_for(response.data["id"], query["wait"]).items():
            response[name] = value
        run = access.fetch(view.user, Run, response.data["id"])
        context = view.get_serializer_context() | {"l_curves": query["l_curves"]}
        response.data = RunDetailSerializer(run, context=context).data
    return response
