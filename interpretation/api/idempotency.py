"""Requests that may be sent again without being done again."""

import hashlib
import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import APIException
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from compute import InputError
from interpretation.models import Receipt

_HEADER = OpenApiParameter(
    "Idempotency-Key",
    str,
    "header",
    description="Any text of up to 255 characters. For a week, the same request with the same "
    "key gets the first answer again, and is not done twice.",
)


class KeyReused(APIException):
    status_code = 422
    default_detail = "This Idempotency-Key was used for another request. Take a new one."


def idempotent(action: Callable[..., Response]) -> Callable[..., Response]:
    """Store the answer in the action's own transaction. A twin waits for it, then gets it."""

    @wraps(action)
    def once(view: Any, request: Request, **arguments: Any) -> Response:
        key = request.headers.get(_HEADER.name, "")
        if not key:
            return action(view, request, **arguments)
        if len(key) > 255 or not key.isprintable():
            raise InputError("An Idempotency-Key has up to 255 printable characters.")
        if view.detail:
            view.get_object()  # An answer is given again only to those who may still ask.
        fingerprint = _fingerprint(request)
        with transaction.atomic():
            receipt, fresh = Receipt.objects.get_or_create(
                user=view.user, key=key, defaults={"fingerprint": fingerprint}
            )
            if receipt.fingerprint != fingerprint:
                raise KeyReused
            if not fresh:
                headers = {"Idempotent-Replayed": "true"}
                return Response(json.loads(receipt.body), receipt.status, headers=headers)
            response = action(view, request, **arguments)
            receipt.status, receipt.body = (
                response.status_code,
                JSONRenderer().render(response.data).decode(),
            )
            receipt.save()
        return response

    return extend_schema(parameters=[_HEADER])(once)


def _fingerprint(request: Request) -> str:
    body = request.data
    fields = dict(request.POST.lists()) if hasattr(body, "lists") else body
    digest = hashlib.sha256(json.dumps([request.path, fields], sort_keys=True).encode())
    for _, files in request.FILES.lists():
        for file in files:
            digest.update(f"\n{file.name}\n{file.size}\n".encode())
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
    return digest.hexdigest()
