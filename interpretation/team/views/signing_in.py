"""Signing in, being locked out, and resetting a password."""

import math
from typing import Any

from axes.helpers import get_client_username
from axes.models import AccessAttempt
from axes.utils import reset as lift_lock_out
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth import views
from django.contrib.auth.decorators import login_not_required
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils import timezone
from django.views.decorators.http import require_GET

from interpretation.common import rates
from interpretation.team import accounts, audit
from interpretation.team.forms import PASSWORD_RULE

_RESETS_PER_HOUR = 10


@login_not_required
@require_GET
def sign_in_by_link(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    if user := accounts.user_of_link(pk, token):
        auth.login(request, user, accounts.BACKEND)
    elif not request.user.is_authenticated:
        messages.error(request, "That link has been used or has expired. Sign in with a password.")
    return redirect("surveys")


def locked_out(request: HttpRequest, _: HttpResponse, credentials: Any) -> HttpResponse:
    """Say how long the pause still lasts. It began with the last failure that was counted."""
    failures = AccessAttempt.objects.filter(
        username=get_client_username(request, credentials), ip_address=rates.address_of(request)
    )
    now = timezone.now()
    began = failures.aggregate(latest=Max("attempt_time"))["latest"] or now
    # Each browser has a row of its own, and an older one would expire before the pause is over.
    failures.filter(attempt_time__lt=began).update(attempt_time=began)
    seconds = max(math.ceil((began + settings.AXES_COOLOFF_TIME - now).total_seconds()), 1)
    response = render(
        request,
        "team/accounts/locked_out.html",
        {"minute_count": math.ceil(seconds / 60)},
        status=429,
    )
    response["Retry-After"] = seconds
    return response


class AskForReset(views.PasswordResetView):
    """Mails a link. The answer is the same whether or not the address is known."""

    template_name = "team/accounts/reset.html"
    email_template_name = "team/accounts/reset_mail.txt"
    subject_template_name = "team/accounts/reset_subject.txt"
    success_url = reverse_lazy("sign-in")

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context, sends_mail=settings.SENDS_MAIL)

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.SENDS_MAIL:
            return self.form_invalid(form)
        messages.success(self.request, "If an account has that address, a link is on its way.")
        if not rates.allowed(f"reset-{rates.address_of(self.request)}", _RESETS_PER_HOUR, 3600):
            return redirect("sign-in")
        return super().form_valid(form)


class SetPassword(views.PasswordResetConfirmView):
    template_name = "team/accounts/set_password.html"
    success_url = reverse_lazy("sign-in")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text = PASSWORD_RULE
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        audit.note(form.user, "set a new password from a link")
        lift_lock_out(username=form.user.username)
        messages.success(self.request, "Your password is set. Sign in with it.")
        return super().form_valid(form)
