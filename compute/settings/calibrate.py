"""The measurements from which a TEM instrument is calibrated."""

from typing import Any

from compute.schema import Schema, setting
from compute.settings.layered_model import Layer


def _positive(title: str, unit: str, **options: Any) -> Any:
    return setting(
        options.pop("default", ...),
        title,
        options.pop("help", ""),
        unit=unit,
        gt=0,
        le=1e9,
        **options,
    )


class Tone(Schema):
    frequency: float = _positive("Frequency", "Hz")
    amplitude: float = _positive("Amplitude", "")


class Current(Schema):
    logged: float = _positive("Logged", "A")
    true: float | None = _positive("True", "A", default=None)
    battery: float | None = _positive("Or the battery", "V", default=None)
    resistance: float | None = _positive("Over the whole circuit", "Ω", default=None)


class Ramp(Schema):
    current: float = _positive("True current", "A")
    ramp: float = _positive("Ramp", "s")


class CalibrationSettings(Schema):
    sine: float | None = _positive("Frequency of the sine", "Hz", default=None, group="Clock")
    sine_record: str = setting(
        "", "Its record", "Any others calibrate the gains.", max_length=1000, group="Clock"
    )
    sweep: tuple[Tone, ...] = setting(
        (),
        "Sweep",
        "The recorded amplitude of equal sines.",
        max_length=200,
        group="Low-pass filter",
    )
    order: int | None = setting(
        None, "Order", "Empty for the best.", ge=1, le=10, group="Low-pass filter"
    )
    currents: tuple[Current, ...] = setting((), "Currents", "", max_length=100, group="Current")
    curved: bool = setting(False, "Fit a parabola", "For currents under 1 A.", group="Current")
    ramps: tuple[Ramp, ...] = setting((), "Ramps", "Of one loop.", max_length=100, group="Ramp")
    site: tuple[Layer, ...] = setting(
        (),
        "Reference model",
        "Of the site where the sounding was taken.",
        max_length=50,
        group="Reference site",
    )
