"""The troubles of the relaxations that a model finds in a spectrum. The limits are our own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compute.diagnostics.laboratory.spectra import Evidence
from compute.lab.debye import Decomposition
from compute.lab.relaxations import Band
from compute.results.trust import Finding, Remedy
from compute.wording import counted, hertz, listed

# The widest 95 % intervals of ln τ and of an exponent that count as resolved.
MAX_SHAPE_WIDTHS = (np.log(30), 0.3)
_MAX_SHARE_OUTSIDE = 1 / 3  # Of a Debye decomposition's chargeability.

NOT_CONVERGED = Finding(
    code="not_converged",
    message="The sampling had not settled, so the intervals may be too narrow.",
    trust="caution",
)
UNRESOLVED_LEVEL = Finding(
    code="unresolved_level", message="The data do not resolve ρ0.", trust="caution"
)


@dataclass(frozen=True)
class Relaxation:
    """A Cole-Cole term, or an element of a series.

    Attributes
    ----------
    name : str
        Such as "term 2".
    peak : float
        1 / (2πτ), in Hz.
    wide, at_bounds : sequence of str
        The symbols of its parameters with a wide interval, and of those at a limit of the search.
    """

    name: str
    peak: float
    wide: Sequence[str]
    at_bounds: Sequence[str]


def side_of(band: Band, peak: float) -> int:
    """Return 1 for a peak in Hz above the band, -1 below it, and else 0."""
    return int(peak > band.frequency.max()) - int(peak < band.frequency.min())


def relaxation_findings(
    band: Band, relaxations: Sequence[Relaxation], simpler: Sequence[Remedy] = ()
) -> list[Finding]:
    """Name the relaxations outside the band, and the parameters at bounds or unresolved.

    `simpler` offers a model with fewer parameters.
    """
    found, bound, wide = [], [], []
    for relaxation in relaxations:
        if side := side_of(band, relaxation.peak):
            end = band.frequency.max() if side > 0 else band.frequency.min()
            message = (
                f"{relaxation.name.capitalize()} peaks {'above' if side > 0 else 'below'} the "
                f"band, which ends at {hertz(end)}. Only its flank is measured, so its size and "
                f"its time{'' if side > 0 else ', and ρ0,'} are extrapolated."
            )
            found.append(Finding(code="outside_band", message=message, trust="caution"))
            continue
        if relaxation.at_bounds:
            bound.append(f"{listed(relaxation.at_bounds)} of {relaxation.name}")
        if symbols := [symbol for symbol in relaxation.wide if symbol not in relaxation.at_bounds]:
            wide.append(f"{listed(symbols)} of {relaxation.name}")
    if bound:
        message = f"The limits of the search, not the data, set {'; '.join(bound)}."
        found.append(Finding(code="at_bounds", message=message, trust="caution"))
    if wide:
        message = f"The data do not resolve {'; '.join(wide)}. Other values fit as well."
        found.append(
            Finding(code="unresolved", message=message, trust="caution", remedies=list(simpler))
        )
    return found


def coupling_finding(evidence: Evidence, name: str, remedies: list[Remedy]) -> Finding:
    """Say that a relaxation at the top of the band stands for coupling, and not for the rock."""
    points = evidence.coupled()
    return Finding(
        code="coupling",
        message=f"The phase climbs at the highest frequencies, as coupling does. "
        f"{name.capitalize()} takes that up: do not read it as the rock's.",
        trust="good",
        points=evidence.marked(points),
        remedies=[*remedies, *evidence.without(points)],
    )


def resistance_finding(name: str) -> Finding:
    """Say that an element of a series relaxes too fast to be seen."""
    message = (
        f"{name.capitalize()} peaks above the band, and acts as a plain resistance. Its τ and n "
        "mean little."
    )
    return Finding(code="plain_resistance", message=message, trust="good")


def fit_with(count: int, noun: str) -> Remedy:
    """Offer a fit with so many of "term" or "element"."""
    return Remedy(label=f"Fit {counted(count, noun)}", settings={f"{noun}s": count})


def redundancy_findings(criteria: Sequence[float], count: int, noun: str) -> list[Finding]:
    """Name a `count` of terms or elements that is more than their information `criteria` ask."""
    enough = int(np.argmin(criteria)) + 1
    if enough >= count:
        return []
    return [
        Finding(
            code="redundant_terms",
            message=f"A model with {counted(enough, noun)} fits as well as this one with {count}.",
            trust="caution",
            remedies=[fit_with(enough, noun)],
        )
    ]


def distribution_findings(evidence: Evidence, found: Decomposition) -> list[Finding]:
    """Name chargeability that a Debye decomposition puts outside the band."""
    frequency, peak = evidence.band.frequency, 1 / (2 * np.pi * found.time)
    share = found.chargeability / max(found.chargeability.sum(), 1e-30)
    below, above = share[peak < frequency.min()].sum(), share[peak > frequency.max()].sum()
    if max(below, above) <= _MAX_SHARE_OUTSIDE:
        return []
    words = f"{100 * max(below, above):.0f} % of the chargeability lies"
    points = evidence.coupled()
    if above > below and (remedies := evidence.without(points)):
        return [
            Finding(
                code="coupling",
                message=f"{words} above the band, where the phase climbs as coupling does. That "
                "raises the total and shortens the mean time.",
                trust="caution",
                points=evidence.marked(points),
                remedies=remedies,
            )
        ]
    message = (
        f"{words} {'above' if above > below else 'below'} the band, so the total and the mean "
        "time are extrapolated."
    )
    return [Finding(code="outside_band", message=message, trust="caution")]
