"""Editing boreholes, and adding imported records to them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from django.db import transaction

from compute.data.boreholes import BoreholeRecord, Interval, Log, formation_log
from compute.formats.collecting import borehole_digest
from interpretation.models import Borehole, CurrentModel, User
from interpretation.results import Solution
from interpretation.surveys import places

_NEAREST_STATIONS = 2


@transaction.atomic
def save(borehole: Borehole, user: User, values: Mapping[str, Any]) -> Borehole:
    """Create or edit a borehole. `values` may hold its name, position, intervals and logs."""
    values, present = dict(values), borehole.record()
    fill(borehole, values.pop("intervals", present.intervals), values.pop("logs", present.logs))
    places.save(borehole, user, values)
    return borehole


def add_record(borehole: Borehole, record: BoreholeRecord) -> None:
    """Add a file's intervals and logs. A curve whose name is taken is kept beside the other."""
    present = borehole.record()
    logs = list(present.logs)
    for log in record.logs:
        same = sum(each.name.split(" (")[0] == log.name for each in logs)
        logs.append(
            log.model_copy(update={"name": f"{log.name[:90]} ({same + 1})"}) if same else log
        )
    fill(borehole, present.intervals or record.intervals, logs)
    borehole.digests = [*borehole.digests, borehole_digest(record)]


def fill(borehole: Borehole, intervals: Sequence[Interval], logs: Sequence[Log]) -> None:
    """Set intervals and logs, and what follows from them."""
    intervals = sorted(intervals, key=lambda each: (each.top, each.base))
    borehole.intervals = [each.model_dump() for each in intervals]
    borehole.logs = [each.model_dump() for each in logs]
    borehole.depth = max(
        [0.0, *(each.base for each in intervals), *(max(each.depth) for each in logs)]
    )
    log = formation_log(logs)
    depth, values = np.array([log.depth, log.resistivity()] if log else [[], []], float)
    insides = (
        values[(depth > each.top) & (depth < each.base) & np.isfinite(values)] for each in intervals
    )
    # The tails are the shoulders at the boundaries of the beds.
    borehole.logged_resistivity = [
        np.percentile(each, [20, 80]).tolist() if len(each) else None for each in insides
    ]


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
        pk: apart for each in by_method.values() for apart, pk in sorted(each)[:_NEAREST_STATIONS]
    }
    rows = candidates.filter(pk__in=nearest).select_related("part", "station").defer("part__result")
    found = [(row, Solution(row.part, row.point), nearest[row.pk]) for row in rows]
    # A model says nothing about ground that lies farther aside than several times its reach.
    return sorted(
        (each for each in found if each[2] <= max(3 * each[1].depth, 50)), key=lambda each: each[2]
    )
