"""Editing boreholes, and finding the models beside them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.db import transaction

from interpretation.datasets.borehole_logs import fill
from interpretation.models import Borehole, CurrentModel, User
from interpretation.soundings.station_models import Solution
from interpretation.surveys import places

_NEAREST_STATIONS = 2


@transaction.atomic
def save(borehole: Borehole, user: User, values: Mapping[str, Any]) -> Borehole:
    """Create or edit a borehole. `values` may hold its name, position, intervals and logs."""
    values, present = dict(values), borehole.record()
    fill(borehole, values.pop("intervals", present.intervals), values.pop("logs", present.logs))
    places.save(borehole, user, values)
    return borehole


def nearby_models(borehole: Borehole) -> list[tuple[CurrentModel, Solution, float]]:
    """Return each method's current models at the nearest stations, with their distances in m."""
    if borehole.easting is None or borehole.northing is None:
        return []
    candidates = CurrentModel.objects.alive().filter(
        station__survey=borehole.survey, station__easting__isnull=False
    )
    by_method: dict[str, list[tuple[float, int]]] = {}
    for pk, method, easting, northing in candidates.values_list(
        "pk", "method", "station__easting", "station__northing"
    ):
        apart = float(
            np.hypot((easting or 0) - borehole.easting, (northing or 0) - borehole.northing)
        )
        by_method.setdefault(method, []).append((apart, pk))
    nearest = {
        pk: apart
        for by_station in by_method.values()
        for apart, pk in sorted(by_station)[:_NEAREST_STATIONS]
    }
    rows = candidates.filter(pk__in=nearest).select_related("part", "station").defer("part__result")
    found = [(row, Solution(row.part, row.point), nearest[row.pk]) for row in rows]
    # A model says nothing about ground that lies farther aside than several times its reach.
    return sorted(
        (entry for entry in found if entry[2] <= max(3 * entry[1].depth, 50)),
        key=lambda entry: entry[2],
    )
