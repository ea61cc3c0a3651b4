"""Results of the analysis of MT tensors: strike and distortion, and the separation of modes."""

from typing import Annotated

from compute.results.base import (
    WHEN_CHECKED,
    Notes,
    NullableBlocks,
    NullableNumbers,
    NullableRows,
    Numbers,
    Result,
    RunResult,
    StationName,
    about,
)
from compute.results.trust import Judged

Periods = Annotated[Numbers, about("Of each value.", "s")]
Character = Annotated[str | None, about("`1D`, `2D` or `3D`. Null without whole tensors.")]
Shares = Annotated[Numbers, about("Of 1D, 2D and 3D among the whole tensors.", "1")]
Tensors = Annotated[list[list[list[list[float | None]]]], WHEN_CHECKED]


class RegionalStrike(Result):
    strike: Annotated[float | None, about("East of north. Null where it is undefined.", "°")]
    strike_error: Annotated[
        float | None, about("From noise, and from the spread between periods and stations.", "°")
    ]
    consistent: Annotated[bool, about("Whether one strike serves all periods and stations.")] = True
    settled: Annotated[bool, about("Whether the induction arrows chose between it and its normal.")]
    misfit: Annotated[float | None, about("Of distorted 2D ground, per degree of freedom.", "1")]


class PeriodRange(RegionalStrike):
    min_period: Annotated[float, about("The shortest.", "s")]
    max_period: Annotated[float, about("The longest.", "s")]
    character: Character

    @property
    def is_single_period(self) -> bool:
        return self.min_period == self.max_period


class PeriodDecade(PeriodRange):
    shares: Shares

    @property
    def percentages(self) -> list[float]:
        """The `shares` in %."""
        return [100 * share for share in self.shares]


class InversionAdvice(PeriodRange):
    leave_out: Annotated[list[str], about("The stations that are too 3D.")]


class StrikeScan(Result):
    angle: Annotated[Numbers, about("Each strike that was tried.", "°")]
    misfit: Annotated[NullableNumbers, about("At each.", "1")]


class PolarCurve(Result):
    rho: Annotated[NullableNumbers, about("The apparent resistivity.", "Ωm")]
    phase: Annotated[NullableNumbers, about("That of the impedance.", "°")]


class PolarCurves(Result):
    rho: Annotated[NullableRows, about("The apparent resistivity, a row for each element.", "Ωm")]
    phase: Annotated[NullableRows, about("That of the impedance, likewise.", "°")]


class ImpedanceCurves(PolarCurves):
    error: Annotated[NullableRows, about("Of the impedance over √(ωμ0).", "√(Ωm)")]


class SwiftCurves(Result):
    angle: Annotated[NullableNumbers, about("Swift's strike.", "°")]
    skew: Annotated[NullableNumbers, about("Swift's skew.", "1")]


class PhaseTensorCurves(Result):
    largest: Annotated[NullableNumbers, about("The larger principal phase.", "°")]
    smallest: Annotated[NullableNumbers, about("The smaller one.", "°")]
    skew: Annotated[NullableNumbers, about("The skew angle.", "°")]
    azimuth: Annotated[NullableNumbers, about("Of the larger phase.", "°")]
    ellipticity: Annotated[NullableNumbers, about("0 over layered ground.", "1")]


class SingularCurves(PolarCurves):
    electric_direction: Annotated[NullableRows, about("Of the electric ellipse.", "°")]
    electric_ellipticity: Annotated[NullableRows, about("Its minor over its major axis.", "1")]
    magnetic_direction: Annotated[NullableRows, about("Of the magnetic ellipse.", "°")]
    magnetic_ellipticity: Annotated[NullableRows, about("Its minor over its major axis.", "1")]


class TelluricEllipses(Result):
    major: Annotated[NullableRows, about("The major half-axis.", "√(Ωm)")]
    ellipticity: Annotated[NullableRows, about("The minor over the major axis.", "1")]
    phase: Annotated[NullableRows, about("Along the major axis.", "°")]
    direction: Annotated[NullableRows, about("Of the major axis.", "°")]


class MeanOverPeriods(Result):
    mean: Annotated[NullableNumbers, about("Over the periods, for each of the two ellipses.")]
    scatter: Annotated[NullableNumbers, about("About that.")]


class RegionalCurves(Result):
    ellipses: Annotated[PolarCurves, about("From the telluric ellipses.")]
    matrix: Annotated[PolarCurves, about("From the distortion matrix.")]


class InductionArrows(Result):
    real: Annotated[NullableRows, about("Two rows: north and east.", "1")]
    imaginary: Annotated[NullableRows, about("Likewise.", "1")]


