"""Results of processing raw records, and of calibrating the instrument that made them."""

from typing import Annotated

from compute.data.calibration import Calibration
from compute.data.column_units import MT_UNITS
from compute.results.base import (
    WHEN_CHECKED,
    Columns,
    ComputedDataset,
    FailedStations,
    Frequencies,
    Notes,
    NullableBlocks,
    NullableNumbers,
    NullableRows,
    Numbers,
    Result,
    RunResult,
    StationName,
    about,
    optional,
)

_IMPEDANCE = "mV/(km·nT)"
_TRANSIENT_UNITS = {
    "columns.time": "s",
    "columns.quality": "1",
    "system.gate_width": "s",
    "system.receiver": "m",
    "system.loop_side": "m",
}

Counts = Annotated[list[list[int]], WHEN_CHECKED]
RecordName = Annotated[str, about("The record's.")]
Times = Annotated[Numbers, about("After the turn-off.", "s")]
Voltages = Annotated[NullableNumbers, about("In V/(A·m²), or V/(A·m) for an electric field.")]
VoltageErrors = Annotated[NullableNumbers, about("Of each voltage, in its unit.")]
MtDatasets = Annotated[
    list[ComputedDataset],
    about("To be saved.", {f"columns.{name}": unit for name, unit in MT_UNITS.items()}),
]


class WithDatasets(Result):
    """All that saving needs of any result or part that makes soundings."""

    datasets: Annotated[list[ComputedDataset], about("To be saved.")]


class GatedSegment(Result):
    name: Annotated[str, about("Of its record, or its number.")]
    time: Times
    used: Annotated[list[bool], about("Whether each gate went into the sounding.")]
    voltage: Voltages
    error: VoltageErrors


class MergedStation(Result):
    """A part of `tem-merge`."""

    station: StationName
    datasets: Annotated[list[ComputedDataset], about("To be saved.", _TRANSIENT_UNITS)]
    segments: Annotated[list[GatedSegment], about("What went into them.")]
    notes: Notes


class TemMergeResult(RunResult):
    stations: Annotated[list[MergedStation], about("Those with a sounding.")]
    failed: FailedStations


class SampledTrace(Result):
    time: Times
    voltage: Voltages


class ProcessingStep(Result):
    name: Annotated[str, about("What it does.")]
    first: Annotated[SampledTrace, about("The first transient after it, thinned.")]
    voltage: Voltages
    error: VoltageErrors


class SortedGate(Result):
    time: Annotated[float, about("Of the gate.", "s")]
    stack: Annotated[float, about("Its stacked voltage.")]
    voltage: Voltages


class NoiseSpectrum(Result):
    frequency: Frequencies
    before: Annotated[NullableNumbers, about("The amplitude before filtering, as a voltage.")]
    after: Annotated[NullableNumbers, about("And after it.")]


class NoiseLine(Result):
    frequency: Annotated[float, about("Its mean.", "Hz")]
    transients: Annotated[int, about("In how many it was found.")]


class ProcessedRecord(Result):
    """What each step did to a record. The entries from `bands` on need wavelets."""

    name: RecordName
    transients: Annotated[int, about("How many it has.")]
    used: Annotated[int, about("How many were stacked.")]
    time: Times
    steps: Annotated[list[ProcessingStep], about("The gates after each.")]
    sorted: Annotated[SortedGate, about("A late gate in each transient, in ascending order.")]
    instantaneous_frequency: Annotated[NullableNumbers, about("Of the stack, by gate.", "Hz")]
    bands: Annotated[
        Counts | None,
        optional(
            "With wavelets: the signal's first and last coefficient, finest level first.", "1"
        ),
    ] = None
    needed_by: Annotated[
        Counts | None, optional("By level and coefficient, how many trial earths need it.", "1")
    ] = None
    coefficients: Annotated[
        NullableRows | None, optional("Their sizes in the first transient, as voltages.")
    ] = None
    energy: Annotated[
        NullableRows | None, optional("Of the noise, by transient and level, as squared voltages.")
    ] = None
    energy_step: Annotated[int | None, optional("Every how many transients that lists.")] = None
    spectrum: Annotated[NoiseSpectrum | None, optional("Of the noise.")] = None
    lines: Annotated[list[NoiseLine] | None, optional("The periodic noise.")] = None
    compression: Annotated[
        dict[str, float] | None, optional("If asked for: by wavelet, the best first.", "1")
    ] = None
    notes: Notes


