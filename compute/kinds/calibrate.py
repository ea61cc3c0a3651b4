"""Calibrating a TEM instrument. Each part is done if its measurements are given."""

from collections.abc import Sequence
from typing import Any

from compute.data.calibration import Calibration
from compute.data.records import RAW
from compute.errors import InputError, validate
from compute.kinds.base import Kind
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.parts import Progress
from compute.results import CalibrationResult
from compute.results.base import dumping
from compute.settings.calibrate import CalibrationSettings
from compute.workflows.calibration import calibrate_parts


def _compute(
    settings: CalibrationSettings, inputs: Sequence[Any], _: Progress
) -> CalibrationResult:
    if not (found := list(calibrate_parts(settings, inputs))):
        raise InputError("Give the measurements of at least one part of the instrument.")
    values = {name: value for options, _ in found for name, value in options.items()}
    checked = validate(Calibration, values, "The outcome is not plausible")
    return CalibrationResult(calibration=checked, checks=[check for _, check in found])


CALIBRATE = Kind(
    name="calibrate",
    title="Calibration",
    description="The clock, filter, gains, current and ramp of a TEM instrument, and how it "
    "compares with a reference site.",
    methods=(*RAW, *LOOP_TRANSIENTS.methods()),
    settings=CalibrationSettings,
    result=CalibrationResult,
    compute=dumping(_compute),
    needs_data=False,
)
