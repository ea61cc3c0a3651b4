"""The Z files of EMTF (.zss, .zrr, .zmm): transfer functions with their error covariances."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.positions import Position, geographic
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.mt import conventions
from compute.formats.mt.impedance import add_sounding, impedance_columns, tipper_columns
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, Text, number, numbers_in, quoted, to_number

_COUNTS = re.compile(r"number\s+of\s+channels\D*(\d+)\D+?(\d+)", re.I)
_CHANNEL = re.compile(r"\s*\d+\s+(-?[\d.,]+)\s+(-?[\d.,]+)\s.*?([EH][XYZ])\w*\s*", re.I)
_PERIOD = re.compile(r"\s*period\s*:\s*(\S*)", re.I)
_TITLES = {"transfer": "values", "inverse": "signal", "residual": "residual"}


@dataclass
class _Period:
    seconds: float
    line: int
    numbers: dict[str, list[float]] = field(default_factory=dict)

    def complexes(self, title: str, count: int) -> Complexes:
        listed = self.numbers.get(title, [np.nan] * 2 * count if title != "values" else [])
        if len(listed) != 2 * count:
            raise LineError(
                self.line,
                f"this period has {len(listed)} numbers where {2 * count} belong. "
                "The file may be cut short.",
            )
        return np.where(np.abs(listed) < 1e30, listed, np.nan).view(complex)

    def hermitian(self, title: str, size: int) -> Complexes:
        """Return a matrix that is listed as its lower triangle."""
        lower = np.zeros((size, size), complex)
        lower[np.tril_indices(size)] = self.complexes(title, size * (size + 1) // 2)
        return lower + np.tril(lower, -1).conj().T


def recognises(text: Text) -> bool:
    start = text.lines[:100]
    return any(_COUNTS.search(line[:200]) for line in start) and any(map(_PERIOD.match, start))


def read(text: Text, options: ImportOptions) -> Findings:
    findings = Findings()
    first = next(index for index, line in enumerate(text.lines) if _PERIOD.match(line))
    header = [(line, content[:200]) for line, content in enumerate(text.lines[:first], 1)]
    channels = [
        (match[3].lower(), number(match[1], line, "the orientation"))
        for line, content in header
        if (match := _CHANNEL.fullmatch(content))
    ]
    line, counts = next(
        ((n, m) for n, line_text in header if (m := _COUNTS.search(line_text))), (1, None)
    )
    names = [name for name, _ in channels]
    if (
        not counts
        or int(counts[1]) != len(names)
        or sorted(names[:2]) != ["hx", "hy"]
        or len(names) < 3
    ):
        raise LineError(line, "the channels must be listed as announced, with Hx and Hy first.")
    periods = _periods(text, first)
    if len(periods) < int(counts[2]):
        raise LineError(
            line,
            f"{counts[2]} periods are announced, but {len(periods)} follow. The file may "
            "be cut short.",
        )
    if len(set(names)) < len(names):
        findings.warnings.append("Of channels that are listed twice, only the first is used.")

    outputs = len(names) - 2
    values = np.array(
        [period.complexes("values", 2 * outputs).reshape(-1, 2) for period in periods]
    )
    signal = np.array([period.hermitian("signal", 2) for period in periods])
    residual = np.array([period.hermitian("residual", outputs) for period in periods])
    north = dict(channels[:2])["hx"]
    to_inputs, to_outputs = _to_frame(channels, north, line, findings)
    values = to_outputs @ values @ to_inputs
    signal = np.einsum("ia,fij,ja->fa", to_inputs, signal, to_inputs).real
    residual = np.einsum("ai,fij,aj->fa", to_outputs, residual, to_outputs).real
    errors = np.sqrt(abs(residual[:, :, None] * signal[:, None, :]))

    name, position = _site(header)
    stated = _conventions(header, options, findings)
    _check_tilts(header, findings)
    frequency = 1 / np.array([period.seconds for period in periods])
    columns = {"frequency": frequency, "rotation": np.full(len(periods), north)}
    for output in {"ex", "ey", "hz"} & set(names[2:]):
        for column, axis in enumerate("xy"):
            own = np.s_[:, names[2:].index(output), column]
            if output == "hz":
                columns |= tipper_columns(axis, values[own], errors[own])
            else:
                columns |= impedance_columns(output[1] + axis, frequency, values[own], errors[own])
    findings.assumed.append("Z files are read in (mV/km)/nT.")
    add_sounding(findings, text, name, columns, position, options, stated)
    return findings


def _conventions(
    header: list[tuple[int, str]], options: ImportOptions, findings: Findings
) -> conventions.Conventions:
    """Orientations count from magnetic north, unless their heading says otherwise."""
    stated = conventions.stated_in(header, options, findings)
    geographic_north = stated.magnetic is False or any(
        re.search(r"orientations.*(geographic|true north)", content, re.I) for _, content in header
    )
    stated = replace(stated, magnetic=not geographic_north, by_definition=True)
    for line, content in header:
        match = re.match(r"(?:\s*coordinate.*?|\s*)declination\s*[:=]?(.*)", content, re.I)
        if match and (written := match[1].strip(" *\t")) and written.lower() != "nan":
            angle = conventions.declination_of(written)
            if angle is None and options.declination is None:
                raise LineError(
                    line, f"the declination {quoted(written)} is no angle (option declination)."
                )
            stated = replace(stated, declination=angle)
    return stated


def _check_tilts(header: list[tuple[int, str]], findings: Findings) -> None:
    for match in filter(None, (_CHANNEL.fullmatch(content) for _, content in header)):
        tilt = to_number(match[2]) or 0.0
        if tilt and not (match[3].lower() == "hz" and tilt == 90):
            findings.warnings.append(f"The tilt of {match[3]}, {tilt:g}°, is not used.")


def _periods(text: Text, first: int) -> list[_Period]:
    periods: list[_Period] = []
    title = ""
    for line, content in enumerate(text.lines[first:], first + 1):
        word = "".join(content.lower().split()[:1])
        if match := _PERIOD.match(content):
            periods.append(_Period(number(match[1], line, "the period"), line))
            title = ""
            if not 1e-9 <= periods[-1].seconds <= 1e9:
                raise LineError(line, f"the period {match[1]} is out of range.")
        elif word in _TITLES:
            title = _TITLES[word]
        elif title and word and (word == "nan" or not word[0].isalpha()) and word[0] != "#":
            periods[-1].numbers.setdefault(title, []).extend(numbers_in(content, line))
    if periods[0].numbers.keys() - periods[-1].numbers.keys():
        raise LineError(
            periods[-1].line, "the last period is not whole. The file may be cut short."
        )
    return periods


def _to_frame(
    channels: list[tuple[str, float]], north: float, line: int, findings: Findings
) -> tuple[Floats, Floats]:
    """Return the matrices that take the sensors' directions to right angles, with x along Hx."""

    def directions(pair: list[tuple[str, float]]) -> Floats:
        angles = np.radians([angle - north for _, angle in pair])
        matrix = np.column_stack([np.cos(angles), np.sin(angles)]).round(12)
        if abs(np.linalg.det(matrix)) < 0.1:
            if any(angle for _, angle in pair):
                raise LineError(line, f"{pair[0][0]} and {pair[1][0]} point the same way.")
            return np.eye(2)  # The orientations were not filled in.
        return matrix

    outputs = [name for name, _ in channels[2:]]
    to_inputs, to_outputs = directions(channels[:2]), np.eye(len(outputs))
    if "ex" in outputs and "ey" in outputs:
        rows = [outputs.index("ex"), outputs.index("ey")]
        to_outputs[np.ix_(rows, rows)] = np.linalg.inv(directions([channels[2 + n] for n in rows]))
    if not all(
        np.allclose(rotation_matrix, np.eye(len(rotation_matrix)))
        for rotation_matrix in (to_inputs, to_outputs)
    ):
        findings.assumed.append(
            "The sensors are not aligned; the data are turned to the frame of Hx."
        )
    return to_inputs, to_outputs


def _site(header: list[tuple[int, str]]) -> tuple[str, Position]:
    """Return the station's name and its position."""
    name, position = "", Position()
    for index, (line, content) in enumerate(header):
        if match := re.match(r"\s*station\s*:(.*)", content, re.I):
            name = match[1]
        elif match := re.match(r"\s*coordinates?\s*:?(.*?)(?:declination(.*))?$", content, re.I):
            above = header[index - 1][1].strip()
            name = name or ("" if " " in above else above)
            angles = numbers_in(match[1], line)
            try:
                known = len(angles) >= 2 and np.isfinite(angles[:2]).all()
                position = geographic(*angles[:2]) if known else position
            except InputError as error:
                raise LineError(line, str(error)) from None
    return name, position
