"""The errors of gates: what a column without a unit means, and the errors of stacked repeats."""

from typing import Literal

import numpy as np

from compute.constants import Floats
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions

ErrorUnit = Literal["absolute", "fraction", "percent"]

_WORDING = {
    "absolute": "in the unit of the voltages",
    "fraction": "a fraction of the voltage",
    "percent": "a percentage of the voltage",
}
# The strongest gates of any instrument have a relative error between these.
_FINEST, _COARSEST = 1e-5, 0.5
_TREND = 2.0  # Errors rise or fall along a decay if they change by this factor.


def error_unit(
    heading: str,
    errors: Floats,
    voltages: Floats,
    options: ImportOptions,
    findings: Findings,
    relative: ErrorUnit | None = None,
    only_relative: bool = False,
) -> ErrorUnit:
    """Return what errors without a unit are, and say so: as a warning if they leave it open.

    Parameters
    ----------
    heading : str
        What remarks call the column.
    errors, voltages : ndarray
        As listed, of all gates of a file.
    relative : str, optional
        The unit of relative errors under this heading, if the format has a custom.
    only_relative : bool
        Whether the heading rules out absolute errors.
    """
    if options.error_unit:
        return options.error_unit
    known = np.isfinite(errors + voltages) & (errors != 0) & (voltages != 0)
    if not known.any():
        return "absolute"
    unit, certain = _likeliest(abs(errors[known]), abs(voltages[known]), relative, only_relative)
    if certain:
        findings.assumed.append(f"{heading} is {_WORDING[unit]} (option error_unit).")
    else:
        findings.warnings.append(
            f"{heading} has no unit, and its values leave it open. "
            f"It is taken to be {_WORDING[unit]} (option error_unit)."
        )
    return unit


def _likeliest(
    errors: Floats, sizes: Floats, relative: ErrorUnit | None, only_relative: bool
) -> tuple[ErrorUnit, bool]:
    """Absolute errors fall as a transient decays, and relative ones rise."""
    order, third = np.argsort(-sizes), max(len(sizes) // 3, 1)
    strong, weak = order[:third], order[-third:]
    early, late = np.median(errors[strong]), np.median(errors[weak])
    unit = "percent" if early > _COARSEST else relative or "fraction"
    if only_relative:
        return unit, True
    drowned = np.median(errors[strong] / sizes[strong]) > _COARSEST
    if errors.max() < _FINEST or (not drowned and (early > _TREND * late or early < _FINEST)):
        return "absolute", True
    if drowned:
        return unit, bool(relative or early > _COARSEST)
    if late > _TREND * early or np.median(errors / sizes) > 1:
        return unit, False
    return ("fraction" if relative == unit == "fraction" else "absolute"), False


def absolute(errors: Floats, voltages: Floats, unit: ErrorUnit) -> Floats:
    """Return errors in the unit of their voltages."""
    if unit == "absolute":
        return abs(errors)
    return abs(errors * voltages) / (100 if unit == "percent" else 1)


def stack(voltages: Floats, errors: Floats, good: np.ndarray) -> dict[str, Floats]:
    """Return the mean of repeats, with the larger of the errors from their scatter and their own.

    Each array has the shape (repeats, gates). A gate that is not `good` counts only where no
    repeat of it is, and then has the quality 0.
    """
    kept = np.ma.masked_where(~np.isfinite(voltages) | (~good & good.any(axis=0)), voltages)
    root = np.sqrt(np.maximum(kept.count(axis=0), 1))
    variances = np.ma.masked_where(np.ma.getmaskarray(kept) | np.isnan(errors), errors**2)
    error = np.sqrt(variances.mean(axis=0).filled(np.nan))
    if len(voltages) > 1:
        error = np.fmax(error, kept.std(axis=0, ddof=1).filled(np.nan))
    columns = {"voltage": kept.mean(axis=0).filled(np.nan), "error": error / root}
    return columns if good.all() else columns | {"quality": good.any(axis=0).astype(float)}
