"""SEG EDI files (Wight 1987): impedances, resistivities and phases, or cross-spectra."""

import re
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.positions import Position, geographic
from compute.data.mt import COMPONENTS
from compute.errors import InputError
from compute.formats.edi_blocks import Block, split_blocks
from compute.formats.edi_spectra import spectra_columns
from compute.formats.findings import Findings, ImportOptions
from compute.formats.impedance import add_sounding, impedance_columns, tipper_columns
from compute.formats.text import LineError, Text, degrees, number, to_number

_USUAL_EMPTY = 1e32
_START = re.compile(r"\s*>\s*(HEAD|=\s*DEFINEMEAS|=\s*MTSECT|FREQ)\b", re.I)

Options = dict[str, tuple[str, int]]


class _Section:
    """The data blocks of one site, each as long as its list of frequencies."""

    def __init__(self, blocks: list[Block], empty: float) -> None:
        self._blocks = {block.name.removesuffix(".EXP"): block for block in reversed(blocks)}
        self._empty = empty
        if "FREQ" not in self._blocks:
            raise LineError(blocks[0].line, "no >FREQ block follows. The file may be cut short.")
        self.frequency = self._blocks["FREQ"].numbers()

    def __contains__(self, name: str) -> bool:
        return name in self._blocks

    def values(self, *names: str) -> Floats:
        """Return the first of the named blocks that exists, or NaNs."""
        block = next((self._blocks[name] for name in names if name in self._blocks), None)
        if block is None:
            return np.full(len(self.frequency), np.nan)
        values = block.numbers()
        if len(values) != len(self.frequency):
            raise LineError(
                block.line,
                f">{block.name} holds {len(values)} values for {len(self.frequency)} frequencies.",
            )
        missing = (abs(values - self._empty) <= 1e-6 * abs(self._empty)) | (abs(values) > 1e30)
        return np.where(missing, np.nan, values)

    def pair(self, first: str, second: str) -> tuple[Floats, Floats]:
        """Return two blocks that make no sense apart."""
        for present, absent in ((first, second), (second, first)):
            if present in self and absent not in self:
                raise LineError(
                    self._blocks[present].line,
                    f">{present} has no >{absent} to go with it. The file may be cut short.",
                )
        return self.values(first), self.values(second)

    def deviation(self, *names: str) -> Floats:
        """Return the square root of a block of variances."""
        variance = self.values(*names)
        return np.sqrt(np.where(variance >= 0, variance, np.nan))


def recognises(text: Text) -> bool:
    return any(_START.match(line) for line in text.lines[:100])


def read(text: Text, options: ImportOptions) -> Findings:
    blocks, findings = split_blocks(text), Findings()
    head, layout = (_options_of(blocks, name) for name in ("HEAD", "=DEFINEMEAS"))
    stated = head.get("EMPTY", ("", 0))
    empty = number(*stated, "EMPTY") if stated[0] else _USUAL_EMPTY
    position = _position(head, layout)

    sections = _sections(blocks, "=MTSECT") or _sections(blocks, "=SPECTRASECT")
    if not sections and any(block.name == "FREQ" for block in blocks):
        sections = [blocks]
    if not sections:
        raise InputError("it has no >=MTSECT or >=SPECTRASECT with data. It may be cut short.")
    for section in sections:
        if section[0].name == "=SPECTRASECT":
            columns = spectra_columns(section, blocks, findings)
        else:
            columns = _columns(_Section(section, empty), findings)
        names = [head.get("DATAID", ("", 0))[0], section[0].options().get("SECTID", ("", 0))[0]]
        name = next(filter(None, names if len(sections) == 1 else reversed(names)), "")
        add_sounding(findings, text, name, columns, position)
    if blocks[-1].name != "END":
        findings.warnings.append("There is no >END, so the file may be cut short.")
    return findings


def _options_of(blocks: list[Block], name: str) -> Options:
    return next((block.options() for block in blocks if block.name == name), {})


def _sections(blocks: list[Block], name: str) -> list[list[Block]]:
    starts = [index for index, block in enumerate(blocks) if block.name.startswith("=")]
    ranges = zip(starts, [*starts[1:], len(blocks)], strict=False)
    return [blocks[start:stop] for start, stop in ranges if blocks[start].name == name]


def _position(head: Options, layout: Options) -> Position:
    """Return the position in the header or, failing that, the reference point of the layout."""
    position = Position()
    for options, prefix in ((layout, "REF"), (head, "")):
        given = {key.removeprefix(prefix): value for key, value in options.items() if value[0]}
        latitude, longitude = given.get("LAT"), given.get("LONG") or given.get("LON")
        place = Position()
        if latitude and longitude:
            angles = degrees(*latitude, "the latitude"), degrees(*longitude, "the longitude")
            try:
                place = geographic(*angles)
            except InputError as error:
                raise LineError(latitude[1], str(error)) from None
        height = to_number(given.get("ELEV", ("", 0))[0].lower().removesuffix("m"))
        if height is not None and abs(height) < 1e5 and (height or place):
            in_feet = options.get("UNITS", ("", 0))[0].upper() in ("FT", "FEET")
            place = replace(place, elevation=height * (0.3048 if in_feet else 1.0))
        position = position.overlaid(place)
    return position


def _columns(section: _Section, findings: Findings) -> dict[str, Floats]:
    frequency = section.frequency
    columns = {"frequency": frequency}
    has_impedances = any(f"Z{name}{part}" in section for name in ("XY", "YX") for part in "RI")
    for component in COMPONENTS:
        name = component.upper()
        if has_impedances:
            real, imaginary = section.pair(f"Z{name}R", f"Z{name}I")
            error = section.deviation(f"Z{name}.VAR")
            columns |= impedance_columns(component, frequency, real + 1j * imaginary, error)
        else:
            columns |= _resistivity_columns(section, component)
    if has_impedances:
        findings.assumed.append(_unit_remark(section, columns, findings))
    columns["rotation"] = section.values("ZROT" if has_impedances else "RHOROT")
    for axis in "XY":
        real, imaginary = section.pair(f"T{axis}R", f"T{axis}I")
        error = section.deviation(f"T{axis}VAR", f"T{axis}.VAR")
        columns |= tipper_columns(axis.lower(), real + 1j * imaginary, error)
    return columns


def _resistivity_columns(section: _Section, component: str) -> dict[str, Floats]:
    name = component.upper()
    resistivity = section.values(f"RHO{name}")
    missing = np.where(resistivity > 0, 0.0, np.nan)
    columns = {}
    for column, block in (("rho", f"RHO{name}"), ("phase", f"PHS{name}")):
        error = np.fmin(abs(section.values(f"{block}.ERR")), section.deviation(f"{block}.VAR"))
        columns[f"{column}_{component}"] = section.values(block) + missing
        columns[f"{column}_{component}_error"] = np.where(error > 0, error, np.nan) + missing
    return columns


def _unit_remark(section: _Section, columns: dict[str, Floats], findings: Findings) -> str:
    """State the unit of Z, and warn if the file's own resistivities contradict it."""
    with np.errstate(all="ignore"):
        ratio = section.values("RHOXY") / columns["rho_xy"]
    ratio = ratio[np.isfinite(ratio) & (ratio > 0)]
    if len(ratio) and not 0.1 < np.median(ratio) < 10:
        findings.warnings.append(
            f"The file's RHOXY is {np.median(ratio):.3g} times what its impedances give. "
            "The impedances are used; check their unit."
        )
    return "Impedances are in (mV/km)/nT, as the EDI standard says."
