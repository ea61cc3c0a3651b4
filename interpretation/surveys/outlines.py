"""Prisms, lineaments and faults on the map."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from compute import InputError
from compute.data.drawings import flaw
from interpretation.common.history import Watch
from interpretation.models import Outline, User

MAX_POINTS = 500


@transaction.atomic
def save(outline: Outline, user: User, values: Mapping[str, Any]) -> Outline:
    """Create or edit an outline. Its points are eastings and northings, and its depths in m."""
    watch = Watch(outline)
    for name, value in values.items():
        setattr(outline, name, value)
    outline.points = [list(point) for point in outline.points]
    least = 3 if outline.kind == Outline.Kind.PRISM else 2
    if not least <= len({tuple(point) for point in outline.points}) <= MAX_POINTS:
        raise InputError(f"A {outline.kind} needs {least} to {MAX_POINTS} different points.")
    if outline.kind == Outline.Kind.PRISM:
        if place := flaw(outline.points):
            where = "easting {:.0f} m, northing {:.0f} m".format(*place)
            raise InputError(f"The outline crosses itself, or has no area, at {where}.")
        if outline.top is None or not outline.base or not outline.resistivity:
            raise InputError("A prism needs a top, a base and a resistivity.")
        if outline.base <= outline.top:
            raise InputError("The base must lie deeper than the top.")
    verb = "edited" if outline.pk else "drew"
    outline.save()
    text = f"{verb} the {outline.kind} {outline}"
    watch.store(outline.survey.record(user, text, outline.get_absolute_url()))
    return outline
