"""Results over a layered earth: responses, inversions, appraisals and feasibility studies."""

from typing import Annotated, Self

import numpy as np

from compute.data.column_units import MT_UNITS
from compute.data.earth import LayeredEarth
from compute.results.base import (
    Blocks,
    Columns,
    DatasetId,
    FailedStations,
    Notes,
    NullableNumbers,
    Numbers,
    RelativeMisfit,
    Result,
    Rms,
    Rows,
    RunResult,
    StationName,
    about,
    optional,
)
from compute.results.trust import Judged

DepthOfInvestigation = Annotated[float, about("Below this the data say little.", "m")]


class Forward1dResult(RunResult):
    columns: Annotated[Columns, about("As in a dataset of the system's method.")]


class AnisotropicResult(RunResult):
    columns: Annotated[Columns, about("As in an `mt` dataset, with x north.", MT_UNITS)]


class IsotropicLayers(Result):
    resistivity: Annotated[Numbers, about("From the top down.", "Ωm")]
    thickness: Annotated[Numbers, about("Of all layers but the last.", "m")]

    def isotropic_earth(self) -> LayeredEarth:
        """Return the resistivities and thicknesses as an earth, without any other property."""
        return LayeredEarth(np.array(self.resistivity), np.array(self.thickness))


class EarthLayers(IsotropicLayers):
    """A layered earth, as `forward-1d` takes it."""

    anisotropy: Annotated[Numbers | None, optional("Each layer's coefficient.", "1")] = None
    chargeability: Annotated[Numbers | None, optional("Cole-Cole, if polarisable.", "1")] = None
    tau: Annotated[Numbers | None, optional("Cole-Cole time constant.", "s")] = None
    c: Annotated[Numbers | None, optional("Cole-Cole exponent.", "1")] = None

    @classmethod
    def of(cls, earth: LayeredEarth) -> Self:
        """Return an earth as results hold it.

        Examples
        --------
        >>> EarthLayers.of(LayeredEarth(np.array([100.0, 10.0]), np.array([20.0]))).dump()
        {'resistivity': [100.0, 10.0], 'thickness': [20.0]}
        """
        lists = {"resistivity": earth.resistivity, "thickness": earth.thickness}
        if earth.anisotropy is not None:
            lists["anisotropy"] = earth.anisotropy
        if own := earth.polarisation:
            lists |= {"chargeability": own.chargeability, "tau": own.tau, "c": own.exponent}
        return cls(**{name: values.tolist() for name, values in lists.items()})


class ParameterValues(Result):
    """A value for each parameter of a layered earth."""

    resistivity: Annotated[NullableNumbers, about("By layer.", "Ωm")]
    thickness: Annotated[NullableNumbers | None, optional("By layer, if solved for.", "m")] = None
    anisotropy: Annotated[NullableNumbers | None, optional("By layer.", "1")] = None
    chargeability: Annotated[NullableNumbers | None, optional("Of the polarisable layer.", "1")] = (
        None
    )
    tau: Annotated[NullableNumbers | None, optional("Of the polarisable layer.", "s")] = None
    exponent: Annotated[NullableNumbers | None, optional("Of the polarisable layer.", "1")] = None


class FittedCurve(Result):
    """The unmasked values of one quantity of one dataset."""

    dataset: DatasetId
    method: Annotated[str | None, optional("The dataset's. The oldest results lack it.")] = None
    quantity: Annotated[str, about("`voltage`, `rho`, `phase` or `ratio`.")]
    component: Annotated[str, about("Which one, if the dataset has several.")]
    error_floor: Annotated[float | None, about("The least relative error in force.", "1")]
    axis: Annotated[Numbers, about("Times in s, frequencies in Hz or spacings in m.")]
    observed: Annotated[Numbers, about("In the unit of the quantity.")]
    error: Annotated[Numbers, about("As used, in the same unit.")]


class FittedAdjustment(Result):
    """A property of a measurement that was solved for beside the earth."""

    name: Annotated[str, about("`static_shift`, `segment_shift`, `calibration` or `tilt`.")]
    dataset: DatasetId
    method: Annotated[str, about("The dataset's.")]
    value: Annotated[float, about("Measured over true, or a tilt in degrees.")]
    mn2: Annotated[float | None, optional("MN/2 of a shifted DC segment.", "m")] = None


class ModelFit(Result):
    """A layered earth, and how it fits a station's data."""

    rms: Rms
    relative_misfit: RelativeMisfit = None
    model: Annotated[EarthLayers, about("The earth.")]
    response: Annotated[Rows, about("A list for each curve in `data`, in its unit.")]
    residual: Annotated[Rows, about("A list for each curve in `data`, over its errors.", "1")]
    # The oldest results lack these two.
    misfits: Annotated[dict[str, float], about("The RMS of each method, unweighted.", "1")] = {}
    adjustments: Annotated[list[FittedAdjustment], about("What else was solved for.")] = []


class TriedModel(ModelFit):
    """A model that was compared with a station's data, without an inversion."""

    target_rms: Annotated[float, about("The misfit that counts as a fit.", "1")]
    data: Annotated[list[FittedCurve], about("The curves that it was compared with.")]


class ResolvedFit(ModelFit):
    """A fit, and how much of it the data decide."""

    depth_of_investigation: DepthOfInvestigation
    importance: Annotated[
        ParameterValues | None,
        optional("Layered, or with priors: the data's share, from 0 to 1. Null if fixed.", "1"),
    ] = None
    prior_share: Annotated[
        ParameterValues | None, optional("The same of priors and neighbours.", "1")
    ] = None


class LCurvePoint(ResolvedFit):
    trade_off: Annotated[float, about("The weight of the roughness.", "1")]
    roughness: Annotated[float, about("Of the logarithms of the resistivities.", "1")]


class InvertedStation(Judged, ResolvedFit):
    """A part of `invert-1d`. Its outline is the same, with an empty `l_curve`."""

    station: StationName
    style: Annotated[str, about("`smooth` or `layered`.")]
    target_rms: Annotated[float, about("The misfit that was aimed at.", "1")]
    target_reached: Annotated[bool, about("Whether `rms` is that or less.")]
    notes: Notes
    data: Annotated[list[FittedCurve], about("The curves that were fitted.")]
    lower: Annotated[ParameterValues | None, optional("Layered: less one standard deviation.")] = (
        None
    )
    upper: Annotated[ParameterValues | None, optional("Layered: plus one standard deviation.")] = (
        None
    )
    l_curve: Annotated[
        list[LCurvePoint] | None, optional("Smooth and alone: every model tried.")
    ] = None
    chosen: Annotated[int | None, optional("The index of this model in `l_curve`.")] = None
    along: Annotated[str | None, optional("How it depends on its neighbours, if it does.")] = None


class InversionResult(RunResult):
    stations: Annotated[list[InvertedStation], about("Those with a model.")]
    failed: FailedStations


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


class AppraisedStation(Result):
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
