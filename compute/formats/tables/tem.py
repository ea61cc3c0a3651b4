"""TEM gates in tables: a row for each gate, or a row for each sounding."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.names import tidy
from compute.data.soundings import Decay
from compute.data.tem import TemSounding
from compute.data.tem_system import Receiver
from compute.errors import InputError
from compute.formats.findings import Findings, check_count
from compute.formats.options import ImportOptions
from compute.formats.tables import exported_systems, gates, positions, series, tem_columns, wires
from compute.formats.tables.gate_errors import ErrorUnits, error_units, gate_errors
from compute.formats.tables.mt import resistivities
from compute.formats.tables.separating import Piece, cell_name, separate
from compute.formats.tables.table import Table, TableKind
from compute.formats.tem import timing
from compute.formats.tem.transients import Stated, settle
from compute.formats.text import LineError, quoted

_OTHER_FREQUENCIES = "".join(
    f"(?<!{word} )"
    for word in ("mains", "line", "power", "notch", "filter", "off", "cutoff", "sampling", "sample")
)
# By fact: its key above a table, its units, and its name in remarks.
_FACTS = {
    "current": (
        r"(?:tx |transmitter )?current|i(?=\s*[=(])",
        units.AMPERES | {"": 1.0},
        "the current",
    ),
    "ramp": (r"(?:tx )?ramp(?: ?time)?|turn.?off(?: ramp| time)?|t/o", units.SECONDS, "the ramp"),
    "base_frequency": (
        rf"(?:base |repetition |tx |{_OTHER_FREQUENCIES})freq(?:uency)?|rep(?:etition|\.)? rate",
        units.HERTZ | {"": 1.0},
        "the base frequency",
    ),
    "on_time": (r"(?:tx )?on.?time|pulse (?:length|width)", units.SECONDS, "the on-time"),
    "receiver_area": (
        r"(?:(?:rx|receiver)(?: coil)?|coil|effective)(?: effective)? (?:area|moment)|coil size",
        units.SQUARE_METRES,
        "the receiver's area",
    ),
    "turns": (r"(?:tx |loop |transmitter )?turns", {"": 1.0}, "the number of turns"),
}
_LOOP = r"(?:tx|transmitter)(?: loop)?(?: size| side)?|loop(?: size| side| length| dimensions)?"


def _complete(meanings: Collection[str]) -> bool:
    timed = "time" in meanings or "gate" in meanings or {"opening", "closing"} <= {*meanings}
    return timed and ("voltage" in meanings or ("rho" in meanings and "time" in meanings))


def _read(table: Table, options: ImportOptions) -> Findings:
    findings = Findings()
    axis = next(role for role in ("time", "opening", "gate") if role in table)
    pieces = separate(table, axis, ("voltage", "rho"), findings)
    kinds = error_units([piece.table for piece in pieces], options, findings)
    for piece in pieces:
        place = positions.place_of(piece, options, findings)
        for repeats in series.repeats_of(_series(piece, kinds, options, findings)):
            # Only a name or a count shows that series are repeats, and not other stations.
            if "name" in table or "repeat" in table:
                kept = series.stacked(repeats, findings)
            elif len(kept := repeats) > 1:
                findings.assumed.append(
                    f"The times start again, so {piece.name} has {len(kept)} segments of one "
                    "system. Add a column Station if they are different stations, or Repeat to "
                    "average them."
                )
            for one in kept:
                findings.add(one.sounding, place, one.subject)
    timing.review(findings, options)
    return findings


def _series(
    piece: Piece, kinds: ErrorUnits, options: ImportOptions, findings: Findings
) -> list[series.Series]:
    time, width = gates.times(piece, options, findings)
    table, found = series.filled(piece.table), []
    for rows in series.split(table, time, findings):
        part = replace(piece, table=replace(table, rows=[table.rows[row] for row in rows]))
        widths = None if width is None or not width[rows].any() else width[rows]
        stated = _stated(part, widths, findings)
        sounding = _sounding(part, time[rows], stated, kinds, options, findings)
        sounding = exported_systems.completed(sounding, part)
        setting = tuple(series.column_of(part.table, name)[0] for name in ("segment", "gain"))
        found.append(series.Series(sounding, part.subject, stated.current or 0.0, setting))
        check_count(len(found))
    return found


TEM = TableKind(
    "tem",
    {**tem_columns.VOCABULARY, **exported_systems.VOCABULARY},
    _complete,
    _read,
    (
        *(f"{name} ({unit})" for name in ("Time", "Gate width") for unit in ("µs", "ms", "s")),
        "Gate",
        *(
            f"Voltage ({unit})"
            for unit in ("V/Am²", "nV/Am²", "V/m²", "nV/m²", "V/A", "mV/A", "µV/A", "V", "mV", "µV")
        ),
        *("Error", "Error (absolute)", "Error (fraction)", "Error (%)", "Noise", "Noise (%)"),
        *("Apparent resistivity (Ωm)", "Current (A)", "Ramp (µs)"),
        *("Base frequency (Hz)", "On-time (ms)", "Transmitter", "Repeat", "Loop side (m)"),
        *(f"{name} ({unit})" for name in ("Ex", "Ey") for unit in ("V/Am", "mV/km")),
        *wires.CHOICES,
        *positions.CHOICES,
    ),
    repeatable=("voltage", "error", "noise", "time"),
    bare="voltage",
    gates_in_columns=True,
    choose=tem_columns.choose,
)


def _sounding(
    piece: Piece,
    time: Floats,
    stated: Stated,
    kinds: ErrorUnits,
    options: ImportOptions,
    findings: Findings,
) -> Decay:
    table = piece.table
    if wire := wires.wire_of(piece, options, findings):
        _report_gain(table, None, findings)
        return wires.transient(piece, time, wire, stated, kinds, options, findings)
    if "voltage" in table and table["voltage"].name in wires.HEADED:
        raise InputError(
            "it does not state the wire that this field comes from (options wire_length, "
            "wire_across)."
        )
    unit = _voltage_unit(piece, options) if "voltage" in table else units.transient_unit("V/Am2")
    system, scale = settle(stated, unit, options, findings, piece.subject)
    if "voltage" in table:
        voltage = scale * table.measured("voltage", findings)
        _report_gain(table, unit, findings)

        def scale_of(written: str) -> float:
            if not (own := units.transient_unit(written) if written else unit):
                raise LineError(
                    table.line, f"the errors' unit {quoted(written)} is neither % nor a voltage."
                )
            return settle(stated, own, options, findings, piece.subject)[1]

        error = gate_errors(table, voltage, kinds, scale_of, findings)
    else:
        findings.assumed.append(
            "The voltages are worked out from late-time apparent resistivities."
        )
        resistivity, sizes = resistivities(table, "rho", findings)
        resistivity = np.where((resistivity > 0) & (time > 0), resistivity, np.nan)
        of_one_volt = TemSounding(station="", columns={}, system=system).apparent_resistivity(
            abs(time), np.ones(len(time))
        )
        voltage = (of_one_volt / resistivity) ** 1.5
        spread = table.error("error" if "error" in table else "noise", resistivity, findings, sizes)
        error = 1.5 * voltage * spread / resistivity
    columns = {"time": time, "voltage": np.where(voltage == 0, np.nan, voltage), "error": error}
    if "quality" in table:
        columns["quality"] = table.numbers("quality")
    return TemSounding(station=piece.name, columns=columns, system=system)


def _report_gain(table: Table, unit: units.TransientUnit | None, findings: Findings) -> None:
    if "gain" in table and unit and unit.per_receiver_area:
        findings.assumed.append(
            "The voltages are per square metre, so the gain is in them already."
        )
    elif "gain" in table:
        findings.warnings.append(
            "The gain is not applied. Unless the voltages are corrected for it, multiply it into "
            "the receiver's area (option receiver_area)."
        )


def _voltage_unit(piece: Piece, options: ImportOptions) -> units.TransientUnit | None:
    heading = piece.table["voltage"]
    if heading.unit and not options.voltage_unit and not units.transient_unit(heading.unit):
        raise LineError(
            piece.table.line,
            f"the unit of {quoted(heading.text)} is not one such as mV, uV/A, nV/m2 or V/Am2 "
            "(option voltage_unit).",
        )
    above = piece.preamble.word(r"(?:voltage |data |dbdt )?units?")
    spellings = (heading.unit, above[0] if above else "", options.voltage_unit or "")
    return next(filter(None, map(units.transient_unit, spellings)), None)


def _stated(piece: Piece, width: Floats | None, findings: Findings) -> Stated:
    """Gather what the sounding's own columns say of the instrument, or else the lines above."""
    table, preamble = piece.table, piece.preamble

    def listed(meaning: str, factors: dict[str, float]) -> float | None:
        values = table.measured(meaning, findings, factors)
        return float(np.nanmean(values)) if np.isfinite(values).any() else None

    facts = {
        name: listed(name, factors) or preamble.number(key, factors, findings, what)
        for name, (key, factors, what) in _FACTS.items()
    }
    sides = [side for name in ("side", "other_side") if (side := listed(name, units.METRES))]
    sides = sides or preamble.numbers(_LOOP, units.METRES, findings, "the loop")
    return Stated(
        tuple(sides),
        receiver=_receiver(piece, findings),
        gate_width=width,
        transmitter=_transmitter(piece),
        **facts,
    )


