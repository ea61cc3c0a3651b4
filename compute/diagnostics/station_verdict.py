"""The verdict on a station's 1D model, from what its result holds."""

from collections.abc import Iterable

from compute.diagnostics.misfit import misfit_findings
from compute.results.one_d import InvertedStation, ResolvedFit
from compute.results.trust import Finding, verdict

# The findings that belong to one model, and not to the data behind every model of an L-curve.
_OF_THE_MODEL = {"misfit"}


def judged(result: InvertedStation, findings: Iterable[Finding]) -> InvertedStation:
    """Return a result with its verdict, from `findings` and from those of its own model and fit."""
    kept = [finding for finding in findings if finding.code not in _OF_THE_MODEL]
    own = misfit_findings(result.rms, result.relative_misfit)
    return result.model_copy(update=verdict([*kept, *own]))


def at_point(result: InvertedStation, point: int) -> InvertedStation:
    """Return a result with another model of its L-curve in place, and that model's verdict."""
    shown = (result.l_curve or [])[point]
    changed = shown.model_fields_set & ResolvedFit.model_fields.keys()
    moved = result.model_copy(
        update={name: getattr(shown, name) for name in changed}
        | {"chosen": point, "target_reached": shown.rms <= result.target_rms}
    )
    return judged(moved, result.findings) if result.trust else moved
