"""What the kinds that fit spectra share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self, TypeVar

import numpy as np
from pydantic import model_validator

from compute.constants import Complexes, Document, Floats
from compute.data.spectra import Spectrum
from compute.diagnostics.laboratory import spectra
from compute.diagnostics.misfit import GOOD_RMS
from compute.diagnostics.screening import as_set
from compute.lab import causality
from compute.lab.relaxations import MAGNITUDE_ACCURACY, PHASE_ACCURACY, PHASE_SHARE, Band
from compute.parts import Outcome, Part, gather
from compute.results.laboratory import ModelSpectrum, SpectrumFit, SpectrumResiduals
from compute.results.trust import Finding, Remedy, verdict
from compute.schema import setting
from compute.settings.troubles import TroubleSettings

_CURVE_POINTS = 80
_MAX_OVER_SCATTER = 1.4  # An error from a fit's residuals, over the scatter, which is uncertain.


class BandSettings(TroubleSettings):
    min_frequency: float | None = setting(
        None, "Lowest frequency", "If empty, every unmasked one is fitted.", unit="Hz", gt=0
    )
    max_frequency: float | None = setting(
        None, "Highest frequency", "If empty, every unmasked one is fitted.", unit="Hz", gt=0
    )
    error_floor: float | None = setting(
        None,
        "Error floor",
        "The least relative error of a magnitude, and of a phase in radians. If empty, errors "
        "that are not stated come from the scatter, and those too fine to be true are raised.",
        unit="fraction",
        ge=1e-6,
        le=1,
    )

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if (self.min_frequency or 0) >= (self.max_frequency or np.inf):
            raise ValueError("the lowest frequency must lie below the highest")
        return self

    def band(self, spectrum: Spectrum) -> Band:
        """Return the unmasked values of a spectrum within these limits, with their errors."""
        floor = self.error_floor or spectrum.error_floor
        return Band.of(spectrum, self.min_frequency, self.max_frequency, floor)


class SpectrumModel(Protocol):
    """A model that was fitted to a band."""

    @property
    def band(self) -> Band:
        """With the errors that the fit ended on."""

    def response(self, log_angular: Floats) -> Complexes:
        """Return the complex values in the spectrum's unit, at ln ω with ω in rad/s."""


Model = TypeVar("Model", bound=SpectrumModel)


@dataclass(frozen=True)
class Examination:
    """A fit's residuals, and what was seen and done on the way to it."""

    model: SpectrumModel
    evidence: spectra.Evidence
    findings: list[Finding]
    stated_rms: float | None

    def describe(
        self,
        rho0: float,
        parameters: int,
        findings: Sequence[Finding],
        remedies: Sequence[Remedy] = (),
    ) -> SpectrumFit:
        """Describe the fit, with its verdict. Each kind adds its own parameters to that.

        Parameters
        ----------
        rho0 : float
            The model's DC value, in the spectrum's unit.
        parameters : int
            How many the model has.
        findings : sequence of Finding
            Those of the model's own parameters.
        remedies : sequence of Remedy
            What may help if the model misses the data.
        """
        evidence = self.evidence
        spectrum, band, residual = evidence.spectrum, evidence.band, evidence.residual
        misfit = np.sqrt(np.mean((residual * band.error) ** 2, axis=1))
        frequency = np.geomspace(band.frequency.min(), band.frequency.max(), _CURVE_POINTS)
        curve = self.model.response(np.log(2 * np.pi * frequency))
        of_data = spectra.data_findings(evidence, parameters)
        if any(finding.code == "large_errors" and finding.trust == "poor" for finding in of_data):
            findings = []  # They would describe the noise.
        found = [
            *spectra.fit_findings(evidence, list(remedies)),
            *of_data,
            *findings,
            *self.findings,
        ]
        return SpectrumFit(
            **verdict(found),
            sample=spectrum.station,
            dataset=spectrum.key,
            unit=spectrum.unit,
            rms=evidence.rms,
            stated_rms=self.stated_rms,
            errors_estimated=bool(band.estimated.any()),
            magnitude_misfit=float(misfit[0]),
            phase_misfit=1e3 * float(misfit[1]),
            curve=ModelSpectrum(
                frequency=frequency.tolist(),
                magnitude=abs(curve).tolist(),
                phase=(1e3 * np.angle(curve)).tolist(),
            ),
            residual=SpectrumResiduals(
                frequency=band.frequency.tolist(),
                magnitude=residual[0].tolist(),
                phase=residual[1].tolist(),
            ),
            rho0=rho0,
        )