def _transmitter(piece: Piece) -> str | None:
    """A moment such as LM counts as a transmitter, since it has a ramp of its own."""
    table = piece.table
    meanings = ["transmitter"] if "transmitter" in table else []
    meanings += ["segment"] if "segment" in table and table["segment"].name == "moment" else []
    words = [cell_name(table.words(meaning)[0]) for meaning in meanings]
    above = piece.preamble.word("transmitter(?: name| type)?")
    if not any(words) and above and above[0][:1].isalpha():
        return above[0]
    return tidy(" ".join(words)) or None


def _receiver(piece: Piece, findings: Findings) -> Receiver | None:
    word = piece.table.words("receiver")[0] if "receiver" in piece.table else ""
    if offset := re.fullmatch(r"at (-?[\d.]+) (-?[\d.]+)", word):
        return float(offset[1]), float(offset[2])
    key = r"(?:rx |receiver )?offset|(?:tx.rx )?separation"
    if distance := piece.preamble.number(key, units.METRES, findings, "the receiver's offset"):
        return distance, 0.0
    layouts: dict[Receiver, str] = {
        "coincident": "coincident|single.loop",
        "central": "central|in.?loop",
    }
    for layout, pattern in layouts.items():
        if re.search(pattern, word, re.I) or (not word and piece.preamble.mentions(pattern)):
            return layout
    return None
