"""Results from slow variations: the daily one, vertical gradients and tides."""

from typing import Annotated

from compute.data.column_units import MT_UNITS
from compute.results.base import (
    Columns,
    FailedStations,
    Notes,
    NullableNumbers,
    Numbers,
    Result,
    RunResult,
    StationName,
    about,
)
from compute.results.processing import MtDatasets


class HarmonicResponse(Result):
    harmonic: Annotated[int, about("Of the day.", "1/d")]
    c: Annotated[Numbers, about("The C-response's real and imaginary part.", "km")]
    beta: Annotated[Numbers, about("Those of the source's second term.", "1")]
    error: Annotated[float | None, about("Of C, if known.", "km")]


class SqResult(RunResult):
    responses: Annotated[list[HarmonicResponse], about("The highest harmonic first.")]
    columns: Annotated[Columns, about("The same as in an `mt` dataset.", MT_UNITS)]
    datasets: MtDatasets
    notes: Notes


class VerticalGradientResult(RunResult):
    columns: Annotated[
        Columns,
        about(
            "By `frequency`, in S: `tau_` for a constant E and `uniform_` for a uniform layer, "
            "with `xy_` or `yx_`, and `real` or `imaginary`.",
            {"frequency": "Hz", "tau_*": "S", "uniform_*": "S"},
        ),
    ]
    conductance: Annotated[
        dict[str, float], about("The mean real part of `tau`, for `xy` and `yx`.", "S")
    ]
    notes: Notes


class TidalSpectrum(Result):
    frequency: Annotated[Numbers, about("Cycles a day.", "1/d")]
    before: Annotated[NullableNumbers, about("The electric field as recorded.", "mV/km")]
    after: Annotated[NullableNumbers, about("Less what is induced.", "mV/km")]


class TidalStation(Result):
    """A part of `tidal-field`: one record."""

    station: StationName
    amplitude: Annotated[Numbers, about("Of M2 in Ex and Ey.", "mV/km")]
    lag: Annotated[Numbers, about("Their Greenwich phase lags.", "°")]
    error: Annotated[Numbers, about("Of the amplitudes.", "mV/km")]
    major: Annotated[float, about("The major half-axis of the ellipse.", "mV/km")]
    ellipticity: Annotated[float, about("Its minor over its major axis.", "1")]
    azimuth: Annotated[float, about("Of its major axis, from x towards y.", "°")]
    days: Annotated[int, about("How many were used.")]
    spectrum: Annotated[TidalSpectrum, about("Around the tides.")]
    notes: Notes


class TidalFieldResult(RunResult):
    stations: Annotated[list[TidalStation], about("One for each record with an estimate.")]
    failed: FailedStations


class InlandField(Result):
    distance: Annotated[Numbers, about("From the coast.", "m")]
    field: Annotated[Numbers, about("The electric field there.", "mV/km")]


class TidalChannelResult(RunResult):
    inside: Annotated[float, about("The electric field in the channel.", "mV/km")]
    on_land: Annotated[float, about("That at the distance in the settings.", "mV/km")]
    columns: Annotated[InlandField, about("How it falls off inland.")]
