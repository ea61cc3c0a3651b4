"""Log ASCII Standard files: curves through lasio, and the lithology section of LAS 3."""

import csv
import io
import logging
import re
from dataclasses import replace
from typing import Any

import numpy as np

from compute.data.boreholes import BoreholeRecord, Interval, Log
from compute.data.documents import numbers
from compute.data.names import tidy
from compute.data.positions import Position, geographic, gridded
from compute.data.units import METRES
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables.boreholes import interval
from compute.formats.text import LineError, Text, number, quoted, to_number

_LENGTHS = METRES | {"f": 0.3048, "meter": 1.0, "metre": 1.0}
_SECTION = re.compile(r"\s*~\s*(\w*)")
_LITHOLOGY = re.compile(r"lith\w*_data", re.I)

logging.getLogger("lasio").setLevel(logging.CRITICAL)  # What matters is said in the findings.


def recognises(text: Text) -> bool:
    return any(re.match(r"\s*~\s*V", line, re.I) for line in text.lines[:100])


def read(text: Text, options: ImportOptions) -> Findings:
    import lasio  # Few imports need it.

    findings, section, kept, described = Findings(), "", [], []
    for line, content in enumerate(text.lines, 1):
        if heading := _SECTION.match(content):
            section = heading[1]
        if not section.lower().startswith("lith"):
            kept.append(content)
        elif _LITHOLOGY.match(section) and not heading and content.strip()[:1] not in ("", "#"):
            described.append((line, content))
    try:
        # A stream, because lasio would take a string for a path or a URL.
        las = lasio.read(io.StringIO("\n".join(kept)))
    except Exception as error:  # lasio raises whatever it meets.
        cause = str(error).strip().rpartition("\n")[2]
        raise InputError(f"this LAS file is damaged or cut short: {quoted(cause)}.") from None

    header = {item.mnemonic.upper(): item for part in (las.params, las.well) for item in part}
    name = tidy(_word(header, "WELL") or _word(header, "UWI")) or tidy(text.stem) or "Borehole"
    stated = re.search(r"^\s*LITHT\s*\.(\w+)", "\n".join(text.lines[:500]), re.I | re.M)
    intervals: tuple[Interval, ...] = ()
    if described:
        scale = _scale(stated[1] if stated else "", options, findings)
        intervals = tuple(_interval(line, content, scale) for line, content in described)
    logs = _logs(las, header, options, findings)
    if not (logs or intervals):
        raise InputError("it holds neither curves nor lithology. It may be cut short.")
    if _word(header, "DREF").upper() not in ("", "GL"):
        findings.assumed.append(
            f"Depths count from {_word(header, 'DREF')}, which is taken as the top of the hole."
        )
    findings.boreholes.append(BoreholeRecord(name, _position(header, options), intervals, logs))
    return findings


def _word(header: dict[str, Any], key: str) -> str:
    return str(header[key].value).strip() if key in header else ""


def _value(header: dict[str, Any], *keys: str) -> float | None:
    """Return the first of these entries that holds a number, in metres if it is a length."""
    for key in keys:
        value = to_number(_word(header, key))
        if value is not None and np.isfinite(value) and value != to_number(_word(header, "NULL")):
            return value * _LENGTHS.get(header[key].unit.lower(), 1.0)
    return None


def _scale(unit: str, options: ImportOptions, findings: Findings) -> float:
    if unit.lower() not in _LENGTHS:
        raise InputError(f"its index is in {quoted(unit)}, not in metres or feet.")
    if not (unit or options.depth_unit):
        findings.assumed.append("Depths have no unit; read as metres (option depth_unit).")
    return _LENGTHS[unit.lower() or options.depth_unit or "m"]


def _interval(line: int, content: str, scale: float) -> Interval:
    separator = "," if re.match(r"\s*[\d.]+\s*,", content) else " "
    cells = next(
        csv.reader(
            [content.replace("\t", " ").strip()[:10_000]],
            delimiter=separator,
            skipinitialspace=True,
        )
    )
    if len(cells) < 3:
        raise LineError(line, "an interval needs a top, a base and a description.")
    top, base = (scale * number(cell, line, "a depth") for cell in cells[:2])
    return interval(line, top, base, f"{separator.strip()} ".join(cells[2:]))


def _logs(
    las: Any, header: dict[str, Any], options: ImportOptions, findings: Findings
) -> tuple[Log, ...]:
    if len(las.curves) < 2 or not len(las.index):
        return ()
    if not np.issubdtype(las.index.dtype, np.number) or np.isnan(las.index).any():
        raise InputError("its depths are not all numbers.")
    unit = las.curves[0].unit or (header["STRT"].unit if "STRT" in header else "")
    depth = (las.index * _scale(unit, options, findings)).round(6)
    stop = _value(header, "STOP")
    if stop is not None and abs(stop - depth[-1]) > 1:
        findings.warnings.append(f"The curves end at {depth[-1]:g} m, but STOP says {stop:g} m.")
    logs = []
    for curve in las.curves[1:]:
        if not np.issubdtype(curve.data.dtype, np.number):
            findings.warnings.append(
                f"The curve {quoted(curve.mnemonic)} holds text, and is left out."
            )
            continue
        values = {"name": curve.mnemonic, "unit": curve.unit, "description": curve.descr[:200]}
        values |= {"depth": depth.tolist(), "values": numbers(curve.data.astype(float))}
        logs.append(validate(Log, values, f"curve {quoted(curve.mnemonic)}"))
    return tuple(logs)


def _position(header: dict[str, Any], options: ImportOptions) -> Position:
    latitude, longitude = _value(header, "LATI", "LAT"), _value(header, "LONG", "LON")
    easting, northing = _value(header, "X", "XCOORD"), _value(header, "Y", "YCOORD")
    place = Position()
    if latitude is not None and longitude is not None:
        place = geographic(latitude, longitude)
    elif easting and northing and options.crs:  # LAS has no sure way to name the system.
        place = gridded(easting, northing, options.crs)
    return replace(place, elevation=_value(header, "EREF", "EKB", "GL", "EGL", "ELEV"))
