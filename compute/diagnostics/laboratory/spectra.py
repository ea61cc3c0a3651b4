"""The troubles of a spectrum and of its fit, whichever the model. The limits are our own."""

from dataclasses import dataclass

import numpy as np

from compute.constants import Flags, Floats
from compute.data.spectra import Spectrum
from compute.diagnostics.misfit import GOOD_RMS, POOR_RMS
from compute.lab.causality import is_causal
from compute.lab.relaxations import PHASE_ACCURACY, Band
from compute.lab.residuals import serial_correlation
from compute.results.trust import Finding, MarkedPoints, Remedy
from compute.wording import counted, figure, hertz

_MIN_FREQUENCIES, _FEW_FREQUENCIES, _MIN_DECADES = 6, 8, 1.5
_WEAK_SIGNAL = 3.0  # The RMS of a plain resistor, under which the polarisation is barely seen.
_SYSTEMATIC = 0.8  # Standard errors that neighbouring residuals share.
_COUPLED = 0.05  # The share of a phase from which coupling counts.
_CLEAR = 3.0  # Standard errors.


def _sizes(values: Floats) -> str:
    """Word a relative size in magnitude and one in rad."""
    return f"{figure(100 * values[0])} % and {figure(1e3 * values[1])} mrad"


def _rms(values: Floats) -> Floats:
    return np.sqrt(np.mean(values**2, axis=-1))


@dataclass(frozen=True)
class Evidence:
    """A spectrum, the band of it that was fitted, and the weighted residuals as (2, points)."""

    spectrum: Spectrum
    band: Band
    residual: Floats

    @property
    def rms(self) -> float:
        return float(_rms(self.residual.ravel()))

    def marked(self, points: Flags) -> list[MarkedPoints]:
        return _marked(self.spectrum, self.band.index[points])

    def coupled(self) -> Flags:
        """Return the frequencies that matter if the last phase is coupling, which grows as ω."""
        frequency, phase = self.band.frequency, abs(np.angle(self.band.values))
        coupling = phase[frequency.argmax()] * frequency / frequency.max()
        return frequency > frequency[coupling < _COUPLED * phase + PHASE_ACCURACY].max(initial=0)

    def without(self, highest: Flags) -> list[Remedy]:
        """Offer a fit without these highest frequencies, if enough are left."""
        left = np.unique(self.band.frequency[~highest])
        if len(left) < _FEW_FREQUENCIES or not highest.any():
            return []
        settings = {"max_frequency": float(left[-1])}
        return [Remedy(label=f"Fit up to {hertz(left[-1])}", settings=settings)]


def _marked(spectrum: Spectrum, index: np.ndarray) -> list[MarkedPoints]:
    axis = spectrum.frequency[index].tolist()
    return [
        MarkedPoints(
            dataset=spectrum.key,
            channel="spectrum",
            index=index.tolist(),
            axis=axis,
            units={"index": "1", "axis": "Hz"},
        )
    ]


def outlier_finding(spectrum: Spectrum, index: np.ndarray) -> Finding:
    """Name the points, by their places in the spectrum, that lie off the curve of the others."""
    where = ", ".join(map(hertz, np.sort(spectrum.frequency[index])[:4]))
    return Finding(
        code="outliers",
        message=f"{counted(len(index), 'point')} {'lies' if len(index) == 1 else 'lie'} far off "
        f"the curve of the others ({where}{', …' if len(index) > 4 else ''}).",
        trust="good",
        action="masked",
        points=_marked(spectrum, index),
    )


def repeatability_finding(stated: Band, stated_rms: float) -> Finding:
    """Say that the errors of a file are smaller than any instrument's accuracy."""
    return Finding(
        code="repeatability",
        message=f"The stated errors, typically {_sizes(np.median(stated.error, axis=1))}, show "
        f"how well a reading repeats, not how true it is (RMS {figure(stated_rms)} against "
        "them).",
        trust="good",
    )


def data_findings(evidence: Evidence, parameters: int) -> list[Finding]:
    """Return the troubles that no other model would mend. The model has so many `parameters`."""
    return [
        *_few_data(evidence.band, parameters),
        *_large_errors(evidence.band),
        *_disagreement(evidence.band),
    ]


