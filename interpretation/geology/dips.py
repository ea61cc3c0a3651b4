"""The correction of dips that are measured on a stitched TEM section."""

from compute.geology.dips import USUAL, Correction
from interpretation.models import Run, State, Survey

KIND = "dipping-layer"


def correction_of(survey: Survey) -> tuple[Correction, Run | None]:
    """Return that of the survey's newest study, or else the usual one."""
    for run in survey.runs.filter(kind=KIND, state=State.DONE)[:10]:
        if run.result["correction"]:
            return Correction.model_validate(run.result["correction"]), run
    return USUAL, None


def sentence(run: Run) -> str:
    if not (found := run.result["correction"]):
        return ""
    first, second, third = found["coefficients"]
    cubic = f"{first:.3g} d {second:+.3g} d² {third:+.3g} d³".replace(" +", " + ").replace(
        " -", " − "
    )
    return (
        f"Up to 60°, a true dip d appears as {cubic}, within {found['scatter']:.1f}°. "
        "The Dip tool of this survey's sections uses the newest study."
    )
