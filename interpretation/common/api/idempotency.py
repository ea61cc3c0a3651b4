"""Requests that may be sent again without being done again. `base` passes every POST through."""

import hashlib
import json
from base64 import b64decode, b64encode
from collections.abc import Callable
from typing import Any, TypeVar

from cryptography.fernet import InvalidToken
from django.db import transaction
from django.http import HttpResponse
from rest_framework.exceptions import APIException
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from compute import InputError
from compute.constants import Document
from interpretation.common.api import sealing
from interpretation.common.api.operations import operation_of
from interpretation.common.api.parsers import UNREADABLE
from interpretation.common.api.schema import KEY_HEADER
from interpretation.common.api.standing import Standing
from interpretation.models import Receipt

Action = TypeVar("Action", bound=Callable[..., Any])

_SEALED = "sealed:"  # Version 0.1.0 stored the key and the JSON of the answer as they were.
_REPLAYED = {"Idempotent-Replayed": "true"}


class KeyReused(APIException):
    status_code = 422
    default_detail = "This Idempotency-Key was used for another request. Take a new one."


class AnswerLost(APIException):
    status_code = 409
    default_detail = (
        "This request has been done. Its answer cannot be given again, since the site's secret "
        "key has changed."
    )


def only_computes(when: Callable[[Request], bool] | None = None) -> Callable[[Action], Action]:
    """Mark a POST that stores nothing. It then runs outside the transaction of its receipt."""

    def mark(action: Action) -> Action:
        vars(action)["only_computes"] = when or (lambda request: True)
        return action

    return mark


def once(view: Any, action: Callable[..., Any], perform: Callable[[], Any]) -> Any:
    """Store the answer in the action's own transaction. A twin waits for it, then gets it."""
    request = view.request
    key = request.headers.get(KEY_HEADER, "")
    if not key:
        return perform()
    if len(key) > 255 or not key.isprintable():
        raise InputError("An Idempotency-Key has up to 255 printable characters.")
    fingerprint = _fingerprint(request)
    digest = hashlib.sha256(key.encode()).hexdigest()  # The key itself opens the answer.
    if receipt := Receipt.objects.filter(user=view.user, key__in=(digest, key)).first():
        return _replay(view, receipt, key, fingerprint)

    computes = getattr(action, "only_computes", None)
    response = perform() if computes and computes(request) else None
    with transaction.atomic():
        receipt, fresh = Receipt.objects.get_or_create(
            user=view.user, key=digest, defaults={"fingerprint": fingerprint}
        )
        if not fresh:
            return _replay(view, receipt, key, fingerprint)
        if response is None:
            response = perform()
        if response.status_code >= 400:  # A refusal uses up no key.
            transaction.set_rollback(True)
            return response
        answer = _described(response) | {"standing": view.standing(response).model_dump()}
        receipt.status = response.status_code
        receipt.body = _SEALED + sealing.seal(JSONRenderer().render(answer).decode(), key)
        receipt.save()
    return response


def _described(response: Any) -> Document:
    headers = dict(response.headers)
    if isinstance(response, Response):
        headers.pop("Content-Type", None)  # It is set when the data are rendered.
        return {"headers": headers, "data": response.data}
    content = response.getvalue()
    if response.streaming:
        response.streaming_content = [content]
    return {"headers": headers, "content": b64encode(content).decode()}


def _replay(view: Any, receipt: Receipt, key: str, fingerprint: str) -> HttpResponse:
    if receipt.fingerprint != fingerprint:
        raise KeyReused
    if not receipt.body.startswith(_SEALED):
        data = json.loads(receipt.body)
        view.check_plain_receipt(data)
        return Response(data, receipt.status, headers=_REPLAYED)
    try:
        answer = json.loads(sealing.unseal(receipt.body.removeprefix(_SEALED), key))
    except InvalidToken:
        raise AnswerLost from None
    Standing(**answer["standing"]).require(view.user)
    headers = answer["headers"] | _REPLAYED
    if "data" in answer:
        return Response(answer["data"], receipt.status, headers=headers)
    return HttpResponse(b64decode(answer["content"]), status=receipt.status, headers=headers)


def _fingerprint(request: Request) -> str:
    """Stored receipts depend on every byte of this."""
    try:
        body = request.data
    except UNREADABLE:
        if (operation := operation_of(request)) and operation.body:
            raise
        body = {}  # An action that takes no body does not mind a bad one.
    fields = dict(request.POST.lists()) if hasattr(body, "lists") else body
    digest = hashlib.sha256(json.dumps([request.path, fields], sort_keys=True).encode())
    for _, files in request.FILES.lists() if body else ():
        for file in files:
            digest.update(f"\n{file.name}\n{file.size}\n".encode())
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
    return digest.hexdigest()
