"""Results that set a 2D or 3D earth beside measured data: tests, fits and inversions."""

from typing import Annotated, Literal

from compute.data.column_units import voltage_unit
from compute.results.base import (
    DatasetId,
    Notes,
    NullableNumbers,
    NullableRows,
    Numbers,
    RelativeMisfit,
    Result,
    Rms,
    Rows,
    RunResult,
    StationName,
    Unit,
    about,
    optional,
)
from compute.results.earths import IsotropicLayers
from compute.results.modelling import Distance, MeshReport
from compute.results.one_d import DepthOfInvestigation
from compute.results.trust import Judged, Trust

# Modes of a station's data. That of its transients stands beside those of its MT data.
TEM_MODE, TIPPER_MODE = "tem", "tipper"
MODE_NAMES = {
    TEM_MODE: "TEM",
    "te": "TE",
    "tm": "TM",
    TIPPER_MODE: "tipper",
    "xy": "xy",
    "yx": "yx",
}
MODE_NAMES |= {"tipper_north": "north tipper", "tipper_east": "east tipper"}

_ROW_UNITS: dict[str, Unit] = {
    f"{mode}.{side}": units
    for mode, units in ((TEM_MODE, [voltage_unit(None), "Ωm"]), ("tipper*", ["1", "1"]))
    for side in ("measured", "calculated")
}


class ComparedCurve(Result):
    """One mode of one station."""

    frequency: Annotated[Numbers | None, optional("MT: of each value.", "Hz")] = None
    measured: Annotated[
        NullableRows,
        about(
            "Two rows: ρa and phase; a tipper's real and imaginary part; or for `tem` the voltage "
            "and late-time ρa.",
            ["Ωm", "°"],
        ),
    ]
    calculated: Annotated[NullableRows, about("The same of the model.", ["Ωm", "°"])]
    time: Annotated[Numbers | None, optional("TEM: of each gate.", "s")] = None
    residual: Annotated[NullableRows, about("Over the errors: two rows, or for TEM one.", "1")]


class SmoothColumn(IsotropicLayers):
    depth_of_investigation: DepthOfInvestigation


class SmoothPair(Result):
    """Smooth 1D models of a station. One that its data do not allow is absent."""

    measured: Annotated[SmoothColumn | None, optional("From the measured data.")] = None
    calculated: Annotated[SmoothColumn | None, optional("From the calculated data.")] = None


class PlacedStation(Result):
    station: StationName
    dataset: DatasetId
    distance: Distance


class ComparedStation(Judged, PlacedStation):
    """A station's data beside the model's response. Its verdict is on the ground under it."""

    y: Annotated[float | None, optional("In 3D, where `distance` is x.", "m")] = None
    shift: Annotated[
        dict[str, float] | None, optional("The static shift of `te` and `tm`, if any.", "1")
    ] = None
    data: Annotated[
        dict[str, ComparedCurve],
        about(
            "By mode: `tem`, `te`, `tm` and `tipper`; in 3D `xy`, `yx`, `tipper_north` and "
            "`tipper_east`, with x north.",
            _ROW_UNITS,
        ),
    ]
    rms: Rms
    relative_misfit: RelativeMisfit = None
    relative_error: Annotated[
        float | None, optional("The median error of its data, with their floors. No tippers.", "1")
    ] = None
    tem_in_1d: Annotated[SmoothPair | None, optional("`test-section`: its TEM in 1D.")] = None
    mt_in_1d: Annotated[SmoothPair | None, optional("`test-section`: its MT in 1D.")] = None


class OverallMisfit(Result):
    """The little of a test or a fit that lists and rankings load."""

    rms: Rms
    trust: Annotated[Trust | None, about("Its verdict, if it has one.")] = None


class DataComparison(Result):
    rms: Rms
    relative_misfit: RelativeMisfit = None
    misfits: Annotated[dict[str, float], about("The RMS of each mode.", "1")]
    stations: Annotated[list[ComparedStation], about("Those with unmasked data.")]


class ModelTestResult(Judged, MeshReport, DataComparison, RunResult):
    """Of `test-section` and `test-volume`. A part has the findings of its data, and no verdict."""


