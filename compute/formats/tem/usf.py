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
from compute.formats.tem.transients import NO_RAMP, to_si, upright
from compute.formats.tem.usf_sweeps import Sweep, split_sweeps
from compute.formats.text import LineError, Text, quoted

_START = re.compile(r"\s*(//\s*USF|/+\s*(SOUNDINGS?(_NAME)?|SWEEP_NUMBER|ARRAY)\s*:)", re.I)
_SAME_MOMENT = (
    *("CHANNEL", "FREQUENCY", "COIL_SIZE", "COIL_LOCATION", "LOOP_SIZE", "LOW_PASS"),
    *("TIME_DELAY", "FIELD_SHIFT_FACTOR"),
)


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
        system = validate(TemSystem, _system(first, options, findings), subject)
        columns = _stack(moment, noise.get(first.sounding, []), system, options, findings)
        findings.add(TemSounding(station=name, columns=columns, system=system), position, subject)
    return findings


def _time(sweep: Sweep) -> Floats:
    unit, time = units.plain(sweep.word("TIME_UNITS")) or "s", sweep.column("TIME")
    if unit not in units.SECONDS:
        raise LineError(sweep.header["TIME_UNITS"][1], f"the time unit {quoted(unit)} is unknown.")
    return np.empty(0) if time is None else time * units.SECONDS[unit]


