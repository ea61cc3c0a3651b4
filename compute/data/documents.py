"""Soundings and spectra as JSON: the one form for storage, the API and job files."""

from collections.abc import Mapping
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import ConfigDict, Field

from compute.constants import Document, Floats
from compute.data.dc import SPACING_RANGE
from compute.data.distortion import Distortion, undistorted
from compute.data.fdem import Coils
from compute.data.lotem import LotemSystem
from compute.data.measured import FREQUENCY_RANGE
from compute.data.positions import Position
from compute.data.soundings import (
    DcSounding,
    FdemSounding,
    LotemSounding,
    MtSounding,
    Sounding,
    TemSounding,
    Transient,
)
from compute.data.spectra import Cell, Spectrum
from compute.data.tem_system import TIME_RANGE, TemSystem
from compute.data.wires import Wire
from compute.errors import InputError, validate
from compute.schema import Schema

MOST_POINTS = 5000

Measurement = Sounding | Spectrum
Checked = TypeVar("Checked", bound=Measurement)


_WITH_SYSTEM: dict[str, tuple[Any, type[Schema], str]] = {
    "tem": (TemSounding, TemSystem, "loop, receiver, ramp"),
    "lotem": (LotemSounding, LotemSystem, "wire, receiver, field"),
    "fdem": (FdemSounding, Coils, "offset"),
}


class SoundingDocument(Schema):
    # What `emweb read` prints can be used as it is, with its position and source.
    model_config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)

    method: Literal["mt", "tem", "dc", "lotem", "fdem", "sip"]
    station: str = Field("Station", min_length=1, max_length=100)
    columns: dict[str, list[float | None]]
    system: dict[str, Any] | None = None
    masks: dict[str, list[str]] | None = None
    error_floor: float | None = Field(None, gt=0, le=1)
    id: int | None = None
    position: Any = None


def numbers(values: Floats) -> list[float | None]:
    """Return an array as a JSON list, with null for what is not finite."""
    finite = np.isfinite(values)
    return (values if finite.all() else np.where(finite, values, None)).tolist()  # type: ignore[call-overload]


def rounded(values: Any, digits: int) -> list:
    """Do the same, to a number of significant digits."""
    return numbers(np.char.mod(f"%.{digits}g", values).astype(float))


def to_document(sounding: Measurement) -> Document:
    """Return a sounding as JSON-ready values."""
    document: Document = {
        "method": sounding.method,
        "station": sounding.station,
        "columns": {name: numbers(values) for name, values in sounding.columns.items()},
    }
    if not isinstance(sounding, DcSounding) and sounding.system:
        document["system"] = sounding.system.model_dump(mode="json", exclude_none=True)
    if sounding.masks is not None:
        document["masks"] = {name: list(reasons) for name, reasons in sounding.masks.items()}
    if sounding.error_floor is not None:
        document["error_floor"] = sounding.error_floor
    return document


def from_document(values: Any, subject: str = "dataset") -> Measurement:
    """Return the sounding that a document describes, or refuse it in the name of `subject`."""
    document = validate(SoundingDocument, values, subject)
    columns = {name: np.array(column, float) for name, column in document.columns.items()}
    common: Document = {
        "station": document.station,
        "columns": columns,
        "masks": document.masks,
        "error_floor": document.error_floor,
        "key": document.id,
        "position": _position(document.position),
    }
    # The system of a forward job serves here too; the dataset has its own times.
    own = ("method", "time", "frequency")
    system = {key: value for key, value in (document.system or {}).items() if key not in own}
    if document.method == "mt":
        matrix = system.pop("distortion", None)
        wire = validate(Wire, system, f"{subject}, system") if "wire_length" in system else None
        measured = checked(MtSounding(**common, system=wire), subject)
        if matrix is None:
            return measured
        stated = validate(Distortion, {"distortion": matrix}, f"{subject}, system")
        return undistorted(measured, np.array(stated.distortion))
    if document.method == "dc":
        return checked(DcSounding(**common), subject)
    if document.method == "sip":
        cell = validate(Cell, document.system or {}, f"{subject}, system")
        return checked(Spectrum(**common, system=cell), subject)
    sounding, schema, holds = _WITH_SYSTEM[document.method]
    if document.system is None:
        raise InputError(f"{subject}: a {document.method} dataset needs its system ({holds}).")
    return checked(
        sounding(**common, system=validate(schema, system, f"{subject}, system")), subject
    )


def _position(stated: Any) -> Position:
    """Only lateral constraints use it, so what is not a number counts as unknown."""
    values = stated if isinstance(stated, dict) else {}
    known: Document = {
        name: values[name]
        for name in ("latitude", "longitude", "easting", "northing", "elevation", "distance")
        if isinstance(values.get(name), int | float) and abs(values[name]) < 1e9
    }
    return Position(**known)


