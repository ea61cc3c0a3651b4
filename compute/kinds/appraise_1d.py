"""How well a station's layered model is known."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Document, Floats
from compute.data.soundings import Sounding
from compute.errors import InputError
from compute.inversion.engine import appraisal
from compute.inversion.one_d import equivalence
from compute.inversion.one_d.family import Family, Fit
from compute.kinds.base import Kind, Limits
from compute.methods import sounding_methods
from compute.parts import Progress, by_station, gather
from compute.schema import setting
from compute.settings.layered_model import model_of
from compute.settings.station import StationSettings
from compute.workflows import solutions
from compute.workflows.station import Station

_PERCENTILES = {"low": 5, "median": 50, "high": 95}
_MAX_R_HAT = 1.05
_MAX_EQUIVALENT_MODELS, _BAND_DEPTHS = 60, 90
_RESISTIVITY_MARGIN = 20.0  # The search's resistivities reach this far beyond the apparent ones.
_MAX_SAMPLED_POINTS = 200_000_000  # Samples times points.
_SEARCH = "Search"


class AppraisalSettings(StationSettings):
    samples: int = setting(
        50_000,
        "Samples",
        "Of the posterior, after as many to warm up.",
        ge=2000,
        le=1_000_000,
        group=_SEARCH,
    )
    starts: int = setting(
        40, "Starts", "Of the search for other minima.", ge=0, le=1000, group=_SEARCH
    )
    seed: int = setting(0, "Seed", "Of the random numbers.", ge=0, le=2**31, group=_SEARCH)


def _compute(
    settings: AppraisalSettings, soundings: Sequence[Sounding], progress: Progress
) -> Document:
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

    def described(parameters: Floats) -> Document:
        return solutions.fit_of(observations, family.earth(parameters), family.evaluate(parameters))

    jacobian = best.state.jacobian[: observations.count, family.free] / equivalence.inflation(best)
    combinations, errors = appraisal.eigenparameters(jacobian)
    weakest = np.zeros(len(family.free))
    weakest[family.free] = combinations[-1]
    picked = generator.permutation(posterior.samples)[: 5 * _MAX_EQUIVALENT_MODELS]
    max_cost = best.cost + equivalence.allowance(best)
    solution = solutions.layered_solution(station, best)
    return {
        "station": station.name,
        "best": solutions.result_of(
            station,
            "layered",
            solution,
            "The errors are scaled up by it." if equivalence.inflation(best) > 1 else "",
        ),
        "parameters": _parameters(family, best, posterior.samples),
        "eigenparameters": [
            {"error": error, "weights": row}
            for error, row in zip(errors.tolist(), combinations.tolist(), strict=True)
        ],
        "sensitivity": [
            rows.T.round(4).tolist() for rows in solutions.by_series(observations, jacobian)
        ],
        "minima": [described(minimum.state.parameters) for minimum in minima],
        "limit_models": list(map(described, equivalence.limit_models(best, weakest))),
        "equivalent_models": [
            model_of(family.earth(sample)) for sample in picked if family.cost(sample) <= max_cost
        ][:_MAX_EQUIVALENT_MODELS],
        **_bands(family, posterior.samples, solution["depth_of_investigation"], best),
        "r_hat": posterior.r_hat,
        "converged": posterior.r_hat <= _MAX_R_HAT,
    }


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


def _parameters(family: Family, best: Fit, samples: Floats) -> list[Document]:
    columns = {
        "value": best.state.parameters,
        "minimum": family.limits[0],
        "maximum": family.limits[1],
    }
    columns |= {name: np.percentile(samples, share, axis=0) for name, share in _PERCENTILES.items()}
    values = {name: family.values(column).tolist() for name, column in columns.items()}
    return [
        {"name": name, "layer": layer + 1} | {key: column[index] for key, column in values.items()}
        for index, (name, layer) in enumerate(family.names)
        if family.free[index]
    ]


def _bands(family: Family, samples: Floats, seen: float, best: Fit) -> Document:
    """Return what the samples say at each depth, whichever layer lies there."""
    earths = [family.earth(sample) for sample in samples[:: len(samples) // 4000 + 1]]
    deepest = max(1.3 * best.earth.tops[-1], min(seen, 3 * best.earth.tops[-1] or seen), 1.0)
    edges = np.linspace(0, deepest, _BAND_DEPTHS + 1)
    if family.layers > 1 and deepest > 40 * best.earth.thickness[0]:
        edges = np.geomspace(best.earth.thickness[0] / 4, deepest, _BAND_DEPTHS + 1)
    depth = (edges[1:] + edges[:-1]) / 2

    def band(values: list[Floats]) -> Document:
        return dict(
            zip(
                _PERCENTILES,
                np.percentile(values, list(_PERCENTILES.values()), axis=0).tolist(),
                strict=True,
            )
        )

    holding = [np.diff(earth.tops[1:].searchsorted(edges)) > 0 for earth in earths]
    return {
        "depth": depth.tolist(),
        "resistivity": band([earth.resistivity_at(depth) for earth in earths]),
        "conductance": band([earth.conductance(depth) for earth in earths]),
        "interface_probability": np.mean(holding, axis=0).tolist(),
    }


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
    result={
        "stations, failed": "As for `invert-1d`. Each station has the values below.",
        "best": "The best model found, as a station of `invert-1d`.",
        "parameters": "For each free one: `name`, `layer`, best `value`, the search's "
        "`minimum` and "
        "`maximum`, and the posterior's `low`, `median` and `high` (5, 50 and 95 %).",
        "eigenparameters": "The `weights` of the parameters in each combination, and its `error`.",
        "sensitivity": "For each curve and parameter: the response's change, in standard errors, "
        "per unit of the logarithm.",
        "minima, limit_models": "Distinct minima, the best first; and the two ends of the minimum "
        "resolved combination. Each has `model`, `rms` and `response`.",
        "equivalent_models": "Samples that fit as well as the best.",
        "depth, resistivity, conductance": "Depths in m, and `low`, `median` and `high` there. The "
        "conductance in S is summed from the surface.",
        "interface_probability": "That a boundary lies in the slice around each depth.",
        "r_hat, converged": "Gelman and Rubin's diagnostic, and whether it is at most "
        f"{_MAX_R_HAT}.",
    },
    compute=_compute,
    excess=_excess,
    screen=Station,
    split=by_station,
    merge=lambda outcomes: gather(outcomes, "station"),
    limits=Limits("long", 3600),
)
