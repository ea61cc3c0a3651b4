"""Debye decomposition."""

from collections.abc import Sequence

import numpy as np

from compute.data.spectra import Spectrum
from compute.diagnostics.laboratory.relaxations import distribution_findings
from compute.diagnostics.laboratory.spectra import inductive_findings
from compute.kinds.base import Kind
from compute.lab.debye import decompose
from compute.methods.capabilities import SPECTRA
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.laboratory import DebyeResult, DebyeSample, RelaxationTimes
from compute.workflows import spectra


def _compute(
    settings: spectra.BandSettings, inputs: Sequence[Spectrum], _: Progress
) -> DebyeSample:
    found, examination = spectra.fit_spectrum(settings, inputs[0], decompose)
    total, log_time = float(found.chargeability.sum()), np.log(found.time)
    mean = median = None
    if total > 0:
        share = found.chargeability / total
        mean = float(np.exp(share @ log_time))
        median = float(np.exp(np.interp(0.5, np.cumsum(share) - share / 2, log_time)))
    evidence = examination.evidence
    findings = [*inductive_findings(evidence, []), *distribution_findings(evidence, found)]
    return DebyeSample(
        # Smoothing leaves it about as free as one Cole-Cole term, where the data are few.
        **dict(examination.describe(found.resistivity, 4, findings)),
        m=total,
        mean_tau=mean,
        median_tau=median,
        distribution=RelaxationTimes(tau=found.time.tolist(), m=found.chargeability.tolist()),
    )


FIT_DEBYE = Kind(
    name="fit-debye",
    title="Debye decomposition",
    description="A smooth distribution of relaxation times, for each spectrum.",
    methods=tuple(SPECTRA.methods()),
    settings=spectra.BandSettings,
    result=DebyeResult,
    part_result=DebyeSample,
    compute=dumping(_compute),
    split=spectra.one_part_each,
    merge=spectra.merge,
)
