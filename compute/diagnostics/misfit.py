"""What a misfit says about a model, in 1D, in 2D and in the laboratory alike."""

from compute.results.trust import Finding

# Our own limits. Errors are rarely known to better than a third, and at twice the errors a model
# misses features of the curve.
GOOD_RMS, POOR_RMS = 1.3, 2.5
MISSED_TARGET = "The misfit is RMS"  # How the note starts that the finding `misfit` repeats.


def misfit_words(rms: float, relative: float | None) -> str:
    """Return words such as "RMS 1.02, 3.1 %"."""
    return f"RMS {rms:.2f}" + ("" if relative is None else f", {100 * relative:.1f} %")


def misfit_findings(rms: float, relative: float | None = None) -> list[Finding]:
    """Return the finding of a model that misses its data, or none.

    Parameters
    ----------
    rms : float
        Of the residuals over their errors. A target that was set higher does not excuse it.
    relative : float, optional
        The same as a fraction of the values.
    """
    if rms <= GOOD_RMS:
        return []
    words = misfit_words(rms, relative)
    if rms <= POOR_RMS:
        message = f"The model follows the data, but not within their errors ({words})."
        return [Finding(code="misfit", message=message, trust="caution")]
    return [Finding(code="misfit", message=f"The model misses the data ({words}).", trust="poor")]
