"""The top of the URL table."""

from functools import partial

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import include, path
from django.views.decorators.http import require_safe

from emweb import middleware


@login_not_required
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    """Say whether the site can reach its database."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})


def _answer_with(status: int, request: HttpRequest, exception: Exception) -> HttpResponse:
    return middleware.problem(request, status)


handler400, handler404 = (partial(_answer_with, status) for status in (400, 404))
handler500 = middleware.server_error

urlpatterns = [
    path("healthz", health, name="health"),
    path("", include("interpretation.urls")),
]
