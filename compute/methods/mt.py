"""Magnetotellurics, with RMT and CSAMT."""

from dataclasses import replace

import numpy as np

from compute.constants import Document
from compute.data.column_units import MT_UNITS
from compute.data.distortion import Distortion, undistorted
from compute.data.masking import BLANK, NOISE, OUT_OF_QUADRANT, REJECTED
from compute.data.measured import FREQUENCY_RANGE, Masks, check_range
from compute.data.mt import COMPONENTS, MtSounding
from compute.data.wires import Wire
from compute.errors import InputError, validate
from compute.methods import wires
from compute.methods.capabilities import IMPEDANCES, SECTIONS
from compute.methods.declaration import (
    ErrorModel,
    ForwardSystem,
    LogCurve,
    Method,
    TableColumns,
    TableReader,
    deferred,
    without_job_keys,
)

# Our own limits for the default masks.
_PHASE_MARGIN = 3.0  # Degrees outside the first quadrant, unless the phase's error is larger.
_NOISY = 2.0  # The relative error of ρa at which that of Z is as large as Z.

_HEADINGS = {
    "frequency": "Frequency (Hz)",
    "azimuth": "Azimuth (deg)",
    "rotation": "Rotation (deg)",
    **{
        f"{quantity}_{component}{suffix}": f"{quantity.capitalize()} {component}{words} ({unit})"
        for component in ("xy", "yx", "xx", "yy")
        for quantity, unit in (("rho", "ohm m"), ("phase", "deg"))
        for suffix, words in (("", ""), ("_error", " error"))
    },
    **{
        f"tipper_{axis}_{part}": f"T{axis} {part}"
        for axis in "xy"
        for part in ("real", "imaginary", "error")
    },
    "tipper_rotation": "Tipper rotation (deg)",
    "time_sign_known": "Time sign known",
    **{
        f"perturbation_{component}_{part}": f"W{component} {part}"
        for component in COMPONENTS
        for part in ("real", "imaginary")
    },
}


def _read_wire(system: Document | None, subject: str) -> Wire | None:
    values = without_job_keys(system)
    values.pop("distortion", None)
    return validate(Wire, values, f"{subject}, system") if "wire_length" in values else None


def _check(sounding: MtSounding) -> None:
    check_range(sounding.frequency, "frequency", FREQUENCY_RANGE, "Hz")
    for name, values in sounding.columns.items():
        if name.startswith("rho") and not name.endswith("error") and (values <= 0).any():
            raise InputError(
                f'"{name}" holds {values[values <= 0][0]:g}. Apparent resistivities are '
                "positive; write null for a missing one."
            )
    if not (sounding.channels or np.isfinite(sounding.tipper()[0]).any()):
        raise InputError("there is no value of the xy or yx impedance, or of the tipper.")


def _remove_distortion(sounding: MtSounding, system: Document, subject: str) -> MtSounding:
    if system.get("distortion") is None:
        return sounding
    stated = validate(Distortion, {"distortion": system["distortion"]}, f"{subject}, system")
    return undistorted(sounding, np.array(stated.distortion))


def _default_masks(sounding: MtSounding) -> Masks:
    return {channel: _mask_reasons(sounding, channel) for channel in sounding.channels}


def _mask_reasons(sounding: MtSounding, channel: str) -> list[str]:
    curve = sounding.curve(channel)
    reasons = np.full(len(sounding), "", object)
    if sounding.system is None:  # Near a wire, layers can give any phase.
        margin = np.fmax(curve.phase_error, _PHASE_MARGIN)
        reasons[abs(curve.phase - 45) > 45 + margin] = OUT_OF_QUADRANT
    reasons[curve.relative_error > _NOISY] = NOISE
    reasons[sounding.column(f"quality_{channel}") == 0] = REJECTED
    reasons[np.isnan(curve.resistivity)] = BLANK
    return reasons.tolist()


def _log_curve(sounding: MtSounding) -> LogCurve:
    """Return ln ρa and twice the phase in rad, which are the two parts of ln Z²."""
    curve = sounding.curve(sounding.main_component)
    values = np.array([np.log(curve.resistivity), curve.phase * np.pi / 90])
    errors = np.array([curve.relative_error, curve.phase_error * np.pi / 90])
    usable = curve.usable
    return LogCurve(sounding.frequency[usable], values[:, usable], errors[:, usable])


def _add_noise(
    clean: MtSounding, relative: float, generator: np.random.Generator | None, background: float
) -> MtSounding:
    """Phases get half the relative error of ρa, in rad. There is no background."""
    columns, count = dict(clean.columns), len(clean)
    for name in (f"rho_{channel}" for channel in clean.channels):
        columns[f"{name}_error"] = error = relative * columns[name]
        if generator:  # Through the logarithm, so that ρa stays positive.
            change = error * generator.standard_normal(count)
            columns[name] = columns[name] * np.exp(change / columns[name])
    for name in (f"phase_{channel}" for channel in clean.channels):
        columns[f"{name}_error"] = error = np.full(count, np.degrees(relative / 2))
        if generator:
            columns[name] = columns[name] + error * generator.standard_normal(count)
    return replace(clean, columns=columns)


def _table_columns(sounding: MtSounding) -> TableColumns:
    columns: TableColumns = {heading: sounding.column(name) for name, heading in _HEADINGS.items()}
    for channel in sounding.channels:
        columns[f"In use {channel}"] = sounding.unmasked(channel).astype(int)
    return columns | (wires.table_columns(sounding.system) if sounding.system else {})


MT = Method(
    label="MT",
    data=MtSounding,
    capabilities=(IMPEDANCES, SECTIONS),
    read_system=_read_wire,
    check=_check,
    correct=_remove_distortion,
    column_units=lambda system: MT_UNITS,
    default_masks=_default_masks,
    checks=(
        deferred("compute.diagnostics.mt.near_source:check"),
        deferred("compute.diagnostics.mt.disturbances:check"),
        deferred("compute.diagnostics.mt.tensor:check"),
    ),
    errors=ErrorModel(
        least_floor=0.03, usual_floor=0.05, log_curve=_log_curve, add_noise=_add_noise
    ),
    misfit=deferred("compute.inversion.one_d.impedance_residuals:Impedances"),
    systems=(
        ForwardSystem("mt", deferred("compute.settings.systems:MtFrequencies"), rank=1),
        ForwardSystem("csamt", deferred("compute.settings.systems:CsamtFrequencies"), rank=5),
    ),
    table_reader=TableReader(
        "MT, RMT or CSAMT readings", deferred("compute.formats.tables.mt:MT"), rank=3
    ),
    table_columns=_table_columns,
)
