"""The result of a 2D inversion, as the section that pages and exports draw."""

from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.data.mt import MtSounding
from compute.data.tem import TemSounding
from compute.diagnostics.misfit import misfit_words
from compute.diagnostics.sections.section_model import ground_verdict
from compute.forward.mesh.draped import midpoints
from compute.results.sections import (
    TIPPER_MODE,
    ComparedCurve,
    ComparedStation,
    InvertedSection,
    PlacedStation,
    SectionAnomaly,
    SectionDraft,
    SectionInversionResult,
)
from compute.results.trust import Judged
from compute.wording import length
from interpretation.models import Dataset, Part, Profile, Run, State
from interpretation.soundings import stitching
from interpretation.soundings.slices import CurveFit, Slice
from interpretation.soundings.stitching import Column, Stitched

Section2d = InvertedSection | SectionDraft

_VERDICTS = {
    "good": "This section fits its data",
    "caution": "Use this section with care",
    "poor": "Do not interpret this section",
    None: "This section was computed without a verdict",
}


@dataclass(frozen=True, kw_only=True)
class StitchedResult(Stitched):
    """A finished 2D section, which has one verdict beside those of its stations.

    Each of the `unneeded` anomalies comes with its outline, as distance and elevation in m.
    """

    result: InvertedSection
    unneeded: list[tuple[SectionAnomaly, Floats]]

    @property
    def sentence(self) -> str:
        return sentence(self.result)


def sentence(result: InvertedSection) -> str:
    """Say how far to trust a section, for a geologist."""
    words = f"{_VERDICTS[result.trust]} ({misfit_words(result.rms, result.relative_misfit)})."
    if result.trust == "poor":
        return words
    depth = length(typical_depth(result))
    return f"{words} The data see down to about {depth}; what lies deeper is faded."


def typical_depth(result: InvertedSection) -> float:
    """Return the median depth of investigation under the stations, in m."""
    section = result.section
    columns = np.searchsorted(section.distance, [station.distance for station in result.stations])
    depths = np.array(section.depth_of_investigation, float)
    return float(np.median(depths[np.minimum(columns, len(depths) - 1)]))


def unneeded(result: Section2d) -> list[SectionAnomaly]:
    """Return the anomalies that the data do not need. A draft has not been tested."""
    anomalies = result.anomalies if isinstance(result, InvertedSection) else []
    return [anomaly for anomaly in anomalies if not anomaly.needed]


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
    to_today = np.polyfit(then, today, 1)
    edges = np.polyval(to_today, section.distance).astype(float)
    assert part is not None

    def under(column: Column, distance: float) -> Slice:
        index = int(abs(midpoints(edges) - distance).argmin())
        return _slice(part, result, index, entries[column.station.pk])

    columns = [replace(column, solution=under(column, column.distance)) for column in bare]
    ground, blocks = midpoints(np.array(section.elevation)), []
    for index in np.argsort(midpoints(edges)):
        left, right = np.clip(np.sort(edges[index : index + 2]), bare[0].left, bare[-1].right)
        if right > left:
            middle = float(midpoints(edges)[index])
            nearest = bare[abs(today - middle).argmin()]
            place = float(left + right) / 2, 0.0, float(left), float(right), float(ground[index])
            blocks.append(Column(nearest.station, *place, under(nearest, middle)))
    if not isinstance(result, InvertedSection):
        return Stitched(profile, run.method, columns, blocks)
    outlines = []
    for anomaly in unneeded(result):
        along, depth = np.transpose(anomaly.outline)
        elevation = np.interp(along, section.distance, section.elevation) - depth
        outlines.append((anomaly, np.column_stack([np.polyval(to_today, along), elevation])))
    return StitchedResult(profile, run.method, columns, blocks, result=result, unneeded=outlines)


def _slice(part: Part, result: Section2d, index: int, station: PlacedStation) -> Slice:
    """Return a column of cells with the fit at a station. A draft is taken to see all depths."""
    depth, seen = result.section.depth, None
    if isinstance(result, InvertedSection):
        seen = result.section.depth_of_investigation[index]
    data = station.data if isinstance(station, ComparedStation) else {}
    judged = _ground(result, index, station)
    return Slice(
        part,
        LayeredEarth(np.array(result.section.resistivity[index]), np.diff(depth)[:-1]),
        depth=depth[-1] if seen is None else seen,
        rms=station.rms if isinstance(station, ComparedStation) else result.rms,
        target_rms=target_rms(result),
        curves=[_curve_fit(curve) for mode, curve in data.items() if mode != TIPPER_MODE],
        trust=judged.trust,
        findings=judged.findings,
        relative_misfit=station.relative_misfit if isinstance(station, ComparedStation) else None,
    )


def _ground(result: Section2d, index: int, station: PlacedStation) -> Judged:
    if not (isinstance(result, InvertedSection) and isinstance(station, ComparedStation)):
        return Judged()
    return ground_verdict(result, station, index)


def _curve_fit(curve: ComparedCurve) -> CurveFit:
    measured, calculated = curve.measured[0], curve.calculated[0]
    if curve.time:
        return CurveFit(TemSounding.method, "voltage", curve.time, measured, calculated)
    return CurveFit(MtSounding.method, "rho", curve.frequency or [], measured, calculated)
