"""The result of a 2D inversion, as the section that pages and exports draw."""

from dataclasses import replace

import numpy as np

from compute.data.earth import LayeredEarth
from compute.data.mt import MtSounding
from compute.data.tem import TemSounding
from compute.forward.mesh.draped import midpoints
from compute.results.sections import (
    TIPPER_MODE,
    ComparedCurve,
    ComparedStation,
    InvertedSection,
    PlacedStation,
    SectionDraft,
    SectionInversionResult,
)
from interpretation.models import Dataset, Part, Profile, Run, State
from interpretation.soundings import stitching
from interpretation.soundings.slices import CurveFit, Slice
from interpretation.soundings.stitching import Column, Stitched

Section2d = InvertedSection | SectionDraft

# Some stations of a section that fits lie above its target by chance alone. The factor is our own.
_STATION_TOLERANCE = 1.2


def result_of(run: Run) -> Section2d | None:
    """Return a run's result; until it has one, the latest section of a part, if there is any."""
    if run.state == State.DONE:
        return SectionInversionResult.load(run.result)
    drafted = run.parts.filter(outline__isnull=False).defer("result")
    part = drafted.filter(state=State.RUNNING).first() or drafted.last()
    if part is None:
        return None
    return (InvertedSection if part.state == State.DONE else SectionDraft).load(part.outline)


def at_point(result: Section2d, point: int | None) -> Section2d:
    """Return the section with this index on the L-curve, or without one the result itself."""
    points = (result.l_curve if isinstance(result, SectionInversionResult) else None) or []
    return points[point] if point is not None and 0 <= point < len(points) else result


def target_rms(result: Section2d) -> float:
    """Return the misfit that was aimed at. A draft does not say, and is held to 1."""
    return result.target_rms if isinstance(result, InvertedSection) else 1.0


def stitched(run: Run, profile: Profile | None, result: Section2d | None) -> Stitched | None:
    """Return a result along a profile as it is today, or None if it has left the stations."""
    if profile is None or result is None:
        return None
    listed = Dataset.objects.filter(pk__in=[entry.dataset for entry in result.stations])
    owners = dict(listed.values_list("pk", "station"))
    entries = {owners.get(entry.dataset or 0): entry for entry in result.stations}
    stops = profile.stops.filter(station__in=entries.keys() - {None}, station__deleted_at=None)
    bare = stitching.columns_of(list(stops.select_related("station")), {})
    then = np.array([entries[column.station.pk].distance for column in bare])
    if len(np.unique(then)) < 2:
        return None
    # The profile may have been reversed, or lengthened at its start, since the run.
    today = np.array([column.distance for column in bare])
    section, part = result.section, run.parts.defer("result", "outline").first()
    edges = np.polyval(np.polyfit(then, today, 1), section.distance).astype(float)
    assert part is not None

    def under(column: Column, distance: float) -> Slice:
        index = int(abs(midpoints(edges) - distance).argmin())
        return _slice(part, result, index, entries[column.station.pk])

    columns = [replace(column, solution=under(column, column.distance)) for column in bare]
    ground, blocks = midpoints(np.array(section.elevation)), []
    for index in np.argsort(midpoints(edges)):
        left, right = np.clip(np.sort(edges[index : index + 2]), bare[0].left, bare[-1].right)
        if right > left:
            nearest, middle = bare[abs(today - left).argmin()], float(midpoints(edges)[index])
            place = float(left + right) / 2, 0.0, float(left), float(right), float(ground[index])
            blocks.append(Column(nearest.station, *place, under(nearest, middle)))
    return Stitched(profile, run.method, columns, blocks)


def _slice(part: Part, result: Section2d, index: int, station: PlacedStation) -> Slice:
    """Return a column of cells with the fit at a station. A draft is taken to see all depths."""
    depth, seen = result.section.depth, None
    if isinstance(result, InvertedSection):
        seen = result.section.depth_of_investigation[index]
    data = station.data if isinstance(station, ComparedStation) else {}
    return Slice(
        part,
        LayeredEarth(np.array(result.section.resistivity[index]), np.diff(depth)[:-1]),
        depth=depth[-1] if seen is None else seen,
        rms=station.rms if isinstance(station, ComparedStation) else result.rms,
        target_rms=_STATION_TOLERANCE * target_rms(result),
        curves=[_curve_fit(curve) for mode, curve in data.items() if mode != TIPPER_MODE],
    )


def _curve_fit(curve: ComparedCurve) -> CurveFit:
    measured, calculated = curve.measured[0], curve.calculated[0]
    if curve.time:
        return CurveFit(TemSounding.method, "voltage", curve.time, measured, calculated)
    return CurveFit(MtSounding.method, "rho", curve.frequency or [], measured, calculated)
