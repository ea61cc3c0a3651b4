"""TEM and DC soundings in the Universal Sounding Format. Sweeps of one moment are stacked."""

import re

import numpy as np

from compute.constants import Document, Floats
from compute.data import units
from compute.data.names import tidy
from compute.data.positions import Position, crs_code, gridded
from compute.data.soundings import DcSounding, TemSounding
from compute.data.tem_system import TemSystem
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tem import deviations, timing, usf_timing
from compute.formats.tem.transients import to_si
from compute.formats.tem.usf_sweeps import Sweep, split_sweeps
from compute.formats.text import LineError, Text, quoted
from compute.formats.unused import list_unused

_START = re.compile(r"\s*(//\s*USF|/+\s*(SOUNDINGS?(_NAME)?|SWEEP_NUMBER|ARRAY)\s*:)", re.I)
_SAME_MOMENT = (
    *("CHANNEL", "FREQUENCY", "COIL_SIZE", "COIL_LOCATION", "LOOP_SIZE", "LOW_PASS"),
    *("TIME_DELAY", "FIELD_SHIFT_FACTOR", "TRANSMITTER", "TX_TURNONTIME"),
)
# The columns of errors, and the unit that writers use where those are relative.
_ERRORS: dict[str, deviations.ErrorUnit] = {
    **dict.fromkeys(("ERROR_BAR", "ERROR"), "percent"),
    **dict.fromkeys(("ST_DEV", "STD", "STDEV", "STD_DEV"), "fraction"),
}
# These count or date the soundings, or name the program.
_BOOKKEEPING = re.compile(r"END|INDEX|USF.*|SOUNDINGS|SWEEPS|(SOUNDING|SWEEP)_NUMBER|DATE|DAYTIME")


def recognises(text: Text) -> bool:
    return any(_START.match(line) for line in text.lines[:40])


def read(text: Text, options: ImportOptions) -> Findings:
    findings, sweeps = Findings(), split_sweeps(text)
    moments: list[list[Sweep]] = []
    noise: dict[int, list[Sweep]] = {}
    for sweep in sweeps:
        if sweep.word("SWEEP_IS_NOISE").upper() in ("1", "TRUE", "YES"):
            noise.setdefault(sweep.sounding, []).append(sweep)
        elif moment := next(
            (earlier for earlier in moments[-50:] if _same_moment(earlier[0], sweep)), None
        ):
            moment.append(sweep)
        else:
            moments.append([sweep])
    if not moments:
        raise InputError("it holds no sweep with the transmitter on.")

    transients = [sweep for moment in moments for sweep in moment if "TIME" in sweep.headings]
    findings.signed = sweeps[0].word("USF_WRITER_PROGRAM") == "emweb"
    error_units = _error_units(transients, options, findings)
    for moment in moments:
        first = moment[0]
        name, subject = (
            tidy(first.word("SOUNDING_NAME") or text.stem) or "Station",
            f"line {first.line}",
        )
        if not first.word("SOUNDING_NAME") and sweeps[-1].sounding > sweeps[0].sounding:
            name = tidy(f"{name} {first.word('SOUNDING_NUMBER')}")
        position = _position(first, options, findings)
        if "TIME" not in first.headings:
            findings.add(
                DcSounding(station=name, columns=_readings(first, findings)), position, subject
            )
            continue
        time, values = usf_timing.timing_of(first, options, findings)
        system = validate(TemSystem, values | _layout(first, options, findings), subject)
        quiet = noise.get(first.sounding, [])
        columns = {"time": time} | _stack(moment, quiet, system, error_units, options, findings)
        findings.add(TemSounding(station=name, columns=columns, system=system), position, subject)
    _report_unused(sweeps, findings)
    timing.review(findings, options)
    return findings


def _report_unused(sweeps: list[Sweep], findings: Findings) -> None:
    asked = {name for sweep in sweeps for name in sweep.asked}

    def unread(names: set[str]) -> list[str]:
        return [name for name in names - asked if not _BOOKKEEPING.fullmatch(name)]

    list_unused(
        findings,
        columns=unread({heading for sweep in sweeps for heading in sweep.headings}),
        header_values=unread({key for sweep in sweeps for key in sweep.header}),
    )


def _same_moment(first: Sweep, other: Sweep) -> bool:
    current = abs(first.number("CURRENT"))
    return (
        first.sounding == other.sounding
        and "TIME" in first.headings
        and all(
            first.header.get(key, ("",))[0] == other.header.get(key, ("",))[0]
            for key in _SAME_MOMENT
        )
        and np.array_equal(usf_timing.times(first), usf_timing.times(other))
        and abs(abs(other.number("CURRENT")) - current) <= 0.2 * current
        and abs(other.number("RAMP_TIME") - first.number("RAMP_TIME"))
        <= 0.2 * first.number("RAMP_TIME")
    )