class DepthTransform(Result):
    depth: Annotated[NullableNumbers, about("For each period.", "m")]
    rho: Annotated[NullableNumbers, about("The resistivity there.", "Ωm")]


class LayeringTest(Result):
    """Whether any layered earth gives a curve."""

    period: Periods
    rms: Annotated[float, about("Of D+, the best that a layered earth can do.", "1")]
    measured: Annotated[PolarCurve, about("The curve.")]
    best: Annotated[PolarCurve, about("The response of D+.")]
    determinants_pass: Annotated[bool, about("Whether it passes the exact test by determinants.")]
    pairs_passing: Annotated[float, about("The share of pairs of periods that pass theirs.", "1")]
    schmucker: Annotated[DepthTransform, about("Schmucker's ρ*-z* transform.")]
    bostick: Annotated[DepthTransform, about("The Niblett-Bostick transform.")]

    def transformed(self, transform: str) -> list[tuple[float | None, float | None]]:
        """Return each period's depth in m and resistivity in Ωm, by "schmucker" or "bostick"."""
        curve = {"schmucker": self.schmucker, "bostick": self.bostick}[transform]
        return list(zip(curve.depth, curve.rho, strict=True))


class AnalysedStation(RegionalStrike):
    station: StationName
    character: Character
    shares: Shares
    local_strike: Annotated[float | None, about("Of the distorting structure, if any.", "°")]
    period: Periods
    dimension: Annotated[NullableNumbers, about("1, 2 or 3 at each period.", "1")]
    impedance: Annotated[ImpedanceCurves, about("Rows for xx, xy, yx and yy, in the `frame`.")]
    average: Annotated[PolarCurve, about("Of the two off-diagonal elements.")]
    swift: Annotated[SwiftCurves, about("With x north.")]
    phase_tensor: Annotated[PhaseTensorCurves, about("With x north.")]
    singular: Annotated[SingularCurves, about("Rows for the larger and the smaller value.")]
    telluric: Annotated[TelluricEllipses, about("Rows for ex and ey.")]
    telluric_error: Annotated[TelluricEllipses, about("Their errors.")]
    mean_ellipticity: Annotated[MeanOverPeriods, about("Of the telluric ellipses.", "1")]
    distortion_angles: Annotated[MeanOverPeriods, about("By which they are turned.", "°")]
    regional: Annotated[RegionalCurves, about("Undistorted impedances: rows for xy and yx.")]
    arrows: Annotated[InductionArrows, about("The tipper.")]
    layered: Annotated[
        dict[str, LayeringTest | None], about("For `xy`, `yx` and `determinant`, or null.")
    ]


class StrikeResult(RegionalStrike, Judged, RunResult):
    frame: Annotated[float, about("The azimuth of x for impedances, ellipses and curves.", "°")]
    notes: Notes
    scan: Annotated[StrikeScan | None, about("Null without whole tensors.")]
    arrow_azimuth: Annotated[
        float | None, about("The line of the real induction arrows, if they have one.", "°")
    ]
    bands: Annotated[list[PeriodDecade], about("Each decade of periods.")]
    recommendation: Annotated[InversionAdvice | None, about("For `invert-2d`.")]
    stations: Annotated[list[AnalysedStation], about("Each by itself.")]


class SeparatedPeriod(Result):
    """Maps at one period, with a value for each of its `stations`."""

    period: Annotated[float, about("Of these maps.", "s")]
    stations: Annotated[list[int], about("The indices of those with data at it.", "1")]
    background: Annotated[float, about("The resistivity that sets the level.", "Ωm")]
    rho: Annotated[
        dict[str, NullableNumbers],
        about("Of `vlf` (det Z_TE / Zn) and `te`; with impedances, `tm` and `full` (√det).", "Ωm"),
    ]
    phase: Annotated[dict[str, NullableNumbers], about("Of the same.", "°")]
    arrows: Annotated[
        dict[str, NullableBlocks],
        about(
            "`wiese`, `schmucker`, `p` and `q`; with impedances, `galvanic`, `u` and `v`. The real "
            "parts, and then the imaginary ones.",
            "1",
        ),
    ]
    impedance: Annotated[
        dict[str, Tensors], about("Of `te` and `tm`: the real and the imaginary tensors.", "Ω")
    ]


class SeparationResult(RunResult):
    stations: Annotated[list[str], about("Their names.")]
    x: Annotated[Numbers, about("North, or on a line towards `strike`.", "m")]
    y: Annotated[Numbers, about("East, or along the line.", "m")]
    strike: Annotated[float | None, about("Of a line, east of north. Null for a grid.", "°")]
    periods: Annotated[list[SeparatedPeriod], about("The maps.")]
    notes: Notes
