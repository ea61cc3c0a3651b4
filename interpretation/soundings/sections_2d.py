"""The result of a 2D inversion, as the section that pages and exports draw."""

from dataclasses import replace

import numpy as np

from compute.constants import Document, Floats
from compute.data.earth import LayeredEarth
from compute.forward.mesh.draped import midpoints
from compute.kinds.invert_2d import INVERT_2D
from interpretation.models import Dataset, Part, Profile, Run, State
from interpretation.soundings import stitching
from interpretation.soundings.slices import CurveFit, Slice
from interpretation.soundings.stitching import Column, Stitched

KIND = INVERT_2D.name
# Some stations of a section that fits lie above its target by chance alone. The factor is our own.
_STATION_TOLERANCE = 1.2


def result_of(run: Run, point: int | None = None) -> Document | None:
    """Return a run's result or a point of its L-curve; until it has one, its latest draft."""
    if run.state == State.DONE:
        points = run.result.get("l_curve", ())
        return points[point] if point is not None and point < len(points) else run.result
    drafted = run.parts.filter(outline__isnull=False).defer("result")
    part = drafted.filter(state=State.RUNNING).first() or drafted.last()
    return part.outline | part.outline["iterations"][-1] if part else None


def stitched(run: Run, profile: Profile | None, result: Document | None) -> Stitched | None:
    """Return a result along a profile as it is today, or None if it has left the stations."""
    if profile is None or result is None:
        return None
    listed = Dataset.objects.filter(pk__in=[entry["dataset"] for entry in result["stations"]])
    owners = dict(listed.values_list("pk", "station"))
    entries = {owners.get(entry["dataset"]): entry for entry in result["stations"]}
    stops = profile.stops.filter(station__in=entries.keys() - {None}, station__deleted_at=None)
    bare = stitching.columns_of(list(stops.select_related("station")), {})
    then = np.array([entries[column.station.pk]["distance"] for column in bare])
    if len(np.unique(then)) < 2:
        return None
    # The profile may have been reversed, or lengthened at its start, since the run.
    today = np.array([column.distance for column in bare])
    section, part = result["section"], run.parts.defer("result", "outline").first()
    edges = np.polyval(np.polyfit(then, today, 1), section["distance"])
    assert part is not None

    def under(column: Column, distance: float) -> Slice:
        index = int(abs(midpoints(edges) - distance).argmin())
        return _slice(part, result, index, entries[column.station.pk])

    columns = [replace(column, solution=under(column, column.distance)) for column in bare]
    ground, blocks = midpoints(np.array(section["elevation"])), []
    for index in np.argsort(midpoints(edges)):
        left, right = np.clip(np.sort(edges[index : index + 2]), bare[0].left, bare[-1].right)
        if right > left:
            nearest, middle = bare[abs(today - left).argmin()], float(midpoints(edges)[index])
            place = float(left + right) / 2, 0.0, float(left), float(right), float(ground[index])
            blocks.append(Column(nearest.station, *place, under(nearest, middle)))
    return Stitched(profile, run.method, columns, blocks)


def _slice(part: Part, result: Document, index: int, station: Document) -> Slice:
    section = result["section"]
    curves = {mode: curve for mode, curve in station.get("data", {}).items() if mode != "tipper"}
    depth: Floats = np.array(section["depth"])
    seen = section.get("depth_of_investigation")
    return Slice(
        part,
        LayeredEarth(np.array(section["resistivity"][index]), np.diff(depth)[:-1]),
        depth=seen[index] if seen else float(depth[-1]),
        rms=station.get("rms", result["rms"]),
        target_rms=_STATION_TOLERANCE * result.get("target_rms", 1.0),
        curves=[
            CurveFit(
                "tem" if mode == "tem" else "mt",
                "voltage" if mode == "tem" else "rho",
                curve.get("frequency") or curve["time"],
                curve["measured"][0],
                curve["calculated"][0],
            )
            for mode, curve in curves.items()
        ],
    )
