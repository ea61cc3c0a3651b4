"""An administrator's page of all surveys."""

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from interpretation.common import access
from interpretation.common.views import Request, refusals, whole_number
from interpretation.models import Role, Survey
from interpretation.surveys import administration, removal
from interpretation.team import accounts, members


@never_cache
def all_surveys(request: Request) -> HttpResponse:
    """List every survey, and transfer, delete or restore one."""
    access.require_administrator(request.user)
    if request.method == "POST":
        with refusals(request):
            _act(request)
        return redirect(request.get_full_path())
    listed = Paginator(administration.every_survey().reverse(), 50).get_page(
        request.GET.get("page")
    )
    sizes = administration.sizes(list(listed))
    rows = [
        {
            "survey": survey,
            "size": sizes[survey.pk],
            "owners": [member.user for member in people if member.role == Role.OWNER],
            "orphaned": not any(m.role == Role.OWNER and m.user.is_active for m in people),
            "is_member": any(member.user == request.user for member in people),
        }
        for survey in listed
        for people in [survey.memberships.all()]
    ]
    context = {
        "listed": listed,
        "rows": rows,
        "people": accounts.everybody().filter(is_active=True),
        "bin_days": settings.BIN_DAYS,
    }
    return render(request, "surveys/all_surveys.html", context)


def _act(request: Request) -> None:
    for action in {"transfer", "delete", "restore"} & request.POST.keys():
        survey = get_object_or_404(Survey, pk=whole_number(request.POST[action]))
        if action == "transfer":
            successor = members.open_account(request.POST.get("username", ""))
            members.transfer(survey, request.user, successor)
            messages.success(request, f"{successor} now owns {survey}.")
        elif action == "delete":
            removal.delete(survey, request.user)
            messages.success(request, f"{survey} is in the bin.")
        else:
            removal.restore(survey, request.user)
            messages.success(request, f"Restored {survey}.")
