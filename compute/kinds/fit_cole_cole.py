"""Cole-Cole fits, with their uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.spectra import Spectrum
from compute.diagnostics.laboratory import relaxations
from compute.diagnostics.laboratory.spectra import Evidence, inductive_findings
from compute.diagnostics.misfit import GOOD_RMS
from compute.errors import InputError
from compute.inversion.engine.sampling import disagreement
from compute.kinds.base import Kind
from compute.lab import cole_cole
from compute.lab.relaxations import Band
from compute.methods.capabilities import SPECTRA
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.laboratory import (
    ColeColeParameter,
    ColeColeResult,
    ColeColeSample,
    ColeColeTerm,
)
from compute.results.trust import Finding, Remedy
from compute.schema import setting
from compute.workflows import spectra

# Rules of thumb of our own.
_MAX_LOG_RHO_WIDTH = 0.3  # Of a 95 % interval that counts as resolved.
_MAX_DRIFT = 0.5  # Standard deviations between the halves of a walk that has settled.
_SHORTED = 0.95  # A total chargeability that only stray capacitance gives.


class ColeColeSettings(spectra.BandSettings):
    terms: int | None = setting(
        None,
        "Terms",
        "If empty, the information criterion chooses from one to three.",
        ge=1,
        le=cole_cole.MAX_TERMS,
    )
    coupling: bool = setting(
        False, "Coupling term", "Divides the model by 1 + iωτ, for cables and stray capacitance."
    )
    sampling: bool = setting(
        False,
        "Sample the uncertainty",
        "Takes about a second. Otherwise intervals and correlations are linearised.",
    )


@dataclass(frozen=True)
class _Chosen:
    """The fit that is reported, and the best ones with one term, two, and so on."""

    fit: cole_cole.Fit
    tried: list[cole_cole.Fit]

    @property
    def criteria(self) -> list[float]:
        return [fit.criterion for fit in self.tried]

    @property
    def band(self) -> Band:
        return self.fit.model.band

    def response(self, log_angular: Floats) -> Complexes:
        return self.fit.model.response(self.fit.state.parameters, log_angular)


def _fit(settings: ColeColeSettings, band: Band) -> _Chosen:
    supported = (2 * len(np.unique(band.frequency)) - 4 - settings.coupling) // 3
    if (settings.terms or 1) > supported:
        raise InputError(
            f"Its {len(band.frequency)} frequencies support at most {supported} terms."
        )
    fits = cole_cole.fit_each(
        band, settings.terms or min(supported, cole_cole.MAX_TERMS), settings.coupling
    )
    fit = fits[-1] if settings.terms else min(fits, key=lambda fit: fit.criterion)
    return _Chosen(fit, fits)


def _uncertainty(fit: cole_cole.Fit, sampling: bool) -> tuple[Floats, Floats, Floats]:
    """Return the ends of the 95 % intervals, the covariance, and each parameter's drift."""
    best = fit.state.parameters
    if not sampling:
        covariance = fit.covariance()
        ends = best + np.outer([-1.96, 1.96], np.sqrt(covariance.diagonal()))
        ends, drift = np.clip(ends, *fit.model.limits()), np.zeros(len(best))
    else:
        walk = cole_cole.posterior(fit)
        draws = walk.reshape(-1, len(best))
        ends, covariance = np.percentile(draws, [2.5, 97.5], axis=0), np.cov(draws.T)
        drift = disagreement(walk)
    # A best fit at a limit, or on a narrow ridge, lies outside the middle 95 % of the samples.
    return np.array([np.minimum(ends[0], best), np.maximum(ends[1], best)]), covariance, drift


def _compute(
    settings: ColeColeSettings, inputs: Sequence[Spectrum], progress: Progress
) -> ColeColeSample:
    found, examination = spectra.fit_spectrum(settings, inputs[0], partial(_fit, settings))
    model, best = found.fit.model, found.fit.state.parameters
    progress(0.2)
    ends, covariance, drift = _uncertainty(found.fit, settings.sampling)
    spread, resolved = np.sqrt(covariance.diagonal()) + 1e-30, _resolved(model, best, ends)
    names = ["rho0", *(f"{name}{n + 1}" for n in range(model.terms) for name in ("m", "tau", "c"))]
    if model.coupling:
        names.append("coupling")
    values, low, high = (_natural(model, row).tolist() for row in (best, *ends))

    with_coupling = [Remedy(label="Add the coupling term", settings={"coupling": True})]
    with_coupling = [] if model.coupling else with_coupling
    inductive = inductive_findings(examination.evidence, with_coupling)
    remedies = [] if inductive else list(with_coupling)
    if (settings.terms or cole_cole.MAX_TERMS) < cole_cole.MAX_TERMS:
        remedies.insert(0, Remedy(label="Allow more terms", settings={"terms": None}))
    findings = [
        *inductive,
        *relaxations.redundancy_findings(found.criteria, model.terms, "term"),
        *_term_findings(examination.evidence, found, resolved, drift, with_coupling),
    ]
    fitted = examination.describe(values[0], len(best), findings, remedies)
    return ColeColeSample(
        **dict(fitted),
        terms=[
            ColeColeTerm(m=values[start], tau=values[start + 1], c=values[start + 2])
            for start in range(1, 3 * model.terms, 3)
        ],
        coupling=values[-1] if model.coupling else None,
        parameters=[
            ColeColeParameter(name=name, value=value, interval=interval, resolved=flag)
            for name, value, *interval, flag in zip(names, values, low, high, resolved, strict=True)
        ],
        correlation=(covariance / np.outer(spread, spread)).tolist(),
        sampled=settings.sampling,
        criterion=found.criteria,
        notes=[finding.message for finding in fitted.findings],
    )


