"""1D inversion. All datasets of a station share one model."""

from collections.abc import Sequence

from compute.constants import Document
from compute.diagnostics.neighbours import neighbour_findings
from compute.diagnostics.station_verdict import judged
from compute.diagnostics.tem.polarisation_nearby import doubts_beside_polarisation
from compute.kinds.base import Kind, Limits, Placed, Together
from compute.methods import sounding_methods
from compute.parts import by_station, gather
from compute.results.base import dumping
from compute.results.one_d import InversionResult, InvertedStation
from compute.results.trust import Judged
from compute.settings.invert_1d import InversionSettings
from compute.workflows.invert_along import invert_along
from compute.workflows.invert_station import invert_station
from compute.workflows.station import SMOOTH_LAYERS, Station

_MAX_JACOBIAN_SIZE = 5_000_000  # Points times layers. That takes about 1 GB.


def _excess(settings: InversionSettings, points: int) -> str:
    layers = max(settings.layers or 0, SMOOTH_LAYERS)
    if points * layers <= _MAX_JACOBIAN_SIZE:
        return ""
    return f"{points:,} points times {layers} layers is above the limit of {_MAX_JACOBIAN_SIZE:,}."


def _review(own: Sequence[Placed], others: Sequence[Placed]) -> list[Document]:
    """Return the new verdict of each station on which the others cast doubt."""
    stations = [*own, *others]
    changes: list[Document] = [{} for _ in own]
    if len(stations) < 3:
        return changes
    results = [InvertedStation.load(station.result | {"l_curve": []}) for station in stations]
    doubts = doubts_beside_polarisation(results)
    reviews = (
        neighbour_findings(results, [station.position for station in stations]),
        {index: doubt.finding for index, doubt in doubts.items()},
    )
    for index in set().union(*reviews) & set(range(len(own))):
        found = [review[index] for review in reviews if index in review]
        result = judged(results[index], [*results[index].findings, *found])
        changes[index] = result.model_dump(include=set(Judged.model_fields), exclude_unset=True)
        if index in doubts:
            changes[index]["depth_of_investigation"] = doubts[index].depth
    return changes


INVERT_1D = Kind(
    name="invert-1d",
    title="1D inversion",
    description="A layered earth under each station, from all of its datasets together.",
    methods=tuple(sounding_methods()),
    settings=InversionSettings,
    result=InversionResult,
    part_result=InvertedStation,
    compute=dumping(invert_station),
    excess=_excess,
    screen=Station,
    split=by_station,
    merge=lambda outcomes: gather(outcomes, "station"),
    review=_review,
    together=Together(
        lambda settings: settings.along != "alone", invert_along, Limits("long", 3600, 4000)
    ),
)
