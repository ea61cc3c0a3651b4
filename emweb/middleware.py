"""What happens around every request: its log line, its policy, and errors in the right shape."""

import logging
import secrets
import sys
import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from emweb import logs
from interpretation.common import rates
from interpretation.team import audit

# Plotly styles its elements inline, and saves figures through data and blob addresses.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_SENTENCES = {
    400: "The request is malformed, or too large.",
    404: "Not found.",
    500: "emweb met an error of its own. The server's log has the details.",
    503: "The database does not answer. Try again in a moment.",
}

logger = logging.getLogger("emweb.requests")


def problem(request: HttpRequest, status: int) -> HttpResponse:
    """Answer a failure: as JSON in the API, and otherwise as a page."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": _SENTENCES[status], "errors": {}}, status=status)
    if status >= 500:  # Without the request, so that nothing asks the database.
        return HttpResponse(render_to_string(f"{status}.html"), status=status)
    return render(request, f"{status}.html", status=status)


class Frame:
    def __init__(self, answer: Callable[[HttpRequest], HttpResponse]) -> None:
        self._answer = answer

    def __call__(self, request: HttpRequest) -> HttpResponse:
        started, mark = time.perf_counter(), secrets.token_hex(6)
        context = audit.client_address.set(rates.address_of(request)), logs.request_id.set(mark)
        try:
            # PostgreSQL cannot even compare text that holds a null character.
            unusable = "%00" in request.META.get("QUERY_STRING", "") or "\0" in request.path
            response = problem(request, 400) if unusable else self._answer(request)
            response["Content-Security-Policy"], response["X-Request-Id"] = POLICY, mark
            # The route stands for the path, which may hold the secret of a link.
            route = getattr(request.resolver_match, "view_name", "unknown")
            # Only a user who has been loaded already, by the API or from the session.
            users = (
                vars(loaded)
                for loaded in map(vars(request).get, ("user", "_cached_user"))
                if loaded is not None
            )
            facts: dict[str, object] = {
                "method": request.method,
                "route": route,
                "status": response.status_code,
            }
            facts["milliseconds"] = round(1000 * (time.perf_counter() - started), 1)
            facts["user"] = next(
                filter(None, (attributes.get("username") for attributes in users)), None
            )
            logger.info("%s %s", request.method, route, extra=facts)
        finally:
            audit.client_address.reset(context[0])
            logs.request_id.reset(context[1])
        return response


def server_error(request: HttpRequest) -> HttpResponse:
    if not isinstance(sys.exception(), OperationalError | InterfaceError):
        return problem(request, 500)
    response = problem(request, 503)
    response["Retry-After"] = 5
    return response
