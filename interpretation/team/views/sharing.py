"""Members, invitations and read-only links."""

from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from interpretation.common.access import fetch
from interpretation.common.views import Request, page, refusals
from interpretation.exchange.views.reports import render_report
from interpretation.models import Link, Membership, Role, Survey, User
from interpretation.team import accounts, links, members
from interpretation.team.forms import LinkForm, MemberForm, SignUpForm


@never_cache
def member_list(request: Request, pk: int) -> HttpResponse:
    survey = fetch(
        request.user, Survey, pk, Role.OWNER if request.method == "POST" else Role.VIEWER
    )
    sent = request.POST.get("form", "member") if request.method == "POST" else None
    form = MemberForm(request.POST if sent == "member" else None)
    if form.is_valid():
        with refusals(form):
            members.set_role(survey, request.user, **form.cleaned_data)
            return redirect("members", survey.pk)
    link_forms = {
        name: LinkForm(survey, request.POST if sent == name else None, name == "share")
        for name in ("invite", "share")
    }
    made = next(
        (
            links.issue(survey, request.user, **link_form.cleaned_data)
            for link_form in link_forms.values()
            if link_form.is_valid()
        ),
        None,
    )
    return page(
        request,
        "team/members.html",
        survey,
        form=form,
        memberships=survey.memberships.select_related("user"),
        roles=Role.choices,
        link_forms=link_forms,
        links=survey.links.select_related("profile", "created_by"),
        made=made and {"link": made[0], "address": request.build_absolute_uri(made[1])},
    )


@require_POST
def remove_member(request: Request, pk: int) -> HttpResponse:
    membership = fetch(request.user, Membership, pk, Role.OWNER)
    with refusals(request):
        members.remove(membership, request.user)
        if membership.user == request.user:
            return redirect("surveys")
    return redirect("members", membership.survey_id)


@require_POST
def revoke_link(request: Request, pk: int) -> HttpResponse:
    link = fetch(request.user, Link, pk, Role.OWNER)
    links.revoke(link, request.user)
    return redirect("members", link.survey_id)


@login_not_required
@never_cache
def join(request: HttpRequest, secret: str) -> HttpResponse:
    """Accept an invitation, with one's own account or a new one."""
    link = links.find(secret)
    if link is None or not link.role:
        return _gone(request)
    known = request.user if isinstance(request.user, User) else None
    form = SignUpForm(request.POST if request.method == "POST" and not known else None)
    if request.method == "POST" and (known or form.is_valid()):
        with refusals(request), transaction.atomic():
            user = known or form.save()
            links.join(link, user)
            auth.login(request, user, accounts.BACKEND)
        return redirect(link.survey)
    return render(request, "team/accounts/join.html", {"link": link, "form": form})


@login_not_required
@never_cache
@require_safe
def shared(request: HttpRequest, secret: str) -> HttpResponse:
    link = links.find(secret)
    if link is None or link.profile is None:
        return _gone(request)
    response = render_report(request, link.profile, link)
    response["X-Robots-Tag"] = "noindex"
    return response


def _gone(request: HttpRequest) -> HttpResponse:
    return render(request, "team/accounts/link_gone.html", status=404)
