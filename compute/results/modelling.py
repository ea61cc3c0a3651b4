"""Responses of 2D and 3D earths, and what they say of their meshes."""

from typing import Annotated

from compute.data.column_units import MT_UNITS, voltage_unit
from compute.results.base import (
    Columns,
    Notes,
    NullableNumbers,
    Numbers,
    Result,
    RunResult,
    about,
    optional,
)
from compute.results.earths import EarthLayers

_COLUMN_UNITS = {
    **MT_UNITS,
    "time": "s",
    "voltage": voltage_unit(None),
    "ex_*": "mV/km",
    "by_*": "nT",
    "bz_*": "nT",
}

Distance = Annotated[float, about("Along the profile.", "m")]


class MeshEdges(Result):
    frequency: Annotated[Numbers | None, optional("MT: the ends of its band.", "Hz")] = None
    span: Annotated[Numbers | None, optional("TEM: the ends of its stretch of loops.", "m")] = None
    distance: Annotated[NullableNumbers, about("The edges of its columns.", "m")]
    depth: Annotated[NullableNumbers, about("The edges of its rows.", "m")]


class MeshReport(Result):
    """What the self-check of a solver found. A part in 3D MT has only the notes."""

    mesh_error: Annotated[
        float | None,
        about(
            "The largest relative error that the self-check finds: of ρa against a coarser mesh, "
            "or of the voltage against 1D.",
            "1",
        ),
    ] = None
    notes: Notes
    meshes: Annotated[list[MeshEdges], about("The 2D meshes, if any.")] = []


class ProfileResponse(Result):
    distance: Distance
    columns: Annotated[
        Columns,
        about(
            "`frequency`, `rho_te`, `phase_te`, `rho_tm` and `phase_tm`, and `tipper_` (Hz/Hy) and "
            "`perturbation_` (anomalous over normal Hy) with `real` and `imaginary`; for TEM, "
            "`time` and `voltage`. Under a line current `ex_` (mV/km), `by_` and `bz_` (nT) take "
            "the place of the perturbation.",
            _COLUMN_UNITS,
        ),
    ]
    default: Annotated[
        Columns | None, optional("Beside another solver: those of finite volumes.", _COLUMN_UNITS)
    ] = None


class SolverDifference(Result):
    rho_te: Annotated[float, about("Relative.", "1")]
    phase_te: Annotated[float, about("Absolute.", "°")]
    rho_tm: Annotated[float, about("Relative.", "1")]
    phase_tm: Annotated[float, about("Absolute.", "°")]


class SparsityPoint(Result):
    mode: Annotated[str, about("`te` or `tm`.")]
    threshold: Annotated[float, about("As a share of the largest entry.", "1")]
    kept: Annotated[float, about("The share of the entries above it.", "1")]
    error: Annotated[float, about("The largest relative error of ρa.", "1")]


class Forward2dResult(MeshReport, RunResult):
    stations: Annotated[list[ProfileResponse], about("In the order of the settings.")]
    hilbert_error: Annotated[
        float | None,
        optional(
            "On level ground: the largest gap between the anomalous Hy and the Hilbert transform "
            "of Hz, over the normal field.",
            "1",
        ),
    ] = None
    sparsity: Annotated[
        list[SparsityPoint] | None, optional("Of the wavelet form, at the first frequency.")
    ] = None
    difference: Annotated[
        SolverDifference | None, optional("The largest of another solver from finite volumes.")
    ] = None


class SurfaceResponse(Result):
    x: Annotated[float, about("As in the settings.", "m")]
    y: Annotated[float, about("As in the settings.", "m")]
    columns: Annotated[
        Columns,
        about(
            "`time` and `voltage`; or `frequency`, `rho_` and `phase_` of `xx`, `xy`, `yx` and "
            "`yy`, and `tipper_x_` and `tipper_y_` with `real` and `imaginary`.",
            _COLUMN_UNITS,
        ),
    ]


class Forward3dPart(MeshReport):
    """A part of `forward-3d`: one frequency, or one loop."""

    stations: Annotated[list[SurfaceResponse], about("In the order of the settings.")]


class Forward3dResult(RunResult):
    stations: Annotated[list[SurfaceResponse], about("In the order of the settings.")]
    notes: Notes


class DippingStation(EarthLayers):
    """The 1D model of a sounding near the outcrop."""

    distance: Annotated[float, about("From the outcrop, positive down the dip.", "m")]
    misfit: Annotated[float, about("The RMS of the relative residuals.", "1")]


class DippingCase(Result):
    dip: Annotated[float, about("The true one.", "°")]
    upper: Annotated[float, about("The resistivity above the interface.", "Ωm")]
    lower: Annotated[float, about("That below it.", "Ωm")]
    apparent: Annotated[float | None, about("The dip in the 1D models, if they show one.", "°")]
    stations: Annotated[list[DippingStation], about("Their 1D models.")]


class DippingPart(MeshReport, DippingCase):
    """A part of `dipping-layer`."""


class DipPolynomial(Result):
    coefficients: Annotated[
        Numbers, about("Of the first three powers of the true dip.", ["1", "1/°", "1/°²"])
    ]
    scatter: Annotated[float, about("Of the apparent dips about it.", "°")]


class DippingLayerResult(MeshReport, RunResult):
    cases: Annotated[list[DippingCase], about("One for each dip and pair of resistivities.")]
    correction: Annotated[
        DipPolynomial | None, about("Gives the apparent dip. Null with under three dips.")
    ]
