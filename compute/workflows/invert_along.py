"""1D inversion of stations that depend on their neighbours."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.data.names import loose_key
from compute.data.soundings import Sounding
from compute.errors import InputError
from compute.inversion.one_d import lateral
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.neighbours import Network, network
from compute.inversion.one_d.smooth_earth import layering
from compute.inversion.one_d.walking import walk
from compute.parts import Outcome, Progress
from compute.results.one_d import InvertedStation
from compute.settings.invert_1d import InversionSettings
from compute.workflows import solutions
from compute.workflows.station import SMOOTH_LAYERS, Station

_CONTROL_CANDIDATES = 7
_MAX_SIZE = 40_000_000  # Stations times layers squared. That takes about 3 GB.
_SHORTFALL = "Its neighbours may hold it back; compare with the station inverted alone."


def invert_along(
    settings: InversionSettings, groups: Sequence[Sequence[Sounding]], progress: Progress
) -> list[Outcome]:
    """Return each station's outcome. One without enough data fails, and the ties pass it by.

    Parameters
    ----------
    settings : InversionSettings
        `along` says how the stations depend on each other.
    groups : sequence of sequence of Sounding
        The soundings of each station, in the order of the outcomes.
    progress : callable
        Takes the share that is done.
    """
    outcomes, stations = {}, []
    for group in groups:
        try:
            stations.append(Station(settings, group))
        except InputError as error:
            outcomes[group[0].station] = Outcome(group[0].station, None, str(error))
    if len(stations) == 1:
        raise InputError(f"Only {stations[0].name} has enough data, so there is nothing to tie.")
    if stations:
        ties = network([station.position for station in stations])
        if settings.tie == "depth":
            ties = replace(ties, elevation=0 * ties.elevation)
        found = (_layered if settings.layered else _smooth)(settings, stations, ties, progress)
        for result in found:
            marked = result.model_copy(update={"along": settings.along})
            outcomes[result.station] = Outcome(result.station, marked.dump())
    return [outcomes[group[0].station] for group in groups]


def _smooth(
    settings: InversionSettings, stations: list[Station], ties: Network, progress: Progress
) -> list[InvertedStation]:
    observations = [station.observations for station in stations]
    layers = settings.layers or SMOOTH_LAYERS
    if len(stations) * layers**2 > _MAX_SIZE:
        raise InputError(f"Stations times layers squared is above the limit of {_MAX_SIZE:,}.")
    shallowest, deepest = np.array(
        [(observed.depth.min(), observed.depth.max()) for observed in observations]
    ).T
    depth = np.array([np.percentile(shallowest, 25), np.percentile(deepest, 75)])
    thickness = layering(depth, layers, settings.max_depth, 0.0)
    states = lateral.invert_smooth_together(
        observations,
        thickness,
        ties,
        change=settings.lateral_change,
        order=2 if settings.roughness == "second" else 1,
        sharp=settings.roughness == "sharp",
        target=stations[0].target,
        progress=progress,
    )
    return [
        solutions.station_result(
            station,
            "smooth",
            solutions.smooth_fit(station.observations, thickness, state),
            _SHORTFALL,
        )
        for station, state in zip(stations, states, strict=True)
    ]


def _layered(
    settings: InversionSettings, stations: list[Station], ties: Network, progress: Progress
) -> list[InvertedStation]:
    control = _control(settings, stations)
    like = control[1].family
    families = [
        replace(
            station.family(like.layers), anisotropic=like.anisotropic, polarisable=like.polarisable
        )
        for station in stations
    ]

    def afresh(index: int) -> Fit | None:
        try:
            fit = stations[index].layered(like.layers)
        except InputError:  # It has too few data to do without its neighbour.
            return None
        return fit if fit.family.names == like.names else None

    change = None if settings.along == "walk" else settings.lateral_change
    fits = walk(
        families,
        ties,
        control,
        afresh,
        change=change,
        target=stations[0].target,
        progress=lambda share: progress(0.6 * share),
    )
    tied = np.zeros(len(fits))
    if settings.along == "constrained":
        fits, tied = lateral.invert_layered_together(fits, ties, settings.lateral_change, progress)
    else:
        stations[control[0]].notes.append("This is the control station.")
    return [
        solutions.layered_result(station, fit, _SHORTFALL, curvature)
        for station, fit, curvature in zip(stations, fits, tied, strict=True)
    ]


def _control(settings: InversionSettings, stations: list[Station]) -> tuple[int, Fit]:
    """Return the named station, or of a few the best that has the usual number of layers."""
    if name := settings.control_station:
        for index, station in enumerate(stations):
            if loose_key(station.name) == loose_key(name):
                return index, station.layered()
        raise InputError(f'The control station "{name}" is not among those with enough data.')
    tried = np.unique(
        np.linspace(0, len(stations) - 1, _CONTROL_CANDIDATES).round().astype(int)
    ).tolist()
    fits = {index: stations[index].layered() for index in tried}
    usual = np.percentile([fit.family.layers for fit in fits.values()], 70, method="nearest")
    alike = [(index, fit) for index, fit in fits.items() if fit.family.layers == usual]
    return min(alike, key=lambda candidate: candidate[1].rms)
