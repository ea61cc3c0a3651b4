"""Results over a layered earth: responses and inversions."""

from typing import Annotated

from compute.data.column_units import MT_UNITS
from compute.results.base import (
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
from compute.results.earths import EarthLayers
from compute.results.ranges import LayerRange
from compute.results.trust import Judged

DepthOfInvestigation = Annotated[float, about("Below this the data say little.", "m")]


class Forward1dResult(RunResult):
    columns: Annotated[Columns, about("As in a dataset of the system's method.")]


class AnisotropicResult(RunResult):
    columns: Annotated[Columns, about("As in an `mt` dataset, with x north.", MT_UNITS)]


class ParameterValues(Result):
    """A value for each parameter of a layered earth."""

    resistivity: Annotated[NullableNumbers, about("By layer.", "Ωm")]
    thickness: Annotated[NullableNumbers | None, optional("By layer, if solved for.", "m")] = None
    anisotropy: Annotated[NullableNumbers | None, optional("By layer.", "1")] = None
    chargeability: Annotated[NullableNumbers | None, optional("By polarisable layer.", "1")] = None
    tau: Annotated[NullableNumbers | None, optional("By polarisable layer.", "s")] = None
    exponent: Annotated[NullableNumbers | None, optional("By polarisable layer.", "1")] = None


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


class MaximumPhase(Result):
    """The same Cole-Cole layers as in the model, by their maximum phase. They share its `c`."""

    phase: Annotated[Numbers, about("The greatest phase of each layer's resistivity.", "mrad")]
    tau: Annotated[Numbers, about("One over the angular frequency at which it peaks.", "s")]


class ModelFit(Result):
    """A layered earth, and how it fits a station's data."""

    rms: Rms
    relative_misfit: RelativeMisfit = None
    model: Annotated[EarthLayers, about("The earth.")]
    maximum_phase: Annotated[MaximumPhase | None, optional("If the earth is polarisable.")] = None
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


class AlternativeFit(ResolvedFit):
    """The plain model beside a polarised one, or the polarised beside a plain one."""

    data: Annotated[list[FittedCurve], about("Its own curves. A plain one lacks reversed gates.")]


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
    ranges: Annotated[
        list[LayerRange] | None, optional("Layered: what fits, for each layer but the last.")
    ] = None
    l_curve: Annotated[
        list[LCurvePoint] | None, optional("Smooth and alone: every model tried.")
    ] = None
    chosen: Annotated[int | None, optional("The index of this model in `l_curve`.")] = None
    along: Annotated[str | None, optional("How it depends on its neighbours, if it does.")] = None
    alternative: Annotated[
        AlternativeFit | None, optional("If polarisation is in question: the model not chosen.")
    ] = None


class InversionResult(RunResult):
    stations: Annotated[list[InvertedStation], about("Those with a model.")]
    failed: FailedStations
