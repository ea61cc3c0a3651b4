"""The access that a stored answer was given under. Getting it again takes no less."""

from collections.abc import Collection
from typing import Self

from django.core.exceptions import PermissionDenied
from django.http import Http404

from compute.schema import Schema
from interpretation.common import access
from interpretation.models import Membership, Role, User


class Seat(Schema):
    """A role in a survey."""

    survey: int
    role: Role
    deleted: bool


class Standing(Schema):
    seats: list[Seat]
    unlimited: bool
    administrator: bool

    @classmethod
    def of(cls, user: User, surveys: Collection[int], sufficient: Role | None) -> Self:
        """Return all the access that the user has, or only the role that is known to suffice."""
        rows = Membership.objects.filter(user=user, survey__in=surveys)
        seats = [
            Seat(
                survey=survey,
                role=sufficient if sufficient and Role(role).includes(sufficient) else Role(role),
                deleted=deleted_at is not None,
            )
            for survey, role, deleted_at in rows.values_list("survey", "role", "survey__deleted_at")
        ]
        everything = not seats or sufficient in (None, Role.OWNER)
        return cls(
            seats=seats,
            unlimited=everything and user.only_surveys is None,
            administrator=everything and user.is_staff,
        )

    def require(self, user: User) -> None:
        """Refuse a user, or a token, that has less."""
        now = self.of(user, [seat.survey for seat in self.seats], None)
        held = {seat.survey: seat for seat in now.seats}
        for needed in self.seats:
            seat = held.get(needed.survey)
            reached = user.only_surveys is None or needed.survey in user.only_surveys
            if not (seat and reached) or (seat.deleted and not needed.deleted):
                raise Http404
            if not seat.role.includes(needed.role):
                raise PermissionDenied(f"This needs the role of {needed.role} in the survey.")
        if self.unlimited:
            access.require_unlimited(user)
        if self.administrator:
            access.require_administrator(user)
