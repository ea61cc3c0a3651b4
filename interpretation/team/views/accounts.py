"""One's own account, and an administrator's page of everybody's."""

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.forms import PasswordChangeForm
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from compute.constants import Document
from compute.formats.options import Instrument
from compute.wording import listed
from interpretation.common import access
from interpretation.common.forms.settings import described
from interpretation.common.views import Request, refusals, whole_number
from interpretation.models import Survey, User
from interpretation.team import accounts, audit, members, tokens
from interpretation.team.forms import PASSWORD_RULE, AccountForm, EmailForm, TokenForm


@never_cache
def account(request: Request) -> HttpResponse:
    """Make a token, or change the password or the email address."""
    user = request.user
    sent = {
        name: request.POST if name in request.POST else None
        for name in ("name", "email", "old_password")
    }
    password_form = PasswordChangeForm(user, sent["old_password"])
    password_form.fields["old_password"].widget.attrs.pop("autofocus")
    password_form.fields["new_password1"].help_text = PASSWORD_RULE
    token_form, email_form = TokenForm(user, sent["name"]), EmailForm(user, sent["email"])
    if password_form.is_valid():
        auth.update_session_auth_hash(request, password_form.save())
        audit.note(user, "changed their password")
        messages.success(request, "Your password is changed.")
        return redirect("account")
    if email_form.is_valid():
        accounts.set_email(user, email_form.cleaned_data["email"])
        messages.success(request, "Your email address is saved.")
        return redirect("account")
    secret = token_form.is_valid() and tokens.issue(user, **token_form.cleaned_data)
    names = dict(Survey.objects.visible_to(user).values_list("pk", "name"))
    context = {
        "password_form": password_form,
        "email_form": settings.SENDS_MAIL and email_form,
        "token_form": TokenForm(user, None) if secret else token_form,
        "secret": secret,
        "tokens": [(token, tokens.reach(token, names)) for token in user.tokens.all()],
        "habits": _habits(user),
    }
    return render(request, "team/accounts/account.html", context)


def _habits(user: User) -> list[tuple[str, object, str]]:
    def about(options: Document) -> str:
        return ", ".join(
            f"{title.lower()} {value}" for title, value in described(Instrument, options)
        )

    presets = [("forget-preset", preset, about(preset.options)) for preset in user.presets.all()]
    mappings = (
        ("forget-mapping", mapping, ", ".join(filter(None, mapping.headings)))
        for mapping in user.mappings.all()
    )
    return [*presets, *mappings]


@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    tokens.revoke(get_object_or_404(request.user.tokens, pk=pk), request.user)
    return redirect("account")


@require_POST
def forget(request: Request, pk: int, own: str) -> HttpResponse:
    """Delete one of the user's own presets or mappings."""
    get_object_or_404(getattr(request.user, own), pk=pk).delete()
    return redirect("account")


@never_cache
def people(request: Request) -> HttpResponse:
    """Let an administrator make, close and reopen accounts, and give links to reset passwords."""
    access.require_administrator(request.user)
    form, context = AccountForm(request.POST if "name" in request.POST else None), {}
    if form.is_valid():
        with refusals(form):
            user = accounts.create(
                form.cleaned_data["name"], request.user, email=form.cleaned_data["email"]
            )
            context["made"] = {"user": user, "password": accounts.new_password(user)}
            form = AccountForm()
    for action in {"reset", "ask_to_close", "close", "reopen"} & request.POST.keys():
        user = get_object_or_404(accounts.everybody(), pk=whole_number(request.POST[action]))
        with refusals(request):
            if action == "reset":
                address = request.build_absolute_uri(accounts.reset_path(user, request.user))
                context["reset"] = {"user": user, "address": address}
            elif action == "reopen":
                accounts.reopen(user, request.user)
            elif action == "ask_to_close" and (owned := members.owned_alone(user)):
                others = accounts.everybody().filter(is_active=True).exclude(pk=user.pk)
                question = {"person": user, "owned": owned, "successors": others}
                return render(request, "team/accounts/close.html", question)
            else:
                _close(request, user)
    return render(
        request,
        "team/accounts/people.html",
        {"form": form, "people": accounts.everybody(), **context},
    )


def _close(request: Request, user: User) -> None:
    name = request.POST.get("successor")
    successor = members.open_account(name) if name else request.user
    passed = accounts.close(user, request.user, successor)
    handed_over = f" {successor} now owns {listed(list(map(str, passed)))}." if passed else ""
    messages.success(request, f"Closed {user}, and ended its tokens and links.{handed_over}")


@require_safe
def audit_trail(request: Request) -> HttpResponse:
    events = audit.readable_by(request.user)
    if survey := whole_number(request.GET.get("survey")):
        events = events.filter(survey=survey)
    shown = Paginator(events, 50).get_page(request.GET.get("page"))
    return render(request, "team/accounts/audit.html", {"events": shown})
