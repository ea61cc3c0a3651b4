"""Fits of the series model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.spectra import Spectrum
from compute.diagnostics.laboratory import relaxations
from compute.diagnostics.laboratory.spectra import inductive_findings
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.lab import series
from compute.lab.relaxations import Band, information_criterion, linearised_covariance
from compute.methods.capabilities import SPECTRA
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.laboratory import SeriesElement, SeriesResult, SeriesSample
from compute.results.trust import Finding, Remedy
from compute.schema import setting
from compute.workflows import spectra


class SeriesSettings(spectra.BandSettings):
    elements: int | None = setting(
        None,
        "Elements",
        "If empty, the information criterion chooses from one to three.",
        ge=1,
        le=3,
    )
    weights: Literal["errors", "values"] = setting(
        "errors",
        "Weights",
        "Huenges, Nover and Will weigh each real and imaginary part by its own size.",
        labels={"errors": "By the errors", "values": "By the values, as published"},
    )


@dataclass(frozen=True)
class _Chosen:
    """The best elements, the slowest first, and the criterion for one element, two, and so on."""

    band: Band
    parameters: Floats
    criteria: list[float]

    def response(self, log_angular: Floats) -> Complexes:
        return series.response(self.parameters, log_angular)


def _fit(settings: SeriesSettings, band: Band) -> _Chosen:
    supported = (2 * len(np.unique(band.frequency)) - 2) // 3
    if (settings.elements or 1) > supported:
        raise InputError(
            f"Its {len(band.frequency)} frequencies support at most {supported} elements."
        )
    by_errors = settings.weights == "errors"
    for _ in range(2 if by_errors and band.estimated.any() else 1):
        fits = series.fit_each(band, settings.elements or min(supported, 3), by_errors)
        # The paper's weights are not the errors, so they would take noise for a further element.
        residuals = [series.evaluate_by_errors(band, fit.parameters).residual for fit in fits]
        criteria = [
            information_criterion(band, residual, 3 * count)
            for count, residual in enumerate(residuals, 1)
        ]
        chosen = -1 if settings.elements else int(np.argmin(criteria))
        band = band.with_noise_from(residuals[chosen], len(fits[chosen].parameters))
    elements = fits[chosen].parameters.reshape(-1, 3)
    return _Chosen(band, elements[np.argsort(-elements[:, 1])].ravel(), criteria)


def _element_findings(found: _Chosen) -> list[Finding]:
    band, best = found.band, found.parameters
    state, limits = series.evaluate_by_errors(band, best), series.limits(band, len(best) // 3)
    jacobian = state.jacobian / band.inflation(state.residual, len(best))
    width = 2 * 1.96 * np.sqrt(linearised_covariance(jacobian, *limits).diagonal())
    wide = width.reshape(-1, 3) > [1.0, *relaxations.MAX_SHAPE_WIDTHS]
    lowest = np.isclose(best, limits[0]).reshape(-1, 3)
    symbols = np.array(["ρ", "τ", "n"])
    elements = [
        relaxations.Relaxation(
            f"element {index + 1}",
            np.exp(-log_time) / (2 * np.pi),
            symbols[wide[index]].tolist(),
            symbols[lowest[index]].tolist(),
        )
        for index, log_time in enumerate(best[1::3])
    ]
    findings = []
    # The model has no term for the bulk, so its fastest element usually stands for that.
    if len(elements) > 1 and relaxations.side_of(band, elements[-1].peak) > 0:
        findings.append(relaxations.resistance_finding(elements.pop().name))
    return [
        *relaxations.redundancy_findings(found.criteria, len(best) // 3, "element"),
        *relaxations.relaxation_findings(band, elements),
        *findings,
    ]


def _compute(settings: SeriesSettings, inputs: Sequence[Spectrum], _: Progress) -> SeriesSample:
    found, examination = spectra.fit_spectrum(settings, inputs[0], partial(_fit, settings))
    elements = [
        SeriesElement(
            rho=float(np.exp(log_size)),
            tau=float(np.exp(exponent * log_time) * np.sin(np.pi * exponent / 2)),
            n=exponent,
            peak_frequency=float(np.exp(-log_time) / (2 * np.pi)),
        )
        for log_size, log_time, exponent in found.parameters.reshape(-1, 3).tolist()
    ]
    remedies = []
    if settings.weights != "errors":
        remedies.append(Remedy(label="Weigh by the errors", settings={"weights": "errors"}))
    if (settings.elements or 3) < 3:
        remedies.append(Remedy(label="Allow more elements", settings={"elements": None}))
    fitted = examination.describe(
        sum(element.rho for element in elements),
        len(found.parameters),
        [*inductive_findings(examination.evidence, []), *_element_findings(found)],
        remedies,
    )
    return SeriesSample(**dict(fitted), elements=elements)


FIT_SERIES = Kind(
    name="fit-series",
    title="Series model fit",
    description="Up to three elements ρ / (1 + τ ωⁿ (cot(nπ/2) + i)) in series, for each spectrum.",
    methods=tuple(SPECTRA.methods()),
    settings=SeriesSettings,
    result=SeriesResult,
    part_result=SeriesSample,
    compute=dumping(_compute),
    split=spectra.one_part_each,
    merge=spectra.merge,
)