def _metres(sweep: Sweep) -> float:
    unit = sweep.word("LENGTH_UNITS").upper()
    if unit[:1] not in ("", "M", "F"):
        raise LineError(
            sweep.header["LENGTH_UNITS"][1], f"the length unit {quoted(unit)} is unknown."
        )
    return 0.3048 if unit.startswith("F") else 1.0


def _layout(sweep: Sweep, options: ImportOptions, findings: Findings) -> Document:
    sides = [side * _metres(sweep) for side in sweep.numbers("LOOP_SIZE")[:2]]
    radius = sweep.number("LOOP_RADIUS") * _metres(sweep)
    if not (any(sides) or radius or options.loop_side):
        raise LineError(sweep.line, "/LOOP_SIZE is missing. Give the loop side (option loop_side).")
    offset = [coordinate * _metres(sweep) for coordinate in sweep.numbers("COIL_LOCATION")[:2]]
    array = sweep.word("ARRAY").upper()
    coincident = re.search("COINCIDENT|SINGLE", array or (options.receiver or "").upper())
    if not offset and options.receiver_offset:
        offset = [options.receiver_offset, 0.0]
    elif not offset and re.search("FIXED|OFFSET|SEPARATE|SLINGRAM", array):
        findings.assumed.append(
            "There is no COIL_LOCATION; the receiver is taken as central (option receiver_offset)."
        )

    side = sides if len(set(sides)) == 2 else next(filter(None, sides), options.loop_side)
    return {
        **({"loop_radius": radius} if radius else {"loop_side": side}),
        "receiver": "coincident" if coincident else offset if any(offset) else "central",
    }


def _scale(
    sweep: Sweep, system: TemSystem, current: float, options: ImportOptions, findings: Findings
) -> float:
    """Return the factor from the sweep's unit to V/(A m²)."""
    written = sweep.word("VOLTAGE_UNITS") or options.voltage_unit
    if not written:
        findings.assumed.append(
            "No VOLTAGE_UNITS are stated; taken as V/(A·m²) (option voltage_unit)."
        )
    unit = units.transient_unit(written or "V/AM2")
    if not unit:
        line = sweep.header["VOLTAGE_UNITS"][1]
        raise LineError(
            line, f"the voltage unit {quoted(written or '')} is unknown. Use V/AM2, V/AMP or V."
        )
    turns = sweep.number("LOOP_TURNS") or options.loop_turns or 1.0
    current = abs(current or options.current or 0.0)
    if not (unit.per_ampere or current):
        raise LineError(sweep.line, f"voltages in {written} need the /CURRENT (option current).")
    own_area = system.loop_area * turns if system.receiver == "coincident" else 0.0
    area = sweep.number("COIL_SIZE") * _metres(sweep) ** 2 or options.receiver_area or own_area
    if area <= 0 and not unit.per_receiver_area:
        raise LineError(
            sweep.line,
            f"voltages in {written} need the receiver's /COIL_SIZE (option receiver_area).",
        )
    return to_si(unit, system, current, turns, area, findings)


def _voltage(sweep: Sweep) -> Floats:
    voltage = sweep.column("VOLTAGE")
    if voltage is None:
        raise LineError(sweep.line, "the table has no VOLTAGE column.")
    return voltage


def _error_units(
    sweeps: list[Sweep], options: ImportOptions, findings: Findings
) -> dict[str, deviations.ErrorUnit]:
    """Return what each column of errors holds. Writers differ, so the values decide."""
    found: dict[str, deviations.ErrorUnit] = {}
    for heading, relative in _ERRORS.items():
        pairs = [
            (errors, _voltage(sweep))
            for sweep in sweeps
            if (errors := sweep.column(heading)) is not None
        ]
        if pairs and findings.signed:  # Our own export.
            found[heading] = options.error_unit or "absolute"
        elif pairs:
            errors, voltages = np.hstack(pairs)
            found[heading] = deviations.error_unit(
                heading, errors, voltages, options, findings, relative
            )
    return found


def _errors(sweep: Sweep, error_units: dict[str, deviations.ErrorUnit]) -> Floats:
    for heading, unit in error_units.items():
        if (errors := sweep.column(heading)) is not None:
            return deviations.absolute(errors, _voltage(sweep), unit)
    return np.full(len(sweep.rows), np.nan)


