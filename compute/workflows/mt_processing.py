"""One record of MT time series, from its samples to a sounding."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.distortion import with_tensor
from compute.data.documents import numbers, rounded
from compute.data.mt import COMPONENTS, MtSounding
from compute.data.records import Record
from compute.errors import InputError
from compute.methods.documents import to_document
from compute.parts import Progress
from compute.processing.estimates import BandEstimate, estimate_transfer_functions
from compute.processing.series import prepare_series
from compute.processing.series_recipe import SeriesSettings
from compute.processing.spectra import MIN_WINDOWS, WINDOW, fourier_bands
from compute.results.base import ComputedDataset
from compute.results.processing import (
    MonitoredFrequency,
    OffDiagonalCurves,
    ProcessedMtStation,
    RemoteTransfer,
    SegmentEstimates,
)
from compute.workflows.sensors import with_response_tables

_CURVES = ("down", "up", "mean", "remote")


def process_series(
    local: Record, remote: Record | None, settings: SeriesSettings, progress: Progress
) -> ProcessedMtStation:
    """Estimate the tensor and tipper of `local`, with `remote` as the reference if there is one.

    Raises `InputError` if no period gives an estimate.
    """
    settings, sensors = with_response_tables(settings, local)
    if remote and settings.responses:
        sensors.append("The remote's sensors are taken to have the same responses.")
    series, found = prepare_series(local, remote, settings), list[BandEstimate]()
    progress(0.3)
    for band in fourier_bands(series.values, series.unusable, series.rate, series.breaks):
        if estimated := estimate_transfer_functions(band, series.names, settings):
            found.append(estimated)
        progress(1 - 0.7 * 0.8 ** len(found))
    if not found:
        seconds = 3 * WINDOW / series.rate
        raise InputError(
            f"No period gives an estimate. That needs {MIN_WINDOWS} windows without gaps, over "
            f"{seconds:.3g} s or more, in which Hx and Hy differ and the selection keeps data."
            + " The sensor responses must cover those periods."
            * bool(settings.responses)
        )
    sounding, notes = _sounding(local, found), [*series.notes, *sensors]
    for row, (component, sign) in enumerate((("xy", 1), ("yx", -1))):
        # Along 45°, so that a phase just beyond its quadrant is not taken for the opposite one.
        parts = np.array([(sign * (1 - 1j) * band.impedance[row, 1 - row]).real for band in found])
        if (parts < 0).sum() > 2 * (parts > 0).sum():
            notes.append(
                f"The {component} phase lies in the opposite quadrant: the polarity of "
                f"E{component[0]} is reversed, or that of H{component[1]}. It is listed as "
                "recorded; the setting reverse turns it."
            )
    dataset, shown = ComputedDataset(**to_document(sounding)), found[len(found) // 4]
    return ProcessedMtStation(
        station=local.station,
        name=local.name,
        columns=dataset.columns,
        datasets=[dataset],
        notes=notes,
        start=series.begin,
        coherence=rounded([band.coherence for band in found], 4),
        windows=[band.windows for band in found],
        estimates={
            name: _curves(sounding.frequency, np.array([band.curves[name] for band in found]))
            for name in _CURVES
            if name in found[0].curves
        },
        segments=SegmentEstimates(**shown.segments, frequency=shown.frequency),
        monitoring=[_monitored(band.frequency, *band.history) for band in found if band.history],
        to_remote=_to_remote(np.array([band.to_remote for band in found])) if remote else None,
    )


def _monitored(
    frequency: float, time: Floats, impedance: Complexes, relative_error: Floats
) -> MonitoredFrequency:
    return MonitoredFrequency(
        **dict(_curves(frequency, impedance)),
        frequency=frequency,
        time=rounded(time, 9),
        relative_error=rounded(relative_error, 3),
    )


def _to_remote(matrices: Complexes) -> RemoteTransfer:
    return RemoteTransfer(real=rounded(matrices.real, 5), imaginary=rounded(matrices.imag, 5))


def _curves(frequency: Floats | float, impedance: Complexes) -> OffDiagonalCurves:
    """The impedance is in mV/(km·nT), where ρa = |Z|² / 5f."""
    xy, yx = impedance[:, 0, 1], impedance[:, 1, 0]
    return OffDiagonalCurves(
        rho_xy=rounded(abs(xy) ** 2 / (5 * frequency), 5),
        rho_yx=rounded(abs(yx) ** 2 / (5 * frequency), 5),
        phase_xy=numbers(np.angle(xy, deg=True).round(2)),
        phase_yx=numbers(np.angle(yx, deg=True).round(2)),
    )


def _sounding(record: Record, found: Sequence[BandEstimate]) -> MtSounding:
    columns = {"frequency": np.array([band.frequency for band in found])}
    if rotation := record.acquisition.rotation:
        columns["rotation"] = np.full(len(found), rotation)
    transfer, error = (
        np.array([getattr(band, name) for band in found]) for name in ("transfer", "error")
    )
    if np.isfinite(transfer[:, 2]).any():
        for index, axis in enumerate("xy"):
            parts = transfer[:, 2, index].real, transfer[:, 2, index].imag, error[:, 2, index]
            columns |= {
                f"tipper_{axis}_{part}": values
                for part, values in zip(("real", "imaginary", "error"), parts, strict=True)
            }
    for row, name in enumerate(("xy", "yx")):
        columns[f"quality_{name}"] = np.array([band.significant[row] for band in found], float)
    if found[0].to_remote is not None:
        anomalies = (
            np.array([band.to_remote for band in found])[:, 2:].reshape(-1, 4) - np.eye(2).ravel()
        )
        for name, values in zip(COMPONENTS, anomalies.T, strict=True):
            columns |= {
                f"perturbation_{name}_real": values.real,
                f"perturbation_{name}_imaginary": values.imag,
            }
    return with_tensor(
        MtSounding(station=record.station, columns=columns), transfer[:, :2], error[:, :2]
    )