def fit_findings(evidence: Evidence, remedies: list[Remedy]) -> list[Finding]:
    """Return how a model misses a spectrum, with the `remedies` that its kind offers for that."""
    rms, found = evidence.rms, _systematic(evidence)
    if rms > GOOD_RMS:
        words = f"RMS {rms:.2f}; {_sizes(_rms(evidence.residual * evidence.band.error))}"
        poor = rms > POOR_RMS
        verb = "misses the data" if poor else "follows the data, but not within their errors"
        message = f"The model {verb} ({words})."
        found.insert(
            0, Finding(code="misfit", message=message, trust="poor" if poor else "caution")
        )
    if found:
        found[0] = found[0].model_copy(update={"remedies": remedies})
    return found


def inductive_findings(evidence: Evidence, remedies: list[Remedy]) -> list[Finding]:
    """Name a phase that turns positive at the highest frequencies, if the model misses it."""
    band = evidence.band
    top, phase = band.frequency.argmax(), np.angle(band.values)
    leading = phase[top] > _CLEAR * band.error[1, top] and np.median(phase) < phase[top] / 3
    if not (leading and evidence.residual[1, top] > _CLEAR):
        return []
    points = evidence.coupled()
    return [
        Finding(
            code="coupling",
            message=f"The phase turns to +{figure(1e3 * phase[top])} mrad at "
            f"{hertz(band.frequency[top])}. No rock does that; inductive coupling does.",
            trust="caution",
            points=evidence.marked(points),
            remedies=[*remedies, *evidence.without(points)],
        )
    ]


def _few_data(band: Band, parameters: int) -> list[Finding]:
    count, decades = len(np.unique(band.frequency)), np.ptp(np.log10(band.frequency))
    if count >= max(_FEW_FREQUENCIES, parameters) and decades >= _MIN_DECADES:
        return []
    message = (
        f"Only {counted(count, 'frequency')} over {decades:.1f} decades are fitted, which is "
        "little to test the model by."
    )
    poor = count < _MIN_FREQUENCIES
    return [Finding(code="few_data", message=message, trust="poor" if poor else "caution")]


def _large_errors(band: Band) -> list[Finding]:
    level = np.average(np.log(abs(band.values)), weights=band.error[0] ** -2)
    rms = float(_rms(band.residual(np.exp(level + 0j))))
    if rms > _WEAK_SIGNAL:
        return []
    poor = rms <= GOOD_RMS
    message = (
        f"With errors of {_sizes(np.median(band.error, axis=1))}, a plain resistor fits "
        f"{'too' if poor else 'nearly as well'} (RMS {rms:.2f}). The data say "
        f"{'nothing' if poor else 'little'} about polarisation."
    )
    return [Finding(code="large_errors", message=message, trust="poor" if poor else "caution")]


def _disagreement(band: Band) -> list[Finding]:
    if is_causal(band.at_least(band.accuracy)):
        return []
    message = (
        "The magnitude and the phase disagree: no steady sample gives both. It may have warmed or "
        "dried during the sweep, or the phase may have the wrong sign or unit."
    )
    return [Finding(code="magnitude_and_phase", message=message, trust="caution")]


def _systematic(evidence: Evidence) -> list[Finding]:
    band = evidence.band
    order = np.argsort(band.frequency)
    difference = (evidence.residual * band.error)[:, order]
    # What lies within the accuracy of any instrument is no fault, however smooth it is.
    residual = difference / np.maximum(band.error, band.accuracy)[:, order]
    shared = np.array([serial_correlation(row) * np.mean(row**2) for row in residual])
    part = int(shared.argmax())
    if shared[part] < _SYSTEMATIC**2:
        return []
    row = residual[part]
    runs = np.split(np.arange(len(row)), np.flatnonzero(np.diff(row > 0)) + 1)
    run = max(runs, key=lambda run: abs(row[run].sum()))
    size, frequency = abs(difference[part, run]).max(), band.frequency[order[run]]
    amount = f"{figure(1e3 * size)} mrad" if part else f"{figure(100 * size)} %"
    return [
        Finding(
            code="systematic_residuals",
            message=f"From {hertz(frequency[0])} to {hertz(frequency[-1])} the "
            f"{('magnitude', 'phase')[part]} stays on one side of the model, by up to {amount}. "
            "The model lacks something there.",
            trust="caution",
            points=evidence.marked(np.isin(np.arange(len(row)), order[run])),
        )
    ]
