"""Polarised models as results hold them, and the plain or polarised model that was not chosen."""

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.diagnostics.station_verdict import judged
from compute.diagnostics.tem import polarisation
from compute.diagnostics.tem.polarisation import Evidence
from compute.forward.layered import cole_cole
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.observations import Observations
from compute.inversion.one_d.polarised import depth_of_level, resistivity_state
from compute.results.earths import EarthLayers
from compute.results.one_d import AlternativeFit, InvertedStation, MaximumPhase, ResolvedFit
from compute.results.trust import Finding
from compute.workflows import solutions
from compute.workflows.station import Station


def polarised_fit(observations: Observations, earth: LayeredEarth) -> ResolvedFit:
    """Describe thin polarisable layers. Their depth of investigation allows for the trade-off."""
    fit = solutions.smooth_fit(
        observations, earth.thickness, resistivity_state(observations, earth)
    )
    return fit.model_copy(update={"model": EarthLayers.of(earth), "maximum_phase": _phases(earth)})


def layered_result(
    station: Station, fit: Fit, shortfall: str, tied: Floats | float = 0.0
) -> InvertedStation:
    """Return `solutions.layered_result`, with what polarisation adds to it and takes from it.

    An alternative goes without the ranges of its layers, which cost more than its search.
    """
    earth, observations = fit.earth, station.observations
    if not (earth.polarisation or station.is_alternative):
        return solutions.layered_result(station, fit, shortfall, tied)
    thin = _thin(station, earth)
    if earth.polarisation:
        state = resistivity_state(observations, thin)
    else:
        state = observations.state(np.log(thin.resistivity), thin, slice(len(thin.resistivity)))
    seen = solutions.smooth_fit(observations, thin.thickness, state).depth_of_investigation
    if station.is_alternative:
        described = dict(solutions.model_fit(observations, earth, fit.state))
        resolved = ResolvedFit(**described, depth_of_investigation=seen)
        result = solutions.station_result(station, "layered", resolved, shortfall)
    else:
        result = solutions.layered_result(station, fit, shortfall, tied)
    depth = min(result.depth_of_investigation, seen)
    phases = earth.polarisation and _phases(earth)
    return result.model_copy(update={"depth_of_investigation": depth, "maximum_phase": phases})


def _thin(station: Station, earth: LayeredEarth) -> LayeredEarth:
    return earth.cut_at(np.union1d(station.grid.tops, earth.tops))


def _phases(earth: LayeredEarth) -> MaximumPhase:
    assert earth.polarisation
    phase, tau = cole_cole.maximum_phase(earth.polarisation)
    return MaximumPhase(phase=(1e3 * phase).tolist(), tau=tau.tolist())


def is_wanted(station: Station) -> bool:
    """Tell whether a station's result should hold the other kind of model too."""
    if station.polarised:
        return station.has_loop and station.has_plain_model
    return station.evidence > Evidence.NONE


def with_alternative(
    station: Station, result: InvertedStation, other: InvertedStation | None, held: float = 0.0
) -> InvertedStation:
    """Return a result with the model that was not chosen, and with findings that say why.

    Parameters
    ----------
    station : Station
        As taken for `result`.
    result : InvertedStation
    other : InvertedStation or None
        With polarisation if `result` is without, and the reverse.
    held : float
        The depth in m to which tied neighbours hold the model, even where the two part.
    """
    findings, depth = _findings(station, result, other, held)
    if not findings:
        return result
    if station.polarised and result.style == "smooth":
        findings += polarisation.bound_findings(result)
    if station.polarised:
        findings += polarisation.extreme_findings(result)
        findings += _hidden_findings(station, result, depth)
    changes: dict[str, object] = {}
    if other:
        fields = {name: getattr(other, name) for name in AlternativeFit.model_fields}
        changes["alternative"] = AlternativeFit(**fields)
    if depth < result.depth_of_investigation:
        changes["depth_of_investigation"] = depth
        changes["l_curve"] = result.l_curve and [
            point.model_copy(
                update={"depth_of_investigation": min(depth, point.depth_of_investigation)}
            )
            for point in result.l_curve
        ]
    return judged(result.model_copy(update=changes), [*result.findings, *findings])


def undisputed_depth(
    station: Station, result: InvertedStation, other: InvertedStation | None
) -> float:
    """Return the depth in m that `with_alternative` leaves to a station without neighbours."""
    return _findings(station, result, other, 0.0)[1]


def _hidden_findings(station: Station, result: InvertedStation, depth: float) -> list[Finding]:
    earth, observations = result.model.earth(), station.observations
    thin = earth if result.style == "smooth" else _thin(station, earth)
    level = depth_of_level(observations, thin)
    hidden = polarisation.hidden_findings(result, observations.depth.min())
    return hidden or polarisation.open_level_findings(level, depth)


def _findings(
    station: Station, result: InvertedStation, other: InvertedStation | None, held: float
) -> tuple[list[Finding], float]:
    """Return what to say of the choice, and the depth in m to which the model can be trusted."""
    depth = result.depth_of_investigation
    if not station.has_loop:
        return [], depth
    evidence = station.evidence
    if other:
        plain, polarised = (other, result) if station.polarised else (result, other)
        evidence = Evidence.DECISIVE if polarisation.rules_out(polarised, plain) else evidence
    if not station.polarised:
        if station.reversed_gates or evidence == Evidence.DECISIVE:
            return [polarisation.ignored_finding(station.reversed_gates)], depth
    elif evidence == Evidence.DECISIVE:
        return [polarisation.needed_finding(result, other, station.reversed_gates)], depth
    elif not other:
        return [polarisation.asked_finding(result)], depth
    if not other:
        return [], depth
    first_depth = station.observations.depth.min()
    finding, depth = polarisation.undecided_finding(result, other, first_depth, held)
    return [finding], depth