def _stack(
    moment: list[Sweep],
    noise: list[Sweep],
    system: TemSystem,
    error_units: dict[str, deviations.ErrorUnit],
    options: ImportOptions,
    findings: Findings,
) -> dict[str, Floats]:
    """Average the sweeps. Errors come from the file, their scatter, or else the noise sweeps."""
    first, time = moment[0], usf_timing.times(moment[0])
    scales = np.array(
        [[_scale(sweep, system, sweep.number("CURRENT"), options, findings)] for sweep in moment]
    )
    flags = [sweep.column("QUALITY", "MASK") for sweep in moment]
    columns = deviations.stack(
        scales * [_voltage(sweep) for sweep in moment],
        scales * [_errors(sweep, error_units) for sweep in moment],
        np.array([np.ones(len(time)) if flag is None else flag != 0 for flag in flags], bool),
    )
    if len(moment) > 1:
        findings.assumed.append(
            "Sweeps of one moment are averaged; their scatter gives the errors."
        )
    noise = [
        noise_sweep for noise_sweep in noise if np.array_equal(usf_timing.times(noise_sweep), time)
    ]
    if noise and np.isnan(columns["error"]).all():
        findings.assumed.append("The errors come from the noise sweeps.")
        scale = _scale(noise[0], system, first.number("CURRENT"), options, findings)
        power = np.mean(
            [np.nan_to_num(_voltage(noise_sweep)) ** 2 for noise_sweep in noise], axis=0
        )
        columns["error"] = abs(scale) * np.sqrt(
            np.convolve(np.pad(power, 2, "edge"), np.full(5, 0.2), "valid")
        )
    return columns


def _readings(sweep: Sweep, findings: Findings) -> dict[str, Floats]:
    """Return the columns of a DC sounding. SPACING is a for Wenner, and otherwise AB/2."""
    array, resistivity = sweep.word("ARRAY").upper(), sweep.column("RESISTIVITY", "RHO")
    if resistivity is None or not re.fullmatch("SCHLUMBERGER|WENNER|DIPOLE.DIPOLE", array):
        raise LineError(
            sweep.line,
            "a DC sounding needs RESISTIVITY, and the /ARRAY Schlumberger, Wenner or "
            "dipole-dipole.",
        )
    spacings, dipole = sweep.column("SPACING"), sweep.column("MN")
    assert spacings is not None
    spacing, columns = spacings * _metres(sweep), {"rho": resistivity}
    if array == "WENNER":
        columns |= {"ab2": 1.5 * spacing, "mn2": spacing / 2}
    elif array == "SCHLUMBERGER":
        findings.assumed.append("SPACING is AB/2, and MN the whole potential dipole.")
        columns |= {
            "ab2": spacing,
            "mn2": np.nan * spacing if dipole is None else dipole * _metres(sweep) / 2,
        }
    else:
        length = np.full(len(spacings), sweep.number("DIPOLE_LENGTH") * _metres(sweep))
        findings.assumed.append("SPACING is n, in units of /DIPOLE_LENGTH.")
        columns |= {"ab2": length / 2, "mn2": length / 2, "separation": (spacings + 1) * length}
    if (bars := sweep.column("ERROR_BAR")) is not None:
        findings.assumed.append("ERROR_BAR is a percentage of the resistivity.")
        columns["error"] = abs(bars * resistivity) / 100
    if (mask := sweep.column("MASK", "QUALITY")) is not None and (mask == 0).any():
        columns["quality"] = (mask != 0).astype(float)
    return {name: columns[name] for name in DcSounding.column_names if name in columns}


def _position(sweep: Sweep, options: ImportOptions, findings: Findings) -> Position:
    x, y, z = [*sweep.numbers("LOCATION"), 0.0, 0.0, 0.0][:3]
    if not (x or y):
        local = bool(sweep.numbers("LOCATION")) and not (
            sweep.word("EPSG").strip("0") or options.crs
        )
        return Position(elevation=z * _metres(sweep) or None, zeroed=local)
    try:
        stated = sweep.word("EPSG").strip("0")
        crs = crs_code(sweep.word("EPSG")) if stated else options.crs or ""
        if not crs:
            findings.assumed.append(
                "LOCATION is easting and northing in the survey's grid (option crs)."
            )
            x, y = x * _metres(sweep), y * _metres(sweep)
        return gridded(x, y, crs).overlaid(Position(elevation=z * _metres(sweep)))
    except InputError as error:
        raise LineError(sweep.header["LOCATION"][1], str(error)) from None
