"""Surveys and the people in them."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from compute import InputError
from compute.wording import listed
from interpretation.common import access
from interpretation.common.history import Watch
from interpretation.models import Membership, Role, Survey, User
from interpretation.team import audit, links, tokens


@transaction.atomic
def save_survey(survey: Survey, user: User, values: Mapping[str, Any]) -> Survey:
    """Edit a survey, or create it with the user as its first owner."""
    watch = Watch(survey)
    for name, value in values.items():
        setattr(survey, name, value)
    low, high, new = survey.colour_minimum, survey.colour_maximum, survey.pk is None
    if (low is None) != (high is None) or (low and high and low >= high):
        raise InputError("Give both ends of the colour scale, the lower one first, or neither.")
    survey.save(update_fields=None if new else list(values))
    if new:
        access.require_unlimited(user)
        audit.note(user, "created it, as its owner", survey)
        Membership.objects.create(survey=survey, user=user, role=Role.OWNER)
    text = "created the survey" if new else "changed the survey's settings"
    watch.store(survey.record(user, text))
    return survey


@transaction.atomic
def set_role(survey: Survey, actor: User, username: str, role: str) -> Membership:
    """Add a member, or change a member's role."""
    user = open_account(username)
    _lock(survey)
    links.revoke_unbacked(survey, actor)
    membership, _ = survey.memberships.update_or_create(user=user, defaults={"role": role})
    _keep_an_owner(survey)
    audit.announce(survey, actor, f"gave {user} the role of {role}")
    links.revoke_unbacked(survey, actor)
    return membership


@transaction.atomic
def transfer(survey: Survey, actor: User, successor: User) -> None:
    """Make one account the survey's only owner. The former owners stay on as editors."""
    _lock(survey)
    links.revoke_unbacked(survey, actor)
    former = survey.memberships.filter(role=Role.OWNER).exclude(user=successor)
    names = listed(list(former.values_list("user__username", flat=True))) or "nobody"
    former.update(role=Role.EDITOR)
    survey.memberships.update_or_create(user=successor, defaults={"role": Role.OWNER})
    audit.announce(survey, actor, f"passed the ownership from {names} to {successor}")
    links.revoke_unbacked(survey, actor)


@transaction.atomic
def remove(membership: Membership, actor: User) -> None:
    _lock(membership.survey)
    membership.delete()
    _keep_an_owner(membership.survey)
    audit.announce(membership.survey, actor, f"removed {membership.user} from the survey")
    links.revoke_unbacked(membership.survey, actor)
    tokens.withdraw_survey(membership.survey, membership.user, actor)


def open_account(username: str) -> User:
    """Return the account of a name in any letter case, or refuse if it is absent or closed."""
    user = User.objects.filter(username__iexact=username).first()
    if user is None:
        raise InputError(f'There is no account "{username}". An administrator can make one.')
    if not user.is_active:
        raise InputError(f"The account {user} is closed. An administrator can reopen it.")
    return user


def owned_alone(user: User) -> list[Survey]:
    """Return the surveys, deleted ones too, that would have no owner without this user."""
    owners = Membership.objects.filter(role=Role.OWNER)
    shared = owners.filter(user__is_active=True).exclude(user=user).values("survey")
    owned = owners.filter(user=user).values("survey")
    return list(Survey.objects.filter(pk__in=owned).exclude(pk__in=shared))


def _lock(survey: Survey) -> None:
    """Otherwise two owners could remove each other at the same moment."""
    Survey.objects.select_for_update(no_key=True).get(pk=survey.pk)


def _keep_an_owner(survey: Survey) -> None:
    if not survey.active_owners().exists():
        raise InputError("A survey needs an owner. Make somebody else an owner first.")
