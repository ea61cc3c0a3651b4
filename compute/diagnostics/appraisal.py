"""What is doubtful in an appraisal itself: its sampling, and rival models."""

from collections.abc import Sequence

from compute.inversion.one_d.equivalence import allowance
from compute.inversion.one_d.family import Fit
from compute.results.trust import Finding, Remedy
from compute.wording import counted

MAX_R_HAT = 1.05
_POOR_R_HAT = 1.5  # The walkers then differ about as much as they wander.


def sampling_findings(r_hat: float, more_samples: int | None) -> list[Finding]:
    """Return the finding of walkers that disagree, or none. `more_samples` is any remedy."""
    if r_hat <= MAX_R_HAT:
        return []
    remedies = [Remedy(label="Take more samples", settings={"samples": more_samples})]
    return [
        Finding(
            code="not_converged",
            message=f"The sampling has not converged (R̂ {r_hat:.2f}), so the credible intervals "
            "may be too narrow. Take more samples or fewer layers.",
            trust="caution" if r_hat <= _POOR_R_HAT else "poor",
            remedies=remedies if more_samples else [],
        )
    ]


def minima_findings(minima: Sequence[Fit]) -> list[Finding]:
    """Return the finding of separate minima that fit as well as the first, or none."""
    best, *others = minima
    rivals = [other for other in others if other.cost <= best.cost + allowance(best)]
    if not rivals:
        return []
    message = (
        f"The search found {counted(len(rivals), 'quite different model')} with as good a fit "
        f"(RMS {rivals[0].rms:.2f} against {best.rms:.2f}). The data cannot choose."
    )
    return [Finding(code="several_minima", message=message, trust="caution")]
