"""The result of an appraisal: how well a station's layered model is known."""

from typing import Annotated

from compute.results.base import (
    Blocks,
    FailedStations,
    Numbers,
    Result,
    RunResult,
    StationName,
    about,
)
from compute.results.earths import EarthLayers
from compute.results.one_d import InvertedStation, ModelFit
from compute.results.trust import Judged


class AppraisedParameter(Result):
    """A free parameter. Its values have the unit that a layered earth gives it."""

    name: Annotated[str, about("Such as `resistivity` or `thickness`.")]
    layer: Annotated[int, about("Counted from 1 at the top.")]
    value: Annotated[float, about("In the best model.")]
    minimum: Annotated[float, about("The lower limit of the search.")]
    maximum: Annotated[float, about("Its upper limit.")]
    low: Annotated[float, about("The posterior's 5th percentile.")]
    median: Annotated[float, about("Its 50th.")]
    high: Annotated[float, about("Its 95th.")]


class Eigenparameter(Result):
    error: Annotated[float, about("The standard error of the combination.", "1")]
    weights: Annotated[Numbers, about("Of each of the `parameters` in it.", "1")]


class CredibleBand(Result):
    low: Annotated[Numbers, about("The posterior's 5th percentile at each depth.")]
    median: Annotated[Numbers, about("Its 50th.")]
    high: Annotated[Numbers, about("Its 95th.")]


class AppraisedStation(Judged):
    """A part of `appraise-1d`."""

    station: StationName
    best: Annotated[InvertedStation, about("The best model found.")]
    parameters: Annotated[list[AppraisedParameter], about("The free ones.")]
    eigenparameters: Annotated[list[Eigenparameter], about("The best resolved first.")]
    sensitivity: Annotated[
        Blocks,
        about(
            "For each curve and parameter: the response's change, in standard errors, per unit of "
            "the logarithm.",
            "1",
        ),
    ]
    minima: Annotated[list[ModelFit], about("Distinct minima, the best first.")]
    limit_models: Annotated[list[ModelFit], about("The ends of the least resolved combination.")]
    equivalent_models: Annotated[list[EarthLayers], about("Samples that fit as well as the best.")]
    depth: Annotated[Numbers, about("Of the three entries below.", "m")]
    resistivity: Annotated[CredibleBand, about("Of whichever layer lies there.", "Ωm")]
    conductance: Annotated[CredibleBand, about("Summed from the surface.", "S")]
    interface_probability: Annotated[
        Numbers, about("That a boundary lies in the slice around each depth.", "1")
    ]
    r_hat: Annotated[float, about("Gelman and Rubin's diagnostic.", "1")]
    converged: Annotated[bool, about("Whether that is at most 1.05.")]


class AppraisalResult(RunResult):
    stations: Annotated[list[AppraisedStation], about("Those with a model.")]
    failed: FailedStations