def _term_findings(
    evidence: Evidence,
    found: _Chosen,
    resolved: list[bool],
    drift: Floats,
    with_coupling: list[Remedy],
) -> list[Finding]:
    """Judge the terms of the rock. One that stands for coupling need not be resolved."""
    model, best = found.fit.model, found.fit.state.parameters
    chargeability, log_time, _ = model.split(best)
    lower, upper = model.limits()
    # An exponent of 1 is Debye's relaxation, and so no fault.
    at_bounds = model.split(np.isclose(best, lower) | np.isclose(best, upper) & (upper != 1)).T
    wide, symbols = np.logical_not(model.split(np.array(resolved)).T), np.array(["m", "τ", "c"])
    terms = [
        relaxations.Relaxation(
            f"term {index + 1}",
            np.exp(-log_time[index]) / (2 * np.pi),
            symbols[wide[index]].tolist(),
            symbols[at_bounds[index]].tolist(),
        )
        for index in range(model.terms)
    ]
    findings, fastest, highest = [], terms[-1], model.band.frequency.max()
    shorted = chargeability.sum() > _SHORTED and fastest.peak > highest / 10
    if model.terms > 1 and (shorted or relaxations.side_of(model.band, fastest.peak) > 0):
        findings.append(relaxations.coupling_finding(evidence, terms.pop().name, with_coupling))
    enough = [fit for fit in found.tried[: model.terms - 1] if fit.state.rms <= GOOD_RMS]
    simpler = [relaxations.fit_with(fit.model.terms, "term") for fit in enough[-1:]]
    findings += relaxations.relaxation_findings(model.band, terms, simpler)
    if not resolved[0] and relaxations.side_of(model.band, terms[0].peak) >= 0:
        findings.append(relaxations.UNRESOLVED_LEVEL)
    if drift[: 1 + 3 * len(terms)].max() > _MAX_DRIFT:
        findings.append(relaxations.NOT_CONVERGED)
    return findings


def _natural(model: cole_cole.Model, parameters: Floats) -> Floats:
    """Undo the logarithms and the scaling of the coupling."""
    values = parameters.copy()
    logarithmic = [0, *range(2, 3 * model.terms, 3)]
    values[logarithmic] = np.exp(values[logarithmic])
    if model.coupling:
        values[-1] /= 2 * np.pi * model.band.frequency.max()
    return values


def _resolved(model: cole_cole.Model, best: Floats, ends: Floats) -> list[bool]:
    """Flag parameters with a wide interval, and relaxations whose peak lies outside the band."""
    width = ends[1] - ends[0]
    chargeability, log_time, _ = model.split(best)
    peaks = np.exp(-log_time) / (2 * np.pi)
    seen = np.array([relaxations.side_of(model.band, peak) == 0 for peak in peaks])
    of_chargeability, of_time, of_exponent = model.split(width)
    terms = [
        seen & (of_chargeability < chargeability),
        seen & (of_time < relaxations.MAX_SHAPE_WIDTHS[0]),
        of_exponent < relaxations.MAX_SHAPE_WIDTHS[1],
    ]
    flags = [width[0] < _MAX_LOG_RHO_WIDTH, *np.transpose(terms).ravel()]
    if model.coupling:
        flags.append(width[-1] < abs(best[-1]))
    return [bool(flag) for flag in flags]


FIT_COLE_COLE = Kind(
    name="fit-cole-cole",
    title="Cole-Cole fit",
    description="Pelton's model with one to three terms, for each spectrum.",
    methods=tuple(SPECTRA.methods()),
    settings=ColeColeSettings,
    result=ColeColeResult,
    part_result=ColeColeSample,
    compute=dumping(_compute),
    split=spectra.one_part_each,
    merge=spectra.merge,
)
