"""Soundings and spectra as JSON: the one form for storage, the API and job files."""

from collections.abc import Mapping
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import ConfigDict, Field

from compute.constants import Document
from compute.data.documents import numbers
from compute.data.measured import MAX_POINTS, Measured, require_columns
from compute.data.positions import Position
from compute.data.soundings import Measurement
from compute.errors import InputError, validate
from compute.methods import METHODS, method_of
from compute.schema import Schema

Checked = TypeVar("Checked", bound=Measured)


class SoundingDocument(Schema):
    # What `emweb read` prints can be used as it is, with its position and source.
    model_config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)

    method: Literal[*(method.key for method in METHODS)]  # type: ignore[valid-type]
    station: str = Field("Station", min_length=1, max_length=100)
    columns: dict[str, list[float | None]]
    system: dict[str, Any] | None = None
    masks: dict[str, list[str]] | None = None
    error_floor: float | None = Field(None, gt=0, le=1)
    id: int | None = None
    position: Any = None


def to_document(sounding: Measured) -> Document:
    """Return a sounding or a spectrum as the JSON-ready values that `from_document` takes."""
    document: Document = {
        "method": sounding.method,
        "station": sounding.station,
        "columns": {name: numbers(values) for name, values in sounding.columns.items()},
    }
    if system := getattr(sounding, "system", None):
        document["system"] = system.model_dump(mode="json", exclude_none=True)
    if sounding.masks is not None:
        document["masks"] = {name: list(reasons) for name, reasons in sounding.masks.items()}
    if sounding.error_floor is not None:
        document["error_floor"] = sounding.error_floor
    return document


def from_document(values: Any, subject: str = "dataset") -> Measurement:
    """Return the sounding or spectrum that a document describes, with its corrections applied.

    Parameters
    ----------
    values : dict
        `method` and `columns`, in the units of `column_units`; perhaps also `station`, `system`,
        `masks`, `error_floor`, `id` and `position`.
    subject : str
        What an `InputError` calls the document.

    Examples
    --------
    >>> sounding = from_document({"method": "dc", "columns": {"ab2": [3, 10], "rho": [55, None]}})
    >>> sounding.usable.tolist()
    [True, False]
    """
    document = validate(SoundingDocument, values, subject)
    columns = {name: np.array(column, float) for name, column in document.columns.items()}
    fields: Document = {
        "station": document.station,
        "columns": columns,
        "masks": document.masks,
        "error_floor": document.error_floor,
        "key": document.id,
        "position": _position(document.position),
    }
    method = METHODS[document.method]
    if method.read_system:
        fields["system"] = method.read_system(document.system, subject)
    return method.correct(checked(method.data(**fields), subject), document.system or {}, subject)


def _position(stated: Any) -> Position:
    """It only relates a station to its neighbours, so what is not a number counts as unknown."""
    values = stated if isinstance(stated, dict) else {}
    known: Document = {
        name: values[name]
        for name in ("latitude", "longitude", "easting", "northing", "elevation", "distance")
        if isinstance(values.get(name), int | float) and abs(values[name]) < 1e9
    }
    line = values.get("line")
    return Position(**known, line=line if isinstance(line, str) else "")


def checked(sounding: Checked, subject: str) -> Checked:
    """Return the sounding if its columns make sense, or refuse it in the name of `subject`."""
    method = method_of(sounding)
    try:
        _check_shape(sounding)
        method.check(sounding)
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
    return sounding


def _check_shape(sounding: Measured) -> None:
    columns, axis = sounding.columns, sounding.column_names[0]
    for name in columns:
        if name not in sounding.column_names:
            known = ", ".join(sounding.column_names)
            raise InputError(f'"{name}" is not a column of {sounding.method} data ({known}).')
    require_columns(sounding, axis)
    count = len(columns[axis])
    if not 1 <= count <= MAX_POINTS:
        raise InputError(f"a sounding holds 1 to {MAX_POINTS} points, not {count}.")
    lists: Mapping[str, Any] = {
        **columns,
        **{f"masks.{channel}": reasons for channel, reasons in (sounding.masks or {}).items()},
    }
    for name, values in lists.items():
        if len(values) != count:
            raise InputError(f'"{name}" has {len(values)} values, but "{axis}" has {count}.')
    for name, values in columns.items():
        if np.isinf(values).any():
            raise InputError(f'"{name}" holds a number that is too large.')
        if name.endswith("error") and (values < 0).any():
            raise InputError(f'"{name}" holds a negative value, {values[values < 0][0]:g}.')
