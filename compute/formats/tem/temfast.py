"""Text exports of the TEM-FAST 48: one or many soundings, in µs and V/A."""

import re

import numpy as np

from compute.constants import Floats
from compute.data.names import tidy
from compute.data.positions import Position, gridded
from compute.data.soundings import TemSounding
from compute.data.tem_system import TemSystem
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, Text, number, quoted, to_number
from compute.formats.unused import list_unused

_START = re.compile(r"\W*TEM-?FAST\b", re.I)
_HEADINGS = re.compile(r"\W*Channel\W+Time\W+E/I", re.I)
_GAP = r"[\s;,\"]*"
_VALUE = r"([^\s;\"]*?)(?=[\s;\"]|,(?!\d)|$)"
# The voltages are per ampere, stacked and free of the gain already.
_UNUSED = re.compile(r"(?<![\w/])(Place(?=:)|Comments(?=:)|Stacks|I(?=\s*=)|AMPLIFI?ER)", re.I)
_GATES_OF_FIRST_RANGE = 16  # Each further time range adds four.
# Pulse and pause together in ms, by time range, with the 50 Hz filter. The pulse takes three
# quarters. From the instrument's table, as in the code of Aigner et al. (2024).
_CYCLES = (0.3125, 0.625, 1.25, 2.5, 5.0, 10.0, 30.0, 50.0, 90.0)

Lines = list[tuple[int, str]]


def recognises(text: Text) -> bool:
    start = text.lines[:40]
    return any(map(_HEADINGS.match, start)) or bool(_START.match(start[0]) and "HPC" in start[0])


def read(text: Text, options: ImportOptions) -> Findings:
    findings = Findings()
    soundings: list[tuple[Lines, Lines]] = [([], [])]
    in_table = False
    for line, content in enumerate(text.lines, 1):
        if not content.strip(' \t;,"'):
            continue
        if in_table and re.match(r"\W*(TEM-?FAST|Place:|#Set)", content, re.I):
            soundings.append(([], []))
            in_table = False
        soundings[-1][in_table].append((line, content))
        in_table = in_table or bool(_HEADINGS.match(content))
    # One loop that both sends and receives has no leads to swap.
    findings.signed = True
    for header, rows in soundings:
        _add_sounding(text, header, rows, options, findings)
    headers = (content for header, _ in soundings for _, content in header)
    list_unused(
        findings, header_values={name for line in headers for name in _UNUSED.findall(line)}
    )
    return findings


def _field(header: Lines, pattern: str, what: str) -> float | None:
    for line, content in header:
        # Free text may mention anything.
        if not re.match(r"\W*(Comments|Place|#Set)", content, re.I) and (
            match := re.search(pattern + _GAP + _VALUE, content, re.I)
        ):
            return number(match[1], line, what)
    return None


def _add_sounding(
    text: Text, header: Lines, rows: Lines, options: ImportOptions, findings: Findings
) -> None:
    start = header[0][0]
    if not rows:
        raise LineError(start, "this sounding has no gates. The file may be cut short.")
    names = (re.match(r"\W*#Set(.*)", content, re.I) for _, content in header)
    name = next((tidy(match[1].strip(' \t;,"')) for match in names if match), "") or tidy(text.stem)
    side = _field(header, r"T-LOOP\s*\(m\)", "T-LOOP") or options.loop_side
    if not side:
        raise LineError(start, "the header has no T-LOOP. Give the loop side (option loop_side).")
    receiver_side = _field(header, r"R-LOOP\s*\(m\)", "R-LOOP") or side
    # The instrument's own resistivities show that TURN is the product for both loops.
    turns = _field(header, r"TURN\s*=", "TURN") or 1.0
    if min(receiver_side, turns) < 1e-3 or max(receiver_side, turns) > 1e6:
        raise LineError(start, "R-LOOP and TURN must be positive, and of a likely size.")

    time, voltage, error, stated = _gates(rows, findings)
    expected = _field(header, "Time-Range", "Time-Range")
    if expected and len(time) < _GATES_OF_FIRST_RANGE + 4 * (expected - 1):
        findings.warnings.append(
            f"{name} has fewer gates than its time range; it may be cut short."
        )
    ramp = options.ramp or 0.0
    if options.ramp is None:
        findings.assumed.append(
            "TEM-FAST files state no turn-off ramp; an instant turn-off is assumed (option ramp)."
        )
    coincident = abs(receiver_side / side - 1) < 0.05
    if not coincident:
        findings.signed = False
        findings.assumed.append("The receiver loop is modelled as a point in the centre.")
    system = {
        "loop_side": side,
        "receiver": "coincident" if coincident else "central",
        "ramp": ramp,
        "base_frequency": options.base_frequency,
        "on_time": options.on_time
        or (None if options.base_frequency else _pulse(header, expected, time[-1] / 1e6, findings)),
        # Gates within twice the stated dead time still feel the ramp and the receiver.
        "dead_time": 2e-6 * (_field(header, r"deff\s*=", "deff") or 0.0),
        "delay": -ramp if options.time_zero == "ramp-start" else 0.0,
    }
    blank = np.where(voltage == 0, np.nan, 1 / (receiver_side**2 * turns))
    sounding = TemSounding(
        station=name or "Station",
        columns={"time": time / 1e6, "voltage": voltage * blank, "error": abs(error) * blank},
        system=validate(TemSystem, system, f"line {start}"),
    )
    findings.add(sounding, _position(header, options, findings), f"line {start}")
    _compare_resistivities(sounding, stated, findings)