def _same_moment(first: Sweep, other: Sweep) -> bool:
    current = abs(first.number("CURRENT"))
    return (
        first.sounding == other.sounding
        and "TIME" in first.headings
        and all(first.word(key) == other.word(key) for key in _SAME_MOMENT)
        and np.array_equal(_time(first), _time(other))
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


def _system(sweep: Sweep, options: ImportOptions, findings: Findings) -> Document:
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

    ramp = sweep.number("RAMP_TIME") or options.ramp or 0.0
    if not ramp and options.ramp is None:
        findings.warnings.append(NO_RAMP)
    walktem = "WALKTEM" in sweep.word("USF_WRITER_PROGRAM").upper() or sweep.numbers(
        "TX_TURNONTIME"
    )
    from_start = options.time_zero == "ramp-start" if options.time_zero else walktem
    if ramp and not options.time_zero:
        origin = "start" if from_start else "end"
        findings.assumed.append(f"Times count from the {origin} of the ramp (option time_zero).")
    delay, factor = sweep.number("TIME_DELAY"), sweep.number("FIELD_SHIFT_FACTOR") or 1.0
    if delay or factor != 1:
        findings.assumed.append(
            "Values are kept as listed. In modelling, TIME_DELAY is added to the times and "
            "FIELD_SHIFT_FACTOR multiplies the voltages."
        )

    filters, frequency = (
        sweep.numbers("LOW_PASS"),
        sweep.number("FREQUENCY") or options.base_frequency or 0.0,
    )
    on_time, widths = abs(sweep.number("TX_TURNONTIME")), sweep.column("WIDTH")
    side = sides if len(set(sides)) == 2 else next(filter(None, sides), options.loop_side)
    seconds = units.SECONDS.get(units.plain(sweep.word("TIME_UNITS")), 1.0)
    return {
        **({"loop_radius": radius} if radius else {"loop_side": side}),
        "receiver": "coincident" if coincident else offset if any(offset) else "central",
        "ramp": ramp,
        "delay": delay - (ramp if from_start else 0.0),
        "dead_time": max(sweep.number("RX_FRONTGATE"), 0.0),
        "calibration": factor,
        "gate_width": None if widths is None else np.nan_to_num(widths * seconds).tolist(),
        "low_pass": [
            {"cutoff": cutoff, "order": order}
            for cutoff, order in zip(filters[::2], [*filters[1::2], 1], strict=False)
            if cutoff and order
        ],
        "base_frequency": frequency or None,
        "on_time": on_time if 0 < on_time * frequency < 0.5 else None,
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


def _stack(
    moment: list[Sweep],
    noise: list[Sweep],
    system: TemSystem,
    options: ImportOptions,
    findings: Findings,
) -> dict[str, Floats]:
    """Average the sweeps. Errors come from the file, their scatter, or else the noise sweeps."""
    first, time = moment[0], _time(moment[0])
    scales = np.array(
        [
            [_scale(one_sweep, system, one_sweep.number("CURRENT"), options, findings)]
            for one_sweep in moment
        ]
    )
    voltage = np.ma.masked_invalid(np.array([_voltage(one_sweep) for one_sweep in moment]) * scales)
    flags = [one_sweep.column("QUALITY", "MASK") for one_sweep in moment]
    good = np.array([np.ones(len(time)) if flag is None else flag != 0 for flag in flags], bool)
    voltage[~good & good.any(axis=0)] = np.ma.masked
    count = np.maximum(voltage.count(axis=0), 1)
    mean = voltage.mean(axis=0).filled(np.nan)

    error = np.full(len(time), np.nan)
    if len(moment) > 1:
        findings.assumed.append(
            "Sweeps of one moment are averaged; their scatter gives the errors."
        )
        error = voltage.std(axis=0, ddof=1).filled(np.nan) / np.sqrt(count)
    if (stated := first.column("ERROR_BAR", "ERROR")) is not None:
        error = np.fmax(
            error, abs(_error_bars(stated, _voltage(first), findings) * scales[0] / np.sqrt(count))
        )
    elif (stated := first.column("ST_DEV", "STD")) is not None:
        findings.assumed.append("ST_DEV is taken as a fraction of the voltage.")
        error = np.fmax(error, abs(stated * mean / np.sqrt(count)))
    noise = [noise_sweep for noise_sweep in noise if np.array_equal(_time(noise_sweep), time)]
    if noise and np.isnan(error).all():
        findings.assumed.append("The errors come from the noise sweeps.")
        scale = _scale(noise[0], system, first.number("CURRENT"), options, findings)
        power = np.mean(
            [np.nan_to_num(_voltage(noise_sweep)) ** 2 for noise_sweep in noise], axis=0
        )
        error = abs(scale) * np.sqrt(
            np.convolve(np.pad(power, 2, "edge"), np.full(5, 0.2), "valid")
        )

    columns = {"time": time, "voltage": upright(mean, system, findings), "error": error}
    return columns if good.all() else columns | {"quality": good.any(axis=0).astype(float)}


def _error_bars(bars: Floats, values: Floats, findings: Findings) -> Floats:
    """Return absolute errors. Some writers give percentages, which dwarf the strongest values."""
    known = np.flatnonzero(np.isfinite(bars + values) & (bars > 0))
    strongest = known[np.argsort(-abs(values[known]))[:5]]
    if (
        len(known)
        and np.median(bars[strongest] / abs(values[strongest])) > 0.5
        and np.median(bars[known]) > 0.01
    ):
        findings.assumed.append("ERROR_BAR is taken as a percentage of the value.")
        return bars * abs(values) / 100
    return bars


def _readings(sweep: Sweep, findings: Findings) -> dict[str, Floats]:
    """Return the columns of a DC sounding. SPACING is a for Wenner, and otherwise AB/2."""
    array, resistivity = sweep.word("ARRAY").upper(), sweep.column("RESISTIVITY", "RHO")
    if resistivity is None or not re.fullmatch("SCHLUMBERGER|WENNER|DIPOLE.DIPOLE", array):
        raise LineError(
            sweep.line,
            "a DC sounding needs RESISTIVITY, and the /ARRAY Schlumberger, Wenner or "
            "dipole-dipole.",
        )
    listed, dipole = sweep.column("SPACING"), sweep.column("MN")
    assert listed is not None
    spacing, columns = listed * _metres(sweep), {"rho": resistivity}
    if array == "WENNER":
        columns |= {"ab2": 1.5 * spacing, "mn2": spacing / 2}
    elif array == "SCHLUMBERGER":
        findings.assumed.append("SPACING is AB/2, and MN the whole potential dipole.")
        columns |= {
            "ab2": spacing,
            "mn2": np.nan * spacing if dipole is None else dipole * _metres(sweep) / 2,
        }
    else:
        length = np.full(len(listed), sweep.number("DIPOLE_LENGTH") * _metres(sweep))
        findings.assumed.append("SPACING is n, in units of /DIPOLE_LENGTH.")
        columns |= {"ab2": length / 2, "mn2": length / 2, "separation": (listed + 1) * length}
    if (bars := sweep.column("ERROR_BAR")) is not None:
        findings.assumed.append("ERROR_BAR is a percentage of the resistivity.")
        columns["error"] = abs(bars * resistivity) / 100
    if (mask := sweep.column("MASK", "QUALITY")) is not None and (mask == 0).any():
        columns["quality"] = (mask != 0).astype(float)
    return {name: columns[name] for name in DcSounding.column_names if name in columns}


def _position(sweep: Sweep, options: ImportOptions, findings: Findings) -> Position:
    x, y, z = [*sweep.numbers("LOCATION"), 0.0, 0.0, 0.0][:3]
    if not (x or y):
        return Position(elevation=z * _metres(sweep) or None)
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
