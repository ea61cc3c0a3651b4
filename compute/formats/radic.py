"""Result files of the Radic SIP256: a block of frequencies for each reading and remote unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.names import tidy
from compute.data.positions import Position
from compute.data.spectra import Cell, Spectrum
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables.spectra import MILLIRADIANS, reversed_readings
from compute.formats.text import LineError, Text, quoted, to_number

_START = re.compile(r"\W*\[Messdaten SIP256", re.I)
_READING = re.compile(r"\s*Reading:\s*(\d+)")
_UNIT = re.compile(r"\s*Remote Unit:\s*(\d+)")
_HEADINGS = re.compile(r"\s*Freq\S*\s*/Hz\s+\S+?\s*/(\S+)\s+\S+?\s*/(\S+)\s+\S+?\s*/%\s+\S+?\s*/")
# The first five columns have five decimals, and touch where a number fills its width.
_NUMBER = re.compile(r"\s*(-?\d+[.,](?:\d{5}(?=\d+[.,])|\d+(?:E[+-]\d+)?)|NaN|-?Inf)", re.I)
_NO_DATE = re.compile(r"[/.]\s*1904\s*$")  # The zero of the instrument's clock.


@dataclass
class _Block:
    """`rows` hold the frequency, the resistivity, the phase, and the errors of both."""

    name: str
    line: int
    magnitude_unit: str
    phase_unit: str
    rows: list[list[float]] = field(default_factory=list)
    placeholders: int = 0


def recognises(text: Text) -> bool:
    return any(map(_START.match, text.lines[:5000]))


def read(text: Text, options: ImportOptions) -> Findings:
    """Return a spectrum for each block that holds measurements."""
    findings, blocks = Findings(), list(_blocks(text))
    for block in blocks:
        values = np.array(block.rows).reshape(-1, 5).T
        if np.isfinite(values[1]).any():
            spectrum = Spectrum(
                station=tidy(f"{text.stem[:80]} {block.name}"),
                columns=_columns(block, values, options, findings),
                system=Cell(),
            )
            findings.add(spectrum, Position(), f"the block from line {block.line}")
    if not findings.soundings:
        raise InputError("no remote unit holds a measurement.")
    findings.assumed += [
        "Each spectrum is named by its reading and its remote unit.",
        "The resistivities hold the listed K already. The layout, currents, calibration marks "
        "and times are not used.",
    ]
    if any(block.placeholders for block in blocks):
        findings.assumed.append("Rows dated 1904 are no field readings, and are left out.")
    if any(block.rows and np.isnan([row[1] for row in block.rows]).all() for block in blocks):
        findings.assumed.append("Remote units without any value are left out.")
    if options.phase_sign is None:
        findings.assumed.append("Phases keep their sign (option phase_sign).")
    return findings


def _blocks(text: Text) -> Iterator[_Block]:
    start = next(index for index, line in enumerate(text.lines) if _START.match(line)) + 1
    reading = unit = ""
    block = None
    for line, content in enumerate(text.lines[start:], start + 1):
        if match := _READING.match(content):
            reading = match[1]
        elif match := _UNIT.match(content):
            unit = match[1]
        elif match := _HEADINGS.match(content):
            block = _Block(f"{reading}.{unit}", line, units.plain(match[1]), match[2])
            yield block
        elif not re.search(r"\w", content):
            continue
        elif block is None or block.name != f"{reading}.{unit}":
            raise LineError(line, f"{quoted(content)} stands where headings are expected.")
        elif _NO_DATE.search(content):
            block.placeholders += 1
        else:
            block.rows.append(_row(content, line))


def _row(content: str, line: int) -> list[float]:
    values, position = [], 0
    for _ in range(5):
        if not (match := _NUMBER.match(content, position)):
            raise LineError(line, f"{quoted(content[position:])} should start with a number.")
        value, position = to_number(match[1]), match.end()
        values.append(np.nan if value is None else value)
    return values


def _columns(
    block: _Block, values: Floats, options: ImportOptions, findings: Findings
) -> dict[str, Floats]:
    # The degree sign is one byte, which a wrong code page turns into any other character.
    angle = units.plain(block.phase_unit) if block.phase_unit.isascii() else "deg"
    angle = options.phase_unit or angle
    if angle not in MILLIRADIANS:
        raise LineError(
            block.line,
            f"the phase's unit {quoted(block.phase_unit)} is unknown (option phase_unit).",
        )
    if block.magnitude_unit not in units.OHM_METRES:
        raise LineError(block.line, f"the unit {quoted(block.magnitude_unit)} is no resistivity's.")
    frequency, listed, phase, percent, phase_error = values
    magnitude = np.where(listed == 0, np.nan, abs(listed)) * units.OHM_METRES[block.magnitude_unit]
    return {
        "frequency": frequency,
        "magnitude": magnitude,
        "phase": phase * MILLIRADIANS[angle] * (-1 if options.phase_sign == "positive" else 1),
        "magnitude_error": magnitude * abs(percent) / 100,
        "phase_error": abs(phase_error) * MILLIRADIANS[angle],
        "quality": np.where(reversed_readings(listed, findings), 0.0, 1.0),
    }
