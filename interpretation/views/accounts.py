"""Signing in, one's own account, and making accounts for others."""

from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST

from compute.constants import Document
from compute.formats.options import Instrument
from interpretation import accounts
from interpretation.forms.records import NameForm
from interpretation.forms.settings import described
from interpretation.models import Token, User
from interpretation.views.common import Request, posted, refusals


@login_not_required
@require_GET
def sign_in_by_link(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    if user := accounts.user_of_link(pk, token):
        auth.login(request, user)
    elif not request.user.is_authenticated:
        messages.error(request, "That link has been used or has expired. Sign in with a password.")
    return redirect("surveys")


@never_cache
def account(request: Request) -> HttpResponse:
    """Change the password, or make a token."""
    making_token = "name" in request.POST
    password_form = PasswordChangeForm(request.user, None if making_token else posted(request))
    password_form.fields["old_password"].widget.attrs.pop("autofocus")
    password_form.fields["new_password1"].help_text = "At least 8 characters, and not a common one."
    token_form = NameForm(request.POST if making_token else None)
    if password_form.is_valid():
        auth.update_session_auth_hash(request, password_form.save())
        messages.success(request, "Your password is changed.")
        return redirect("account")
    secret = token_form.is_valid() and Token.issue(request.user, token_form.cleaned_data["name"])
    context: Document = {"password_form": password_form, "token_form": token_form, "secret": secret}
    context["habits"] = [
        *(("forget-preset", each, _about(each.options)) for each in request.user.presets.all()),
        *(
            ("forget-mapping", each, ", ".join(filter(None, each.headings)))
            for each in request.user.mappings.all()
        ),
    ]
    return render(request, "accounts/account.html", context)


def _about(options: Document) -> str:
    return ", ".join(f"{title.lower()} {value}" for title, value in described(Instrument, options))


@require_POST
def forget(request: Request, pk: int, own: str) -> HttpResponse:
    """Delete one of the user's own tokens, presets or mappings."""
    get_object_or_404(getattr(request.user, own), pk=pk).delete()
    return redirect("account")


@never_cache
def people(request: Request) -> HttpResponse:
    """Let an administrator make accounts."""
    if not request.user.is_staff:
        raise PermissionDenied("Only administrators make accounts.")
    form, made = NameForm(posted(request)), None
    if form.is_valid():
        with refusals(form):
            user = accounts.create(form.cleaned_data["name"])
            made = {"user": user, "password": accounts.new_password(user)}
            form = NameForm()
    context = {
        "form": form,
        "made": made,
        "people": User.objects.filter(is_active=True).order_by("username"),
    }
    return render(request, "accounts/people.html", context)