def checked(sounding: Checked, subject: str) -> Checked:
    """Return the sounding if its columns make sense, or refuse it in the name of `subject`."""
    try:
        _check_shape(sounding)
        if isinstance(sounding, Transient):
            _check_transient(sounding)
        elif isinstance(sounding, FdemSounding):
            _check_ratios(sounding)
        elif isinstance(sounding, MtSounding):
            _check_transfer_functions(sounding)
        elif isinstance(sounding, DcSounding):
            check_electrodes(sounding)
            _check_readings(sounding)
        elif isinstance(sounding, Spectrum):
            _check_spectrum(sounding)
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
    return sounding


def _check_shape(sounding: Measurement) -> None:
    columns, axis = sounding.columns, sounding.column_names[0]
    for name in columns:
        if name not in sounding.column_names:
            known = ", ".join(sounding.column_names)
            raise InputError(f'"{name}" is not a column of {sounding.method} data ({known}).')
    if axis not in columns:
        raise InputError(f'the column "{axis}" is missing.')
    count = len(columns[axis])
    if not 1 <= count <= MOST_POINTS:
        raise InputError(f"a sounding holds 1 to {MOST_POINTS} points, not {count}.")
    lists: Mapping[str, Any] = {
        **columns,
        **{f"masks.{k}": v for k, v in (sounding.masks or {}).items()},
    }
    for name, values in lists.items():
        if len(values) != count:
            raise InputError(f'"{name}" has {len(values)} values, but "{axis}" has {count}.')
    for name, values in columns.items():
        if np.isinf(values).any():
            raise InputError(f'"{name}" holds a number that is too large.')
        if name.endswith("error") and (values < 0).any():
            raise InputError(f'"{name}" holds a negative value, {values[values < 0][0]:g}.')


def _check_range(values: Floats, name: str, limits: tuple[float, float], unit: str) -> None:
    outside = np.flatnonzero(~((values >= limits[0]) & (values <= limits[1])))
    if len(outside):
        raise InputError(
            f"{name} {outside[0] + 1} is {values[outside[0]]:g}, "
            f"but must lie between {limits[0]:g} and {limits[1]:g}{unit and f' {unit}'}."
        )


def _check_ratios(sounding: FdemSounding) -> None:
    if "ratio" not in sounding.columns:
        raise InputError('the column "ratio" is missing.')
    _check_range(sounding.columns["frequency"], "frequency", FREQUENCY_RANGE, "Hz")
    _check_range(np.nan_to_num(sounding.columns["ratio"], nan=1.0), "ratio", (1e-6, 1e9), "")


def _check_transient(sounding: Transient) -> None:
    if "voltage" not in sounding.columns:
        raise InputError('the column "voltage" is missing.')
    # Gates within the ramp are kept, and masked.
    _check_range(sounding.columns["time"], "time", (-1.0, TIME_RANGE[1]), "s")
    widths = sounding.system.gate_width
    if widths is not None and len(widths) != len(sounding):
        raise InputError(f"there are {len(widths)} gate widths for {len(sounding)} gates.")


def check_electrodes(sounding: DcSounding) -> None:
    """Refuse spacings that are out of range, or that put MN on or around a current electrode."""
    current, potential = sounding.columns["ab2"], np.nan_to_num(sounding.column("mn2"))
    separation = sounding.separation
    _check_range(current, "AB/2", SPACING_RANGE, "m")
    _check_range(potential, "MN/2", (0, SPACING_RANGE[1]), "m")
    _check_range(separation, "separation", (0, SPACING_RANGE[1]), "m")
    for index in np.flatnonzero(abs(separation - current) <= 1.001 * potential + 1e-6 * current):
        where = "outside" if separation[index] else "inside"
        raise InputError(
            f"reading {index + 1} has AB/2 {current[index]:g} m and MN/2 {potential[index]:g} m, "
            f"but MN must lie {where} AB."
        )


def _check_readings(sounding: DcSounding) -> None:
    if "rho" not in sounding.columns:
        raise InputError('the column "rho" is missing.')
    size = abs(np.nan_to_num(sounding.columns["rho"]))
    _check_range(np.where(size == 0, 1.0, size), "resistivity", (1e-12, 1e15), "Ωm")


def _check_spectrum(spectrum: Spectrum) -> None:
    for name in ("magnitude", "phase"):
        if name not in spectrum.columns:
            raise InputError(f'the column "{name}" is missing.')
    _check_range(spectrum.frequency, "frequency", FREQUENCY_RANGE, "Hz")
    _check_range(
        np.nan_to_num(spectrum.columns["magnitude"], nan=1.0), "magnitude", (1e-12, 1e15), ""
    )
    _check_range(np.nan_to_num(spectrum.columns["phase"]), "phase", (-6300, 6300), "mrad")


def _check_transfer_functions(sounding: MtSounding) -> None:
    _check_range(sounding.frequency, "frequency", FREQUENCY_RANGE, "Hz")
    for name, values in sounding.columns.items():
        if name.startswith("rho") and not name.endswith("error") and (values <= 0).any():
            raise InputError(
                f'"{name}" holds {values[values <= 0][0]:g}. Apparent resistivities are '
                "positive; write null for a missing one."
            )
    if not (sounding.channels or np.isfinite(sounding.tipper()[0]).any()):
        raise InputError("there is no value of the xy or yx impedance, or of the tipper.")
