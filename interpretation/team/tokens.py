"""Making and revoking API tokens."""

from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from compute.wording import counted, listed
from interpretation.models import Survey, Token, User
from interpretation.team import audit


@transaction.atomic
def issue(
    user: User,
    name: str,
    *,
    read_only: bool = False,
    surveys: Sequence[Survey] = (),
    days: int | None = None,
    actor: User | str | None = None,
) -> str:
    """Return the secret of a new token. Without `surveys` it holds for all the user's."""
    actor = actor or user
    secret = Token.issue(
        user,
        name,
        created_by=str(actor),
        read_only=read_only,
        surveys=[survey.pk for survey in surveys] or None,
        expires_at=timezone.now() + timedelta(days=days) if days else None,
    )
    whose = "" if actor == user else f" of {user}"
    what = f'made the token "{name}"{whose} to {"read" if read_only else "write"}'
    lasting = f"for {counted(days, 'day')}" if days else "without end"
    for survey in surveys:
        audit.note(actor, f"{what} this survey, {lasting}", survey)
    if not surveys:
        audit.note(actor, f"{what} all their surveys, {lasting}")
    return secret


@transaction.atomic
def revoke(token: Token, actor: User | str) -> None:
    whose = "" if actor == token.user else f" of {token.user}"
    for survey in list(Survey.objects.filter(pk__in=token.surveys or ())) or [None]:  # type: ignore[list-item]
        audit.note(actor, f'revoked the token "{token}"{whose}', survey)
    token.delete()


def withdraw_survey(survey: Survey, user: User, actor: User | str) -> None:
    """Take a survey out of the user's limited tokens, and revoke those that have no other."""
    for token in user.tokens.exclude(surveys=None):
        if token.surveys == [survey.pk]:
            revoke(token, actor)
        elif survey.pk in token.surveys:
            token.surveys.remove(survey.pk)
            token.save(update_fields=["surveys"])
            audit.note(actor, f'took this survey out of the token "{token}" of {user}', survey)


def reach(token: Token, names: dict[int, str]) -> str:
    """Say what a token may do, given the names of its user's surveys."""
    limited = listed([names[pk] for pk in token.surveys or () if pk in names], 3)
    where = "all your surveys" if token.surveys is None else limited or "no survey any more"
    return f"{'Reads' if token.read_only else 'Reads and writes'} {where}"
