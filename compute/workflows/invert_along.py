"""1D inversion of stations that depend on their neighbours."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.names import loose_key
from compute.data.soundings import Sounding
from compute.diagnostics.tem.polarisation import holds_for_line
from compute.errors import InputError
from compute.inversion.one_d import lateral
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.neighbours import Network, network
from compute.inversion.one_d.smooth_earth import layering
from compute.inversion.one_d.smooth_polarised import PolarisedGrid
from compute.inversion.one_d.walking import walk
from compute.parts import Outcome, Progress
from compute.results.one_d import InvertedStation, ResolvedFit
from compute.settings.invert_1d import InversionSettings
from compute.workflows import alternatives, solutions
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
        for result in _both_kinds(settings, stations, progress):
            marked = result.model_copy(update={"along": settings.along})
            outcomes[result.station] = Outcome(result.station, marked.dump())
    return [outcomes[group[0].station] for group in groups]


def _both_kinds(
    settings: InversionSettings, stations: list[Station], progress: Progress
) -> list[InvertedStation]:
    """Decide on polarisation for all stations as one, and offer the other kind of model too."""
    loops = [station for station in stations if station.has_loop]
    wishes: list[bool] = []
    for station in loops:
        progress(0.3 * len(wishes) / len(loops))
        wishes.append(station.polarised)
    polarised = holds_for_line(wishes) or not all(own.has_plain_model for own in loops)
    chosen = [station.taken_as(polarised) for station in stations]
    offered = [alternatives.is_wanted(station) for station in chosen]
    if holds_for_line([alternatives.is_wanted(own) for own in chosen if own.has_loop]):
        offered = [station.has_loop for station in chosen]

    def stage(begin: float, end: float) -> Progress:
        return lambda fraction, draft=None: progress(begin + fraction * (end - begin))

    middle = 0.7 if any(offered) else 1.0
    results = _line(settings, chosen, stage(0.3 if loops else 0.0, middle))
    others: dict[str, InvertedStation] = {}
    able = [own.alternative() for own in chosen if own.has_plain_model or not polarised]
    if any(offered) and len(able) > 1:
        with suppress(InputError):  # Too few gates may be left for the layers asked for.
            others = {own.station: own for own in _line(settings, able, stage(middle, 1.0))}
    choices = [
        (station, result, others.get(station.name) if wanted else None)
        for station, result, wanted in zip(chosen, results, offered, strict=True)
    ]
    held = np.zeros(len(choices))
    if polarised and settings.along == "constrained":
        depths = np.array([alternatives.undisputed_depth(*choice) for choice in choices])
        held = _without_dips(depths, network([station.position for station in stations]))
    return [
        alternatives.with_alternative(*choice, depth)
        for choice, depth in zip(choices, held.tolist(), strict=True)
    ]


def _line(
    settings: InversionSettings, stations: list[Station], progress: Progress
) -> list[InvertedStation]:
    ties = network([station.position for station in stations])
    if settings.tie == "depth":
        ties = replace(ties, elevation=0 * ties.elevation)
    return (_layered if settings.layered else _smooth)(settings, stations, ties, progress)


def _smooth(
    settings: InversionSettings, stations: list[Station], ties: Network, progress: Progress
) -> list[InvertedStation]:
    observations = [station.observations for station in stations]
    layers = settings.layers or SMOOTH_LAYERS
    polarised = stations[0].polarised
    limit = _MAX_SIZE // 4 if polarised else _MAX_SIZE  # A phase doubles the parameters.
    if len(stations) * layers**2 > limit:
        raise InputError(f"Stations times layers squared is above the limit of {limit:,}.")
    shallowest, deepest = np.array(
        [(observed.depth.min(), observed.depth.max()) for observed in observations]
    ).T
    depth = np.array([np.percentile(shallowest, 25), np.percentile(deepest, 75)])
    thickness = layering(depth, layers, settings.max_depth, 0.0)
    options: dict[str, Any] = {
        "change": settings.lateral_change,
        "order": 2 if settings.roughness == "second" else 1,
        "sharp": settings.roughness == "sharp",
        "target": stations[0].target,
        "progress": progress,
    }
    if polarised:
        fits = _smooth_polarised(stations, thickness, ties, options)
    else:
        states = lateral.invert_smooth_together(observations, thickness, ties, **options)
        fits = [
            solutions.smooth_fit(observed, thickness, state)
            for observed, state in zip(observations, states, strict=True)
        ]
    return [
        solutions.station_result(station, "smooth", fit, _SHORTFALL)
        for station, fit in zip(stations, fits, strict=True)
    ]


def _smooth_polarised(
    stations: list[Station], thickness: Floats, ties: Network, options: dict[str, Any]
) -> list[ResolvedFit]:
    rivals = [station.weighed.rival for station in stations]
    windows = np.array([station.weighed.rival.window for station in stations if station.has_loop])
    window = (float(windows.min()), float(windows.max()))
    generous = holds_for_line([rival.generous for rival in rivals])
    grids = [
        PolarisedGrid(rival.observations, thickness, window, generous=generous) for rival in rivals
    ]
    starts = [(rival.earth, rival.least_squares) for rival in rivals]
    earths = lateral.invert_polarised_together(grids, starts, ties, **options)
    reaches = _without_dips(np.array([rival.limited.reach for rival in rivals]), ties)
    return [
        alternatives.polarised_fit(rival.reaching(reach), earth)
        for rival, reach, earth in zip(rivals, reaches, earths, strict=True)
    ]


def _without_dips(depths: Floats, ties: Network) -> Floats:
    """Return depths that are no less than the least of the neighbours', which hold the model."""
    station, neighbour = np.vstack([ties.pairs, ties.pairs[:, ::-1]]).T
    least = np.full(len(depths), np.inf)
    np.minimum.at(least, station, depths[neighbour])
    return np.where(np.isfinite(least), np.maximum(depths, least), depths)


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
            fit = stations[index].layered(like.layers, polarisable=like.polarisable)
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
        alternatives.layered_result(station, fit, _SHORTFALL, curvature)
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
    index, best = min(alike, key=lambda candidate: candidate[1].rms)
    # A layer that is polarisable at any of them may be so at all, so that none has to jump.
    polarisable = tuple(sorted({layer for _, fit in alike for layer in fit.family.polarisable}))
    if polarisable != best.family.polarisable:
        family = replace(best.family, polarisable=polarisable)
        best = family.descend(family.start(best.earth))
    return index, best
