"""Deleting and restoring."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.formats import date_format
from django.views.decorators.http import require_POST

from interpretation.common.access import fetch
from interpretation.common.views import Request, refusals
from interpretation.models import Survey
from interpretation.models.base import Removable
from interpretation.surveys import removal


@require_POST
def delete(request: Request, pk: int, model: type[Removable]) -> HttpResponse:
    record = fetch(request.user, model, pk, removal.role_needed(model))
    removal.delete(record, request.user)
    where = "from the survey's settings"
    if isinstance(record, Survey) and record.erase_after:
        where = f"below, until {date_format(record.erase_after, 'j F Y')}"
    messages.success(request, f"Deleted {record}. It can be restored {where}.")
    return redirect("surveys" if model is Survey else record.home)


@require_POST
def restore(request: Request, pk: int, model: type[Removable]) -> HttpResponse:
    record = fetch(request.user, model, pk, removal.role_needed(model), deleted=True)
    with refusals(request):
        removal.restore(record, request.user)
        messages.success(request, f"Restored {record}.")
    return redirect(record.home)
