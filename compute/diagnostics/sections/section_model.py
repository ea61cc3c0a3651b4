"""The troubles of an inverted or fitted section itself. The limits are our own."""

from collections.abc import Iterator, Sequence

import numpy as np

from compute.constants import Document, Floats
from compute.diagnostics.misfit import misfit_findings
from compute.results.sections import (
    ComparedStation,
    FittedResistivity,
    InvertedSection,
    SectionAnomaly,
)
from compute.results.trust import Finding, Judged, Remedy, verdict
from compute.wording import counted, figure, length, listed

_PLAUSIBLE = (0.1, 2e5)  # In ohm m, as in 1D.
_MAX_RESOLVED_FACTOR = 1.8  # A fitted resistivity that is less certain is called unseen.
_MAX_LEEWAYS = 2  # Standard deviations of the prior, by which a fit may leave the drawing.


def early_stop(rms: float, done: int, more: int | None) -> Iterator[Finding]:
    """Yield the finding of a search that ended while it might still have gained.

    Parameters
    ----------
    rms : float
        At its end. A fit within the errors needs no more.
    done : int
        Its iterations.
    more : int or None
        The iterations to offer, or None if it ended because its steps failed.
    """
    if not misfit_findings(rms):
        return
    after = f"after {counted(done, 'iteration')}"
    if more is None:
        message = f"The search found no better step {after}. Another start may fit better."
        yield Finding(code="early_stop", message=message, trust="caution")
        return
    longer = [Remedy(label=f"Allow {more} iterations", settings={"iterations": more})]
    yield Finding(
        code="early_stop",
        message=f"The search was cut off {after}, while it was still gaining.",
        trust="caution",
        remedies=longer if more > done else [],
    )


def extreme_resistivity(resistivity: Floats) -> Iterator[Finding]:
    """Yield the finding of resolved resistivities, in ohm m, that hardly any ground has."""
    beyond = resistivity[(resistivity < _PLAUSIBLE[0]) | (resistivity > _PLAUSIBLE[1])]
    if len(beyond):
        extreme = beyond.min() if beyond.min() < _PLAUSIBLE[0] else beyond.max()
        yield Finding(
            code="extreme_resistivity",
            message=f"The model reaches {figure(extreme)} Ωm, which hardly any ground has. It may "
            "be making up for noise, metal or a 3D body.",
            trust="caution",
        )


def unneeded_anomalies(
    anomalies: Sequence[SectionAnomaly], locked: Sequence[Document]
) -> Iterator[Finding]:
    """Yield a finding for the conductors that the data do not need, and one for the resistors.

    Induction bounds a resistor only from below, so a doubtful one leaves the verdict as it is.
    `locked` are the regions that the run locks already.
    """
    for kind in ("conductor", "resistor"):
        failed = [own for own in anomalies if own.kind == kind and not own.needed]
        if not failed:
            continue
        first, several = failed[0], len(failed) > 1
        subject = f"{len(failed)} {kind}s, such as that" if several else f"the {kind}"
        regions = [_region(anomaly) for anomaly in failed]
        remedy = Remedy(
            label=f"Invert without the {kind}{'s' * several}",
            settings={"locked": [*locked, *regions]},
        )
        yield Finding(
            code=f"unneeded_{kind}",
            message=f"The data do not need {subject} of {figure(first.resistivity)} Ωm at "
            f"{first.distance:.0f} m along the line, {length(first.depth)} deep. They fit about as "
            f"well with the {figure(first.surroundings)} Ωm of its surroundings.",
            trust="caution" if kind == "conductor" else "good",
            remedies=[remedy],
        )


def _region(anomaly: SectionAnomaly) -> Document:
    (left, top), (right, bottom) = np.min(anomaly.outline, 0), np.max(anomaly.outline, 0)
    edges = {"left": left, "right": right, "top": top, "bottom": bottom}
    return {name: float(edge) for name, edge in edges.items()} | {
        "resistivity": anomaly.surroundings
    }


def ground_verdict(result: InvertedSection, station: ComparedStation, column: int) -> Judged:
    """Return the verdict on a column of a section, whose nearest station is given.

    It is the station's, unless the whole is poor or the column holds an unneeded conductor.
    """
    if result.trust is None:
        return Judged()
    middle = np.mean(result.section.distance[column : column + 2])
    here = [
        anomaly
        for anomaly in result.anomalies
        if np.min(anomaly.outline, 0)[0] < middle < np.max(anomaly.outline, 0)[0]
    ]
    findings = [*station.findings, *unneeded_anomalies(here, ())]
    named = {finding.code for finding in findings if finding.trust == "poor"}
    whole = [own for own in result.findings if own.trust == "poor" and own.code not in named]
    return Judged(**verdict([*findings, *whole]))


def is_resolved(fitted: FittedResistivity) -> bool:
    """Return whether the data determine a fitted resistivity."""
    return fitted.uncertainty <= _MAX_RESOLVED_FACTOR


def fitted_findings(resistivities: Sequence[FittedResistivity], leeway: float) -> Iterator[Finding]:
    """Yield what is doubtful in the fitted resistivities of a drawing.

    `leeway` is the factor by which a drawn resistivity may well be off.
    """
    far = [own for own in resistivities if abs(np.log(own.factor)) > _MAX_LEEWAYS * np.log(leeway)]
    if far:
        most = max(far, key=lambda fitted: abs(np.log(fitted.factor)))
        yield Finding(
            code="far_from_drawn",
            message=f"{listed([fitted.name for fitted in far])} had to move far beyond the leeway, "
            f"{most.name} by a factor of {figure(max(most.factor, 1 / most.factor))}. "
            "It may be another rock, or the shapes may be wrong.",
            trust="caution",
        )
    if unseen := [fitted.name for fitted in resistivities if not is_resolved(fitted)]:
        yield Finding(
            code="unseen_body",
            message=f"The data hardly see {listed(unseen)}, so the fit does not confirm what was "
            "drawn there.",
            trust="caution" if len(unseen) > len(resistivities) / 2 else "good",
        )
    yield from extreme_resistivity(
        np.concatenate([np.ravel(fitted.drawn) * fitted.factor for fitted in resistivities])
    )
