"""TEM gates in tables: a row for each gate, or a row for each sounding."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.lotem import LotemSounding
from compute.data.tem import TemSounding
from compute.data.tem_system import Receiver
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import gates, positions, wires
from compute.formats.tables.headings import ERROR_WORDS, errors_of
from compute.formats.tables.mt import APPARENT, QUALITY, resistivities
from compute.formats.tables.separating import Piece, separate
from compute.formats.tables.table import Table, TableKind
from compute.formats.tem.transients import Stated, settle, upright
from compute.formats.text import LineError, quoted

_VOLTAGE = (
    *("voltage", "dbdt", "dbzdt", "dbz", "emf", "ei", "vi", "ui", "vam2", "nvam2", "nvm2", "vm2"),
    *("uva", "mva", "va", "nts", "signal", "response", "decay", "transient", "v", "u", "mv", "uv"),
    *("volt", "volts", "normalizedvoltage", "normalisedvoltage", "magnitude", "amplitude"),
    *wires.HEADED,
)
_VOCABULARY = {
    **positions.OF_SOUNDINGS,
    **wires.VOCABULARY,
    "field": ("lotemfield", "field"),
    "time": (
        *("gatetime", "centretime", "centertime", "gatecentre", "gatecenter", "midtime", "time"),
        *(
            "times",
            "t",
            "delaytime",
            "delay",
            "zeit",
            "centre",
            "center",
            "ms",
            "us",
            "msec",
            "usec",
        ),
    ),
    "gate": ("gate", "gateno", "gatenumber", "channel", "chan", "ch", "window", "win"),
    "opening": ("gateopen", "gatestart", "starttime", "tstart", "start", "open"),
    "closing": ("gateclose", "gateend", "endtime", "tend", "end", "close"),
    "width": ("gatewidth", "width"),
    "voltage": _VOLTAGE,
    "rho": (*APPARENT, "rho", "resistivity"),
    "error": (*errors_of(_VOLTAGE), *ERROR_WORDS, "relerr", "relativeerror", "noise"),
    "quality": QUALITY,
    "segment": ("segment", "moment", "sweep"),
    "current": ("current", "txcurrent", "amps", "i"),
    "ramp": ("ramp", "ramptime", "turnoff", "turnofftime", "toff"),
    "base_frequency": ("basefrequency", "repetitionrate", "frequency", "freq"),
    "side": ("loopside", "loopsize", "loopsidex", "txloop", "loop"),
    "other_side": ("loopsidey",),
    "receiver": ("receiver", "array", "configuration"),
    "receiver_area": ("receiverarea", "rxarea", "coilarea", "rxmoment", "effectivearea"),
    "gain": ("gain",),
}
_SAME_SEGMENT = (
    "segment",
    "base_frequency",
    "side",
    "receiver",
    "receiver_area",
    "field",
    *wires.VOCABULARY,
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
        r"(?:base |repetition )?freq(?:uency)?|rep(?:etition|\.)? rate",
        units.HERTZ | {"": 1.0},
        "the base frequency",
    ),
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
    if "gain" in table:
        findings.warnings.append(
            "The gain is not applied. Unless the voltages are corrected for it, multiply it into "
            "the receiver's area (option receiver_area)."
        )
    axis = next(role for role in ("time", "opening", "gate") if role in table)
    for piece in separate(table, axis, ("voltage", "rho"), findings):
        time, width = gates.times(piece, options, findings)
        place = positions.place_of(piece, options, findings)
        segments = list(_segments(piece.table, time))
        if len(segments) > 1 and "name" not in table and "segment" not in table:
            findings.assumed.append(
                f"The times start again, so {piece.name} has {len(segments)} segments. If they "
                "are different stations, add a column Station."
            )
        for rows in segments:
            part = replace(piece, table=replace(piece.table, rows=piece.table.rows[rows]))
            widths = None if width is None or not width[rows].any() else width[rows]
            findings.add(
                _sounding(part, time[rows], widths, options, findings), place, part.subject
            )
    return findings


TEM = TableKind(
    "tem",
    _VOCABULARY,
    _complete,
    _read,
    (
        *(f"{name} ({unit})" for name in ("Time", "Gate width") for unit in ("µs", "ms", "s")),
        "Gate",
        *(
            f"Voltage ({unit})"
            for unit in ("V/Am²", "nV/Am²", "V/m²", "nV/m²", "V/A", "mV/A", "µV/A", "V", "mV", "µV")
        ),
        *("Error", "Error (%)", "Apparent resistivity (Ωm)", "Current (A)", "Ramp (µs)"),
        *("Base frequency (Hz)", "Loop side (m)"),
        *(f"{name} ({unit})" for name in ("Ex", "Ey") for unit in ("V/Am", "mV/km")),
        *wires.CHOICES,
        *positions.CHOICES,
    ),
    repeatable=("voltage", "error", "time"),
    bare="voltage",
    gates_in_columns=True,
)


def _segments(table: Table, time: Floats) -> Iterator[slice]:
    """Part the rows where the time starts again, or the instrument's setting changes."""
    steps = np.diff(time)
    breaks = steps >= 0 if np.sum(steps < 0) > np.sum(steps > 0) else steps <= 0
    for meaning in (*_SAME_SEGMENT, "ramp", "current"):
        words = np.array(table.words(meaning) if meaning in table else [""] * len(time))
        changes = (words[1:] != words[:-1]) & (words[1:] != "")
        # A current that is logged gate by gate is no change of setting.
        breaks |= changes if meaning != "current" or changes.sum() < 0.3 * len(changes) else False
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(time)]
    yield from (slice(start, stop) for start, stop in pairwise(edges))


def _sounding(
    piece: Piece, time: Floats, width: Floats | None, options: ImportOptions, findings: Findings
) -> TemSounding | LotemSounding:
    table, stated = piece.table, _stated(piece, width, findings)
    if wire := wires.wire_of(piece, options, findings):
        return wires.transient(piece, time, wire, stated, options, findings)
    if "voltage" in table and table["voltage"].name in wires.HEADED:
        raise InputError(
            "it does not state the wire that this field comes from (options wire_length, "
            "wire_across)."
        )
    unit = _voltage_unit(piece, options) if "voltage" in table else units.transient_unit("V/Am2")
    system, scale = settle(stated, unit, options, findings, piece.subject)
    if "voltage" in table:
        voltage = scale * table.measured("voltage", findings)
        sizes = {"": scale}
        own = units.transient_unit(table["error"].unit) if "error" in table else None
        if own and unit and replace(own, factor=unit.factor) == unit:
            sizes[table["error"].unit] = scale * own.factor / unit.factor
        error = table.error("error", voltage, findings, sizes)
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
        error = 1.5 * voltage * table.error("error", resistivity, findings, sizes) / resistivity
    voltage = upright(np.where(voltage == 0, np.nan, voltage), system, findings)
    columns = {"time": time, "voltage": voltage, "error": error}
    if "quality" in table:
        columns["quality"] = table.numbers("quality")
    return TemSounding(station=piece.name, columns=columns, system=system)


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
    return Stated(tuple(sides), receiver=_receiver(piece, findings), gate_width=width, **facts)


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
