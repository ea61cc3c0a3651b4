"""The transfer functions of one band of period, by each estimator."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compute.constants import Complexes, Document, Flags, Floats
from compute.processing import regression
from compute.processing.regression import Fit, cross_spectra, inverse
from compute.processing.series_recipe import SeriesSettings
from compute.processing.spectra import MIN_WINDOWS, Band, harmonics_in_a_window

_OUTPUTS = ("ex", "ey", "hz")
_SEGMENT = 25  # Windows, or about 2048 samples.
_MAX_SHOWN, _MAX_STRETCHES = 400, 2000
_COMPLEX_NAN = complex(np.nan, np.nan)


@dataclass(frozen=True)
class BandEstimate:
    """The transfer functions of one band.

    Attributes
    ----------
    frequency : float
        In Hz.
    transfer, error : ndarray, shape (3, 2)
        From Hx and Hy in nT to Ex and Ey in mV/km and Hz in nT. NaN for an absent channel.
    coherence, significant : ndarray, shape (3,)
        Each output's multiple coherence, and whether it is more than chance gives.
    windows : int
        The most that any output used.
    curves : dict of str to ndarray, shape (2, 2)
        The "down"- and "up"-biased impedances, their "mean", and any "remote" one.
    segments : dict
        The `coherence` and the `real` part of the impedance in each segment of the record.
    to_remote : ndarray, shape (4, 2), or None
        From the remote's H to the local Ex, Ey, Hx and Hy.
    history : tuple of ndarray, or None
        For monitoring: times in s, impedances and relative errors.
    """

    frequency: float
    transfer: Complexes
    error: Floats
    coherence: Floats
    significant: Flags
    windows: int
    curves: dict[str, Complexes]
    segments: Document
    to_remote: Complexes | None
    history: tuple[Floats, Complexes, Floats] | None

    @property
    def impedance(self) -> Complexes:
        return self.transfer[:2]


def _calibrated_fields(
    band: Band, names: Sequence[str], settings: SeriesSettings
) -> dict[str, Complexes]:
    """Take out the sensors, and the slope that the impedance has within the band."""
    fields = {}
    for name, values in zip(names, band.values, strict=True):
        calibration = sorted(
            (point.frequency or 0, point.amplitude, point.phase)
            for point in settings.responses
            if point.channel == name.replace("r", "h")
        )
        response = (
            np.sqrt(band.frequencies / band.frequency)
            if name[0] == "e"
            else np.ones(len(band.frequencies))
        )
        if calibration:
            frequency, amplitude, phase = np.array(calibration).T
            levels = np.log(amplitude) + 1j * np.unwrap(np.radians(phase))
            listed = np.interp(
                np.log(band.frequencies), np.log(frequency + 1e-300), levels, np.nan, np.nan
            )
            response = response * np.exp(listed if frequency[0] else levels[0])
        if np.isfinite(response).all():
            fields[name] = values / response
    return fields


def _select_windows(output: Complexes, predictors: Complexes, settings: SeriesSettings) -> Flags:
    if settings.selection == "segments":
        size = int(np.clip(len(output) // 4, MIN_WINDOWS, _SEGMENT))
        return regression.coherent_segments(output, predictors, size, settings.threshold)
    if settings.selection == "events":
        return regression.coherent_events(output, predictors, settings.dropped)
    return np.ones(len(output), bool)


def estimate_transfer_functions(
    band: Band, names: Sequence[str], settings: SeriesSettings
) -> BandEstimate | None:
    """Return the transfer functions of a band, or None if it leaves none.

    Parameters
    ----------
    band : Band
        The Fourier coefficients.
    names : sequence of str
        Its channels: "hx", "hy", any of "hz", "ex" and "ey", and a remote's "rx" and "ry".
    settings : SeriesSettings
        The regression, the selection of windows and the sensors' responses.
    """
    fields = _calibrated_fields(band, names, settings)
    if not {"hx", "hy"} <= fields.keys():
        return None
    if settings.significance != "none":
        lines = (
            regression.fisher(band.share, harmonics_in_a_window())
            < float(settings.significance) / 100
        )
        fields = {name: values * lines for name, values in fields.items()}
    magnetic = np.array([fields["hx"], fields["hy"]])
    remote = np.array([fields["rx"], fields["ry"]]) if "rx" in fields else None
    references = magnetic if remote is None else remote
    transfer, error = np.full((3, 2), _COMPLEX_NAN), np.full((3, 2), np.nan)
    coherence, weights, counts = np.full(3, np.nan), np.zeros((3, *band.share.shape)), np.zeros(3)
    for row, name in enumerate(_OUTPUTS):
        if name in fields:
            # What the remote predicts of the local H spans the same as the remote's own H.
            kept = _select_windows(fields[name], references, settings) & references.any(axis=(0, 2))
            if kept.sum() >= MIN_WINDOWS:
                windows: slice | Flags = slice(None) if kept.all() else kept
                fit = regression.regress(
                    fields[name][windows],
                    magnetic[:, windows],
                    references[:, windows],
                    settings.regression == "robust",
                )
                transfer[row], error[row], coherence[row] = fit.transfer, fit.error, fit.coherence
                weights[row, windows], counts[row] = fit.weights, kept.sum()
    if np.isnan(transfer).all():
        return None

    electric = np.array([fields.get(name, np.nan * magnetic[0]) for name in _OUTPUTS[:2]])
    curves, spread = _biased_estimates(electric, magnetic, weights)
    if remote is not None:
        curves["remote"] = transfer[:2].copy()
    if settings.estimate == "mean" and np.isfinite(curves["mean"]).all():
        transfer[:2], error[:2] = curves["mean"], spread
    freedom = (
        2 * (weights * (magnetic[0] != 0)).sum(axis=(1, 2)) / 1.9
    )  # Neighbouring harmonics are alike.
    to_remote = None
    if remote is not None:
        shared = weights[counts > 0].min(axis=0)
        to_remote = cross_spectra(np.concatenate([electric, magnetic]), remote, shared) @ inverse(
            cross_spectra(remote, remote, shared)
        )
    return BandEstimate(
        band.frequency,
        transfer,
        error,
        coherence,
        coherence > np.sqrt(4 / np.maximum(freedom, 1)),
        int(counts.max()),
        curves,
        _segment_coherence(electric, magnetic),
        to_remote,
        _time_lapse(band.times, electric, magnetic, references, weights, settings.monitoring),
    )


def _biased_estimates(
    electric: Complexes, magnetic: Complexes, weights: Floats
) -> tuple[dict[str, Complexes], Floats]:
    """Noise in H lowers the estimate with H as the reference. Noise in E raises that with E."""

    def both(references: Complexes) -> tuple[Complexes, Floats]:
        usable = np.isfinite(references[:, 0, 0]).all()
        fits = [
            regression.weighted_fit(output, magnetic, references, row_weights)
            if usable and row_weights.any()
            else Fit(np.full(2, _COMPLEX_NAN), np.full(2, np.nan), np.nan, row_weights)
            for output, row_weights in zip(electric, weights, strict=False)
        ]
        return np.array([fit.transfer for fit in fits]), np.array([fit.error for fit in fits])

    (down, low), (up, high) = both(magnetic), both(electric)
    share = low**2 / (low**2 + high**2 + 1e-300)
    spread = np.hypot(np.fmin(low, high), abs(up - down) / 2)
    return {"down": down, "up": up, "mean": down + share * (up - down)}, spread


def _segment_coherence(electric: Complexes, magnetic: Complexes) -> Document:
    row = int(np.isnan(electric[0, 0, 0]))
    if np.isnan(electric[row, 0, 0]):
        return {"coherence": [], "real": []}
    shown = slice(_SEGMENT * _MAX_SHOWN)
    size = int(np.clip(electric.shape[1] // 4, MIN_WINDOWS, _SEGMENT))
    transfer, coherence = regression.by_segment(electric[row, shown], magnetic[:, shown], size)
    return {"coherence": coherence.round(4).tolist(), "real": transfer[:, 1 - row].real.tolist()}


def _time_lapse(
    times: Floats,
    electric: Complexes,
    magnetic: Complexes,
    references: Complexes,
    weights: Floats,
    hours: float | None,
) -> tuple[Floats, Complexes, Floats] | None:
    if not hours:
        return None
    length = max(3600 * hours, times[-1] / _MAX_STRETCHES)
    numbers, starts, counts = np.unique(times // length, True, return_counts=True)
    enough = counts >= 2 * MIN_WINDOWS
    if enough.sum() < 2:
        return None
    impedance, error = (
        np.full((enough.sum(), 2, 2), _COMPLEX_NAN),
        np.full((enough.sum(), 2), np.nan),
    )
    for index, (start, count) in enumerate(zip(starts[enough], counts[enough], strict=True)):
        stretch = slice(start, start + count)
        for row in np.flatnonzero(weights[:2, stretch].any(axis=(1, 2))):
            fit = regression.weighted_fit(
                electric[row, stretch],
                magnetic[:, stretch],
                references[:, stretch],
                weights[row, stretch],
            )
            impedance[index, row], error[index, row] = (
                fit.transfer,
                fit.error[1 - row] / abs(fit.transfer[1 - row]),
            )
    return (numbers[enough] + 0.5) * length, impedance, error