def _pulse(
    header: Lines, time_range: float | None, last: float, findings: Findings
) -> float | None:
    """Return the length in s of the pulse that the settings fix, if the `last` gate suits them."""
    stated = re.search(r"FILTR\s*=\W*([56]0)", " ".join(content for _, content in header), re.I)
    if time_range is None or time_range not in range(1, len(_CYCLES) + 1) or not stated:
        return None
    cycle = _CYCLES[int(time_range) - 1] / 1e3 * 50 / int(stated[1])
    if last > cycle / 4:
        return None
    findings.assumed.append(
        "The pulse is as long as Time-Range and FILTR make it. Earlier pulses are not modelled "
        "(option on_time)."
    )
    return 0.75 * cycle


def _gates(rows: Lines, findings: Findings) -> Floats:
    """Return time, voltage, error and the instrument's apparent resistivity, as four rows."""
    gates: list[list[float]] = []
    for line, content in rows:
        words = re.findall(r'[^\s;,"]+' if "." in content else r'[^\s;"]+', content)
        if not words:
            continue
        if gates and not re.match(r"[+-]?\d", words[0]) and len(words) != 5:
            findings.assumed.append(f"Line {line} is taken as a note: {quoted(content)}.")
            continue
        if len(words) != 5:
            raise LineError(
                line, f"a gate has 5 values (channel, time, E/I, error, ρ), but here {len(words)}."
            )
        named = zip(words[1:4], ("the time", "E/I", "the error"), strict=True)
        gates.append(
            [*(number(word, line, what) for word, what in named), to_number(words[4]) or np.nan]
        )
        if gates[-1][0] <= (gates[-2][0] if len(gates) > 1 else 0):
            raise LineError(line, f"the time {words[1]} does not come after the one before.")
    return np.array(gates, float).T


def _compare_resistivities(sounding: TemSounding, stated: Floats, findings: Findings) -> None:
    ours = sounding.apparent_resistivity(sounding.columns["time"], sounding.columns["voltage"])
    ratio = (abs(stated) / ours)[(ours > 0) & np.isfinite(stated)]
    if len(ratio) and abs(np.median(ratio) - 1) > 0.1:
        findings.warnings.append(
            f"The resistivities listed for {sounding.station} are {np.median(ratio):.2f} times "
            "those that its loop sizes and turns give. Check the header."
        )


def _position(header: Lines, options: ImportOptions, findings: Findings) -> Position:
    location = [
        (line, content) for line, content in header if re.match(r"\W*Location", content, re.I)
    ]
    x, y, z = (_field(location, rf"\b{axis}\s*=", axis) or 0.0 for axis in "xyz")
    if not (x or y):
        return Position(elevation=z or None, zeroed=bool(location) and not options.crs)
    findings.assumed.append("Location x is the easting and y the northing, in metres (option crs).")
    try:
        return gridded(x, y, options.crs or "").overlaid(Position(elevation=z))
    except InputError as error:
        raise LineError(location[0][0], str(error)) from None
