"""What calibrating an instrument finds, and how that corrects what it records."""

import re
from typing import Any

from pydantic import field_validator

from compute.constants import Document
from compute.schema import Schema, setting


def _found(title: str, description: str, **options: Any) -> Any:
    return setting(None, title, description, group="Calibration", **options)


class Calibration(Schema):
    clock: float | None = _found(
        "Clock", "The true sample rate over the nominal one.", ge=0.5, le=2
    )
    filter_cutoff: float | None = _found(
        "Low-pass corner",
        "Of its Bessel filter, for data that state none.",
        unit="Hz",
        ge=1,
        le=1e9,
    )
    filter_order: int | None = _found("Low-pass order", "If empty, 1.", ge=1, le=10)
    voltage_factor: float | None = _found(
        "Voltage factor", "The recorded voltages times this are the true ones.", ge=1e-3, le=1e3
    )
    gain_factors: str | None = _found(
        "Gain factors",
        'The same for single gains of raw records, such as "1: 0.97; 10: 1.02".',
        max_length=300,
    )
    current_factor: float | None = _found(
        "Current factor", "True over logged current.", ge=0.01, le=100
    )
    current_offset: float | None = _found(
        "Current offset", "Added to that.", unit="A", ge=-100, le=100
    )
    current_square: float | None = _found(
        "Current curvature",
        "Times the logged current squared, and added too.",
        unit="1/A",
        ge=-100,
        le=100,
    )
    ramp_at_zero: float | None = _found(
        "Ramp without current", "If no ramp is given.", unit="s", ge=-1, le=1
    )
    ramp_per_ampere: float | None = _found(
        "Ramp per ampere", "Added to that.", unit="s", ge=0, le=1
    )

    @field_validator("gain_factors")
    @classmethod
    def _pairs(cls, value: str | None) -> str | None:
        number = r"\s*(?=[\d.]*[1-9])\d+(\.\d+)?\s*"
        if value and not re.fullmatch(f"{number}:{number}(;{number}:{number})*;?", value):
            raise ValueError('write them like "1: 0.97; 10: 1.02"')
        return value or None

    def true_current(self, logged: float) -> float:
        line = (self.current_factor or 1) * logged + (self.current_offset or 0)
        return line + (self.current_square or 0) * logged**2

    def factor_of(self, gain: float) -> float:
        pairs = (pair.split(":") for pair in (self.gain_factors or "").split(";") if pair.strip())
        return {float(key): float(value) for key, value in pairs}.get(gain, 1.0)

    def timing(self, logged: float | None) -> Document:
        """Return the ramp at a logged current, and the filter, as far as they are calibrated."""
        found: Document = {}
        if self.ramp_per_ampere is not None and logged:
            found["ramp"] = max(
                (self.ramp_at_zero or 0) + self.ramp_per_ampere * self.true_current(logged), 0
            )
        if self.filter_cutoff:
            found["low_pass"] = [{"cutoff": self.filter_cutoff, "order": self.filter_order or 1}]
        return found