def fit_spectrum(
    settings: BandSettings, spectrum: Spectrum, fit: Callable[[Band], Model]
) -> tuple[Model, Examination]:
    """Fit a model to a spectrum, without its outliers and with errors that can be believed.

    Parameters
    ----------
    settings : BandSettings
    spectrum : Spectrum
    fit : callable
        Returns the best model of a band. It may be called again, with larger errors.
    """
    band, findings = settings.band(spectrum), []
    if outliers := causality.outliers(_believable(band)):
        findings.append(as_set(spectra.outlier_finding(spectrum, band.index[outliers]), settings))
        band = band.without(outliers) if findings[-1].action else band
    if band.estimated.any():
        band = replace(band, ceiling=_noise_ceiling(band))

    def evidence_of(model: SpectrumModel) -> spectra.Evidence:
        residual = model.band.residual(model.response(band.log_angular))
        return spectra.Evidence(spectrum, model.band, residual.reshape(2, -1))

    model, stated_rms = fit(band), None
    floored = settings.error_floor or spectrum.error_floor
    if not floored and band.states_repeatability and evidence_of(model).rms > GOOD_RMS:
        stated = model.band
        if settings.treats("repeatability"):
            model = fit(_believable(band))
        rms = float(np.sqrt(np.mean(stated.residual(model.response(band.log_angular)) ** 2)))
        findings.append(_repeatability_as_set(stated, rms, settings))
        stated_rms = rms if findings[-1].action else None
    return model, Examination(model, evidence_of(model), findings, stated_rms)


def _believable(band: Band) -> Band:
    """Return a band whose errors reach the accuracy, and the scatter if they say nothing of it."""
    unknown = band.estimated[:, None] | band.states_repeatability
    return band.at_least(np.maximum(band.accuracy, unknown * causality.scatter(band)))


def _noise_ceiling(band: Band) -> Floats:
    """Return the most that a fit may take for noise, so that a bad one cannot excuse itself."""
    if len(band.frequency) < causality.MIN_POINTS:
        return np.full((2, 1), np.inf)
    accuracy = band.accuracy.mean(axis=1, keepdims=True)
    return np.maximum(_MAX_OVER_SCATTER * causality.scatter(band), accuracy)


def _repeatability_as_set(stated: Band, rms: float, settings: BandSettings) -> Finding:
    seen = spectra.repeatability_finding(stated, rms)
    finding = as_set(seen.model_copy(update={"action": "modelled"}), settings)
    if not finding.action:
        return finding
    message = (
        f"{seen.message} The fit takes at least the scatter, {100 * MAGNITUDE_ACCURACY:g} %, and "
        f"{1e3 * PHASE_ACCURACY:g} mrad plus {100 * PHASE_SHARE:g} % of the phase."
    )
    undo = finding.remedies[-1].model_copy(update={"label": "Use the stated errors"})
    return finding.model_copy(update={"message": message, "remedies": [undo]})


def one_part_each(samples: Sequence[str]) -> list[Part]:
    """Return a part for each spectrum, given the name of each one's sample."""
    return [Part(name, (index,)) for index, name in enumerate(samples)]


def merge(outcomes: Sequence[Outcome]) -> Document:
    """List the fits under "samples", and the rest under "failed"."""
    return gather(outcomes, "sample")
