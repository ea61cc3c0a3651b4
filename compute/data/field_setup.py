"""How an MT station was set up: what turns its logger's values into fields."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np

from compute.constants import Floats
from compute.data.needs import Need
from compute.errors import InputError
from compute.schema import Schema, setting

COUNTS = "counts"
# In the spelling of `units.plain`, to nT and mV/km.
FIELD_UNITS = {
    "h": {"nt": 1.0, "pt": 1e-3, "t": 1e9},
    "e": {"mv/km": 1.0, "uv/m": 1.0, "v/m": 1e6, "mv/m": 1e3},
}
MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3}
DIRECTIONS = ("hx_azimuth", "hy_azimuth", "ex_azimuth", "ey_azimuth", "declination")
_LEAST_SINE = 0.5  # Of the angle between two sensors. Nearer to parallel, noise would swamp one.


def _scaling(title: str, description: str, **options: Any) -> Any:
    return setting(None, title, description, only="series", prominent=True, **options)


def _angle(title: str, description: str) -> Any:
    return setting(
        None, title, description, only="series", group="Directions", unit="°", ge=-360, le=360
    )


class FieldSetup(Schema):
    electric_unit: Literal["mV/km", "V", "mV", "uV", "counts"] | None = _scaling(
        "Unit of E", "Unless the files state it.", labels={"uV": "µV"}
    )
    magnetic_unit: Literal["nT", "V", "mV", "uV", "counts"] | None = _scaling(
        "Unit of H", "Unless the files state it.", labels={"uV": "µV"}
    )
    count_voltage: float | None = _scaling(
        "One count", "At the logger's converter.", unit="µV", ge=1e-9, le=1e9
    )
    electric_gain: float | None = _scaling(
        "Gain of E", "Of amplifier and logger together.", ge=1e-6, le=1e9
    )
    ex_length: float | None = _scaling("Ex dipole", "", unit="m", ge=0.01, le=1e6)
    ey_length: float | None = _scaling("Ey dipole", "", unit="m", ge=0.01, le=1e6)
    magnetic_gain: float | None = _scaling("Gain of H", "Of the logger.", ge=1e-6, le=1e9)
    magnetic_sensitivity: float | None = _scaling(
        "Sensitivity of H",
        "Nominal, if a response table follows in the recipe.",
        unit="mV/nT",
        ge=1e-9,
        le=1e9,
    )
    hz_sensitivity: float | None = _scaling(
        "Sensitivity of Hz", "If it differs.", unit="mV/nT", ge=1e-9, le=1e9
    )
    hx_azimuth: float | None = _angle("Azimuth of Hx", "Clockwise from north. If empty, 0.")
    hy_azimuth: float | None = _angle("Azimuth of Hy", "If empty, 90° beyond Hx.")
    ex_azimuth: float | None = _angle("Azimuth of Ex", "If empty, along Hx.")
    ey_azimuth: float | None = _angle("Azimuth of Ey", "If empty, 90° beyond Ex.")
    declination: float | None = _angle("Declination", "East, if the azimuths are by compass.")

    @property
    def rotation(self) -> float:
        """The azimuth of the record's x, in degrees from true north."""
        return (self.hx_azimuth or 0.0) + (self.declination or 0.0)

    def unit_of(self, channel: str) -> str:
        """Return the unit that the options give a channel, in lower case, or ""."""
        return ((self.electric_unit if channel[0] == "e" else self.magnetic_unit) or "").casefold()

    def sensitivity(self, channel: str) -> float | None:
        """Return the mV at a sensor for each nT or mV/km."""
        if channel[0] == "e":
            length = self.ex_length if channel == "ex" else self.ey_length
            return length and length / 1e3
        return (self.hz_sensitivity if channel == "hz" else None) or self.magnetic_sensitivity

    def scaling_options(self, channel: str, unit: str) -> list[str]:
        """Return the options that turn a channel in this unit into a field."""
        if unit in FIELD_UNITS[channel[0]]:
            return []
        sensor = f"{channel}_length" if channel[0] == "e" else "magnetic_sensitivity"
        return [
            *["count_voltage"] * (unit == COUNTS),
            "electric_gain" if channel[0] == "e" else "magnetic_gain",
            "hz_sensitivity" if channel == "hz" and self.hz_sensitivity else sensor,
        ]

    def scaling_needs(self, units: Mapping[str, str]) -> Iterator[Need]:
        """Yield what is missing for channels in these units. A voltage needs no gain."""
        wording = {
            "count_voltage": "the voltage of one count",
            "electric_gain": "the gain of E",
            "magnetic_gain": "the gain of H",
            "ex_length": "the length of the Ex dipole",
            "ey_length": "the length of the Ey dipole",
            "magnetic_sensitivity": "the sensitivity of the magnetic sensors",
        }
        for channel, unit in units.items():
            for name in self.scaling_options(channel, unit):
                if getattr(self, name) is None and (unit == COUNTS or "gain" not in name):
                    yield Need(wording[name], name)

    def field_factor(self, channel: str, unit: str) -> float:
        """Return the factor to nT or mV/km, once `scaling_needs` yields nothing."""
        if unit in FIELD_UNITS[channel[0]]:
            return FIELD_UNITS[channel[0]][unit]
        millivolts = (self.count_voltage or np.nan) / 1e3 if unit == COUNTS else MILLIVOLTS[unit]
        gain = self.electric_gain if channel[0] == "e" else self.magnetic_gain
        return millivolts / (gain or 1.0) / (self.sensitivity(channel) or np.nan)

    def turn(self, channels: Mapping[str, Floats]) -> list[str]:
        """Turn the channels, in place, to x along Hx and y 90° clockwise. Return those changed."""
        frame, changed = self.hx_azimuth or 0.0, list[str]()
        for field, first, second in (
            ("h", frame, self.hy_azimuth),
            ("e", frame if self.ex_azimuth is None else self.ex_azimuth, self.ey_azimuth),
        ):
            names = [f"{field}x", f"{field}y"]
            angles = np.radians(np.array([first, first + 90 if second is None else second]) - frame)
            sensors = np.column_stack([np.cos(angles), np.sin(angles)])
            if abs(np.linalg.det(sensors)) < _LEAST_SINE:
                raise InputError(
                    f"its {names[0].title()} and {names[1].title()} are within 30° of parallel "
                    f"(options {field}x_azimuth, {field}y_azimuth)."
                )
            turned = {}
            for name, row in zip(names, np.linalg.inv(sensors).round(12), strict=True):
                terms = {other: weight for other, weight in zip(names, row, strict=True) if weight}
                if name not in channels or terms == {name: 1}:
                    continue
                if not terms.keys() <= channels.keys():
                    raise InputError(f"{name.title()} alone cannot be turned to the axes of H.")
                turned[name] = sum(weight * channels[other] for other, weight in terms.items())
            for name, values in turned.items():
                channels[name][:] = values
            changed += turned
        return changed
