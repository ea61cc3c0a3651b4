"""How well a station's layered model is known."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding
from compute.diagnostics.appraisal import MAX_R_HAT, minima_findings, sampling_findings
from compute.errors import InputError
from compute.inversion.engine import appraisal
from compute.inversion.one_d import equivalence
from compute.inversion.one_d.family import Family, Fit
from compute.kinds.base import Kind, Limits
from compute.methods import sounding_methods
from compute.parts import Progress, by_station, gather
from compute.results.appraisal import (
    AppraisalResult,
    AppraisedParameter,
    AppraisedStation,
    CredibleBand,
    Eigenparameter,
)
from compute.results.base import dumping
from compute.results.earths import EarthLayers
from compute.results.one_d import ModelFit
from compute.results.ranges import deepest_boundary
from compute.results.trust import Finding, verdict
from compute.schema import setting
from compute.settings.station import StationSettings
from compute.workflows import solutions
from compute.workflows.station import Station

_PERCENTILES = {"low": 5, "median": 50, "high": 95}
_MAX_SAMPLES, _MORE_SAMPLES = 1_000_000, 4  # The latter is the factor that a remedy takes.
_MAX_EQUIVALENT_MODELS, _BAND_DEPTHS, _MAX_BAND_SAMPLES = 60, 90, 4000
_RESISTIVITY_MARGIN = 20.0  # The search's resistivities reach this far beyond the apparent ones.
_MAX_SAMPLED_POINTS = 200_000_000  # Samples times points.
_SEARCH = "Search"


class AppraisalSettings(StationSettings):
    samples: int = setting(
        50_000,
        "Samples",
        "Of the posterior, after as many to warm up.",
        ge=2000,
        le=_MAX_SAMPLES,
        group=_SEARCH,
    )
    starts: int = setting(
        40, "Starts", "Of the search for other minima.", ge=0, le=1000, group=_SEARCH
    )
    seed: int = setting(0, "Seed", "Of the random numbers.", ge=0, le=2**31, group=_SEARCH)


def _compute(
    settings: AppraisalSettings, soundings: Sequence[Sounding], progress: Progress
) -> AppraisedStation:
    station, generator = Station(settings, soundings), np.random.default_rng(settings.seed)
    first = station.layered()
    if not first.family.free.any():
        raise InputError("Every parameter is fixed, so there is nothing to appraise.")
    first = _bounded(first.family).descend(first.state.parameters)
    minima = equivalence.minima(
        first, settings.starts, generator, lambda share: progress(0.1 * share)
    )
    best, observations = minima[0], station.observations
    family = best.family
    posterior = equivalence.posterior(
        minima, settings.samples, generator, lambda share: progress(0.1 + 0.9 * share)
    )

    def described(parameters: Floats) -> ModelFit:
        return solutions.model_fit(
            observations, family.earth(parameters), family.evaluate(parameters)
        )

    jacobian = best.state.jacobian[: observations.count, family.free] / equivalence.inflation(best)
    combinations, errors = appraisal.eigenparameters(jacobian)
    weakest = np.zeros(len(family.free))
    weakest[family.free] = combinations[-1]
    picked = generator.permutation(posterior.samples)[: 5 * _MAX_EQUIVALENT_MODELS]
    max_cost = best.cost + equivalence.allowance(best)
    shortfall = "The errors are scaled up by it." if equivalence.inflation(best) > 1 else ""
    result = solutions.layered_result(station, best, shortfall)

    thinned = posterior.samples[:: len(posterior.samples) // _MAX_BAND_SAMPLES + 1]
    earths = [family.earth(sample) for sample in thinned]
    sampled = float(np.percentile([earth.tops[-1] for earth in earths], _PERCENTILES["high"]))
    allowed = max(sampled, deepest_boundary(result.ranges))
    edges = _band_edges(best.earth, result.depth_of_investigation, allowed)
    depth = (edges[1:] + edges[:-1]) / 2
    has_boundary = [np.diff(earth.tops[1:].searchsorted(edges)) > 0 for earth in earths]
    more = min(_MORE_SAMPLES * settings.samples, _MAX_SAMPLES)
    findings = [
        *map(_with_own_remedies, result.findings),
        *sampling_findings(posterior.r_hat, more if more > settings.samples else None),
        *minima_findings(minima),
    ]
    return AppraisedStation(
        station=station.name,
        best=result,
        parameters=_parameters(family, best, posterior.samples),
        eigenparameters=[
            Eigenparameter(error=error, weights=row)
            for error, row in zip(errors.tolist(), combinations.tolist(), strict=True)
        ],
        sensitivity=[
            rows.T.round(4).tolist() for rows in solutions.by_series(observations, jacobian)
        ],
        minima=[described(minimum.state.parameters) for minimum in minima],
        limit_models=list(map(described, equivalence.limit_models(best, weakest))),
        equivalent_models=[
            EarthLayers.of(family.earth(sample))
            for sample in picked
            if family.cost(sample) <= max_cost
        ][:_MAX_EQUIVALENT_MODELS],
        depth=depth.tolist(),
        resistivity=_band([earth.resistivity_at(depth) for earth in earths]),
        conductance=_band([earth.conductance(depth) for earth in earths]),
        interface_probability=np.mean(has_boundary, axis=0).tolist(),
        r_hat=posterior.r_hat,
        converged=bool(posterior.r_hat <= MAX_R_HAT),
        **verdict(findings),
    )


def _with_own_remedies(finding: Finding) -> Finding:
    """Drop the remedies that need a setting which only an inversion has."""
    known = AppraisalSettings.model_fields.keys()
    remedies = [remedy for remedy in finding.remedies if remedy.settings.keys() <= known]
    return finding.model_copy(update={"remedies": remedies})


def _bounded(family: Family) -> Family:
    """Narrow the limits that the user has not set to what the data could mean."""
    apparent, depth = family.observations.resistivity, family.observations.depth
    usual = {
        "resistivity": (
            max(apparent.min() / _RESISTIVITY_MARGIN, 0.01),
            min(apparent.max() * _RESISTIVITY_MARGIN, 1e6),
        ),
        "thickness": (depth.min() / 30, depth.max()),
    }
    bounds = {}
    for key in family.names[: 2 * family.layers - 1]:
        (low, high), (minimum, maximum) = usual[key[0]], family.bounds.get(key, (None, None))
        bounds[key] = (
            minimum or min(low, (maximum or np.inf) / 10),
            maximum or max(high, 10 * (minimum or 0)),
        )
    return replace(family, bounds=bounds)


def _parameters(family: Family, best: Fit, samples: Floats) -> list[AppraisedParameter]:
    columns = {
        "value": best.state.parameters,
        "minimum": family.limits[0],
        "maximum": family.limits[1],
    }
    columns |= {name: np.percentile(samples, share, axis=0) for name, share in _PERCENTILES.items()}
    values = {name: family.values(column).tolist() for name, column in columns.items()}
    return [
        AppraisedParameter(
            name=name, layer=layer + 1, **{key: column[index] for key, column in values.items()}
        )
        for index, (name, layer) in enumerate(family.names)
        if family.free[index]
    ]


def _band_edges(best: LayeredEarth, seen: float, allowed: float) -> Floats:
    """Return the edges in m of the slices of the credible bands.

    `seen` is the data's reach, and `allowed` the depth of the deepest boundary that fits.
    """
    deepest = max(1.3 * best.tops[-1], 1.15 * allowed, min(seen, 3 * best.tops[-1] or seen), 1.0)
    if len(best.thickness) and deepest > 40 * best.thickness[0]:
        return np.geomspace(best.thickness[0] / 4, deepest, _BAND_DEPTHS + 1)
    return np.linspace(0, deepest, _BAND_DEPTHS + 1)


def _band(samples: list[Floats]) -> CredibleBand:
    low, median, high = np.percentile(samples, list(_PERCENTILES.values()), axis=0).tolist()
    return CredibleBand(low=low, median=median, high=high)


def _excess(settings: AppraisalSettings, points: int) -> str:
    if settings.samples * points <= _MAX_SAMPLED_POINTS:
        return ""
    return (
        f"{settings.samples:,} samples times {points:,} points is above the limit "
        f"of {_MAX_SAMPLED_POINTS:,}."
    )


APPRAISE_1D = Kind(
    name="appraise-1d",
    title="Appraisal",
    description="How well each station's layered model is known, given its number of layers.",
    methods=tuple(sounding_methods()),
    settings=AppraisalSettings,
    result=AppraisalResult,
    part_result=AppraisedStation,
    compute=dumping(_compute),
    excess=_excess,
    screen=Station,
    split=by_station,
    merge=lambda outcomes: gather(outcomes, "station"),
    limits=Limits("long", 3600),
)