class FittedResistivity(Result):
    name: Annotated[str, about("Of the body or layer.")]
    id: Annotated[str, about("Of the drawn feature. Empty for a layer.")]
    drawn: Annotated[
        float | list[float], about("Its resistivity before the fit, or that of each vertex.", "Ωm")
    ]
    factor: Annotated[float, about("Fitted over drawn.", "1")]
    uncertainty: Annotated[float, about("One standard deviation, as a factor.", "1")]


class SectionFitResult(ModelTestResult):
    resistivities: Annotated[list[FittedResistivity], about("Each body, and then each layer.")]
    history: Annotated[Numbers, about("The RMS as drawn, and after each iteration.", "1")]


class SectionIteration(Result):
    trade_off: Annotated[float, about("The weight of the roughness.", "1")]
    rms: Rms
    robust_rms: Annotated[float, about("The same, with less weight on outliers.", "1")]
    roughness: Annotated[float, about("Of the logarithms of the resistivities.", "1")]


class SectionCells(Result):
    distance: Annotated[Numbers, about("The edges of the columns.", "m")]
    depth: Annotated[Numbers, about("The edges of the rows, below the ground.", "m")]
    elevation: Annotated[Numbers, about("Of the ground at each `distance`.", "m")]
    resistivity: Annotated[Rows, about("A list for each column.", "Ωm")]


class ResolvedCells(SectionCells):
    sensitivity: Annotated[NullableRows, about("Of the data to each cell.", "1")]
    depth_of_investigation: Annotated[NullableNumbers, about("Of each column.", "m")]


class SectionAnomaly(Result):
    """A body that stands out from a section, and was replaced by its surroundings as a test."""

    kind: Annotated[Literal["conductor", "resistor"], about("Beside its surroundings.")]
    distance: Annotated[float, about("Of the cell that stands out most.", "m")]
    depth: Annotated[float, about("Of that cell, below the ground.", "m")]
    resistivity: Annotated[float, about("Of that cell.", "Ωm")]
    surroundings: Annotated[float, about("What took that cell's place.", "Ωm")]
    outline: Annotated[Rows, about("Points of distance and depth.", "m")]
    rise: Annotated[float, about("Of χ² without it, with errors as large as the misfit.", "1")]
    threshold: Annotated[float, about("The rise from which it counts as needed.", "1")]
    simulated: Annotated[bool, about("Otherwise `rise` is a cautious linear estimate.")]
    needed: Annotated[bool, about("Whether the data fit clearly worse without it.")]


Iterations = Annotated[list[SectionIteration], about("From the start on.")]


class SectionDraft(Result):
    """The outline of a part of `invert-2d` while it runs."""

    section: Annotated[SectionCells, about("After the latest iteration.")]
    iterations: Iterations
    stations: Annotated[list[PlacedStation], about("Those with unmasked data.")]

    @property
    def rms(self) -> float:
        return self.iterations[-1].rms

    @property
    def trade_off(self) -> float:
        return self.iterations[-1].trade_off


class InvertedSection(Judged, SectionIteration, DataComparison):
    """A part of `invert-2d`, its outline once it is done, and a point of its L-curve."""

    mesh_error: Annotated[
        float | None,
        about("Of the self-check: TEM against 1D, and MT against columns of half the width.", "1"),
    ] = None
    target_rms: Annotated[float, about("The misfit that was aimed at.", "1")]
    target_reached: Annotated[bool, about("Whether `rms` is that or less.")]
    strike: Annotated[float, about("As used, east of north.", "°")]
    algorithm: Annotated[str, about("`gauss-newton` or `nlcg`.")]
    notes: Notes
    iterations: Iterations
    section: Annotated[ResolvedCells, about("The model.")]
    anomalies: Annotated[list[SectionAnomaly], about("The strongest of those in sight.")] = []


class SectionInversionResult(InvertedSection, RunResult):
    l_curve: Annotated[
        list[InvertedSection] | None, optional("If asked for, a whole result for each trade-off.")
    ] = None
    chosen: Annotated[int | None, optional("The index of the corner, which is this result.")] = None