class ProcessedTemStation(MergedStation):
    """A part of `tem-process`."""

    records: Annotated[list[ProcessedRecord], about("Each step of each.")]
    noise: Annotated[list[GatedSegment], about("Records with the transmitter off, by gain.")]


class TemProcessResult(RunResult):
    stations: Annotated[list[ProcessedTemStation], about("Those with a sounding.")]
    failed: FailedStations


class OffDiagonalCurves(Result):
    rho_xy: Annotated[NullableNumbers, about("The apparent resistivity.", "Ωm")]
    rho_yx: Annotated[NullableNumbers, about("The apparent resistivity.", "Ωm")]
    phase_xy: Annotated[NullableNumbers, about("That of the impedance.", "°")]
    phase_yx: Annotated[NullableNumbers, about("That of the impedance.", "°")]

    def rho(self, component: str) -> list[float | None]:
        """Return the apparent resistivities of "xy" or "yx", in Ωm."""
        return {"xy": self.rho_xy, "yx": self.rho_yx}[component]

    def phase(self, component: str) -> list[float | None]:
        """Return the phases of "xy" or "yx", in degrees."""
        return {"xy": self.phase_xy, "yx": self.phase_yx}[component]


class MonitoredFrequency(OffDiagonalCurves):
    frequency: Annotated[float, about("That is followed.", "Hz")]
    time: Annotated[Numbers, about("From the `start`.", "s")]
    relative_error: Annotated[NullableRows, about("Of xy and yx at each time.", "1")]


class SegmentEstimates(Result):
    coherence: Annotated[Numbers, about("Of each segment.", "1")]
    real: Annotated[Numbers, about("The real part of its off-diagonal impedance.", _IMPEDANCE)]
    frequency: Annotated[float, about("At which they are taken.", "Hz")]


class RemoteTransfer(Result):
    real: Annotated[NullableBlocks, about("A matrix of 4 by 2 for each frequency.")]
    imaginary: Annotated[NullableBlocks, about("Likewise.")]


class ProcessedMtStation(Result):
    """A part of `mt-process`: one record."""

    station: StationName
    name: RecordName
    columns: Annotated[Columns, about("As in an `mt` dataset.", MT_UNITS)]
    datasets: MtDatasets
    notes: Notes
    start: Annotated[float | None, about("Of the samples used, since 1970 in UTC, if known.", "s")]
    coherence: Annotated[NullableRows, about("By frequency, of Ex, Ey and Hz.", "1")]
    windows: Annotated[list[int], about("Their number at each frequency.", "1")]
    estimates: Annotated[
        dict[str, OffDiagonalCurves],
        about("Those biased `down` and `up`, their `mean`, and the `remote` one."),
    ]
    segments: Annotated[SegmentEstimates, about("One frequency, segment by segment.")]
    monitoring: Annotated[list[MonitoredFrequency], about("Estimates as time goes by.")]
    to_remote: Annotated[
        RemoteTransfer | None,
        optional(
            "From the remote's Hx and Hy to Ex, Ey, Hx and Hy.",
            f"{_IMPEDANCE} to Ex and Ey, 1 to Hx and Hy",
        ),
    ] = None


class MtProcessResult(RunResult):
    stations: Annotated[list[ProcessedMtStation], about("One for each record with an estimate.")]
    failed: FailedStations
    columns: Annotated[Columns, about("Those of the first.", MT_UNITS)]
    notes: Notes


class CalibrationCheck(Result):
    name: Annotated[str, about("The part of the instrument.")]
    sentence: Annotated[str, about("What was found.")]
    axes: Annotated[list[str] | None, optional("The titles of a plot, with their units.")] = None
    x: Annotated[NullableNumbers | None, optional("Along the first axis.")] = None
    measured: Annotated[NullableNumbers | None, optional("Along the second.")] = None
    fitted: Annotated[NullableNumbers | None, optional("Along the second.")] = None
    delay: Annotated[float | None, optional("Of the low-pass filter.", "s")] = None
    logarithmic: Annotated[bool | None, optional("True if the plot is.")] = None


class CalibrationResult(RunResult):
    calibration: Annotated[
        Calibration, about("Import options, to be kept in the instrument's preset.")
    ]
    checks: Annotated[list[CalibrationCheck], about("One for each part that was measured.")]
