"""The correction of dips that are measured on a stitched TEM section."""

from compute.geology.dips import DEFAULT_CORRECTION, DipCorrection
from compute.kinds.dipping_layer import DIPPING_LAYER
from compute.results.modelling import DippingLayerResult
from interpretation.models import Run, State, Survey

_MAX_STUDIES_TRIED = 10


def correction_of(survey: Survey) -> tuple[DipCorrection, Run | None]:
    """Return that of the survey's newest study, or else the usual one."""
    for run in survey.runs.filter(kind=DIPPING_LAYER.name, state=State.DONE)[:_MAX_STUDIES_TRIED]:
        if correction := correction_in(DippingLayerResult.load(run.result)):
            return correction, run
    return DEFAULT_CORRECTION, None


def correction_in(study: DippingLayerResult) -> DipCorrection | None:
    """Return the cubic that a study found, if it had enough dips to find one."""
    return DipCorrection.model_validate(study.correction.dump()) if study.correction else None


def verdict(study: DippingLayerResult) -> str:
    """Write out the cubic that a study found, if it found one."""
    if not (found := study.correction):
        return ""
    first, second, third = found.coefficients
    cubic = f"{first:.3g} d {second:+.3g} d² {third:+.3g} d³".replace(" +", " + ").replace(
        " -", " − "
    )
    return (
        f"Up to 60°, a true dip d appears as {cubic}, within {found.scatter:.1f}°. "
        "The Dip tool of this survey's sections uses the newest study."
    )
