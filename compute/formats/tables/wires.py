"""Grounded wires in tables, and the LOTEM transients beside them."""

import re
from dataclasses import replace

import numpy as np

from compute.constants import Document, Floats
from compute.data import units
from compute.data.lotem import FIELDS, LotemSounding, LotemSystem
from compute.errors import InputError, validate
from compute.formats import sources
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables.gate_errors import ErrorUnits, gate_errors
from compute.formats.tables.separating import Piece
from compute.formats.tem.transients import Stated, timing_of
from compute.formats.text import LineError, quoted

VOCABULARY = {
    "wire_length": ("wirelength", "txlength", "bipolelength", "sourcelength"),
    "wire_along": ("alongthewire", "alongwire", "inlineoffset"),
    "wire_across": ("acrossthewire", "acrosswire", "broadsideoffset"),
}
CHOICES = ("Wire length (m)", "Along the wire (m)", "Across the wire (m)")
HEADED = {"dbxdt": "bx", "dbydt": "by", "ex": "ex", "ey": "ey"}
_ABOVE = {
    "wire_length": ("(?:wire|bipole) length", "the wire's length"),
    "wire_along": ("along(?: the)? wire|in.?line offset", "the offset along the wire"),
    "wire_across": ("across(?: the)? wire|broadside offset", "the offset across the wire"),
}
_ELECTRIC = re.compile(r"([munp]?v)(/?a)?/?(k?m)(/?a)?")


def wire_of(piece: Piece, options: ImportOptions, findings: Findings) -> Document | None:
    """Return the wire that a sounding's columns, the lines above it or the options describe."""
    stated = {}
    for name, (key, what) in _ABOVE.items():
        listed = piece.table.measured(name, findings, units.METRES)
        known = listed[np.isfinite(listed)]
        stated[name] = (
            float(known[0])
            if len(known)
            else piece.preamble.number(key, units.METRES, findings, what)
        )
    return sources.wire_of(stated, options, findings)


def transient(
    piece: Piece,
    time: Floats,
    wire: Document,
    stated: Stated,
    error_units: ErrorUnits,
    options: ImportOptions,
    findings: Findings,
) -> LotemSounding:
    table = piece.table
    if "voltage" not in table:
        raise LineError(
            table.line, "LOTEM is read from voltages or fields, not from resistivities."
        )
    field = _field(piece, options, findings)
    values = timing_of(stated, options, findings) | {"field": field}
    system = validate(LotemSystem, wire | values, piece.subject)

    spelt = table["voltage"].unit or units.plain(options.voltage_unit or "")
    scale = _to_si(spelt, field, stated, options)
    voltage = scale * table.measured("voltage", findings)
    error = gate_errors(
        table,
        voltage,
        error_units,
        lambda unit: _to_si(unit or spelt, field, stated, options),
        findings,
    )
    if field != "bz":
        findings.assumed.append("The sign is for x along the current, y to its right and z down.")
    columns = {"time": time, "voltage": np.where(voltage == 0, np.nan, voltage), "error": error}
    sounding = LotemSounding(station=piece.name, columns=columns, system=system)
    return (
        replace(sounding, columns=columns | {"quality": table.numbers("quality")})
        if "quality" in table
        else sounding
    )


def _field(piece: Piece, options: ImportOptions, findings: Findings) -> str:
    table = piece.table
    if "field" in table and (word := table.words("field")[0]):
        named = {re.sub(r"\W", "", label).lower(): name for name, label in FIELDS.items()}
        key = re.sub(r"\W", "", word).lower()
        if key not in named | FIELDS:
            raise LineError(
                table.rows[0].line,
                f"the field {quoted(word)} is not one of {', '.join(FIELDS.values())}.",
            )
        return named.get(key, key)
    field = (HEADED | {"dbzdt": "bz"}).get(table["voltage"].name) or options.wire_field
    if not field:
        findings.assumed.append("The field is the vertical dB/dt (option wire_field).")
    return field or "bz"


def _to_si(spelt: str, field: str, stated: Stated, options: ImportOptions) -> float:
    current = abs(stated.current or options.current or 0)
    area = stated.receiver_area or options.receiver_area
    if field[0] == "e" and (match := _ELECTRIC.fullmatch(spelt)):
        factor, per_ampere = (
            units.VOLTS.get(match[1], 1e-12) / units.METRES[match[3]],
            match[2] or match[4],
        )
    elif field[0] == "b" and (unit := units.transient_unit(spelt)) and not unit.per_loop_area:
        if not (unit.per_receiver_area or area):
            raise InputError("it does not state the receiver's area (option receiver_area).")
        factor, per_ampere = (
            unit.factor / (1.0 if unit.per_receiver_area else area or 1.0),
            unit.per_ampere,
        )
    elif field[0] == "e":
        raise InputError("its electric field needs a unit such as mV/km or V/Am in its heading.")
    else:
        raise InputError(
            "it does not state a unit such as mV, uV/A or V/Am2 (option voltage_unit)."
        )
    if not (per_ampere or current):
        raise InputError("it does not state the current (option current).")
    return factor / (1.0 if per_ampere else current)
