"""SEG EDI files (Wight 1987): impedances, resistivities and phases, or cross-spectra."""

import re

import numpy as np

from compute.constants import Flags, Floats
from compute.data import units
from compute.data.mt import COMPONENTS
from compute.errors import InputError
from compute.formats.findings import Findings, check_count
from compute.formats.mt import conventions, edi_site, site
from compute.formats.mt.edi_blocks import Block, Options, split_blocks
from compute.formats.mt.edi_spectra import spectra_columns
from compute.formats.mt.impedance import add_sounding, impedance_columns, tipper_columns
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, Text, quoted, to_number
from compute.formats.unused import list_unused

_USUAL_EMPTY = 1e32
_START = re.compile(r"\s*>\s*(HEAD|=\s*DEFINEMEAS|=\s*MTSECT|FREQ)\b", re.I)
_SPELT_UNITS = {"milli": "m", "micro": "u", "nano": "n", "kilo": "k", "volts?": "v"}
_SPELT_UNITS |= {"met(er|re)s?": "m", "teslas?": "t", "ohms": "ohm"}
_STRUCTURE = ("HEAD", "INFO", "HMEAS", "EMEAS", "END")
_READ_OPTIONS = re.compile(
    r"DATAID|EMPTY|UNITS|(REF)?(LAT(ITUDE)?|LONG?|LONGITUDE|ELEV(ATION)?|DATUM)"
    r"|DECL(INATION)?|COORDINATE_SYSTEM|SIGN_?CONVENTION"
)
# Who wrote the file, when and with what, and the sizes of its lists.
_BOOKKEEPING = re.compile(r"(ACQ|FILE|END|PROG|MAX).*|STDVERS|BINDATA|REFTYPE|REFLOC")


class _Section:
    """The data blocks of one site, each as long as its list of frequencies."""

    def __init__(self, blocks: list[Block], empty: float) -> None:
        self._blocks = {block.name.removesuffix(".EXP"): block for block in reversed(blocks)}
        self._empty = empty
        self.used = {"FREQ"}
        if "FREQ" not in self._blocks:
            raise LineError(blocks[0].line, "no >FREQ block follows. The file may be cut short.")
        listed = self._blocks["FREQ"].numbers()
        self._count = len(listed)
        self._kept = ~self._is_empty(listed)  # Some writers pad all blocks to one length.
        self.frequency = listed[self._kept]

    def __contains__(self, name: str) -> bool:
        return name in self._blocks

    def values(self, *names: str) -> Floats:
        """Return the first of the named blocks that exists, or NaNs."""
        block = next((self._blocks[name] for name in names if name in self._blocks), None)
        if block is None:
            return np.full(len(self.frequency), np.nan)
        self.used.add(block.name.removesuffix(".EXP"))
        values = block.numbers()
        if len(values) != self._count:
            raise LineError(
                block.line,
                f">{block.name} holds {len(values)} values for {self._count} frequencies.",
            )
        return np.where(self._is_empty(values), np.nan, values)[self._kept]

    def _is_empty(self, values: Floats) -> Flags:
        return (abs(values - self._empty) <= 1e-6 * abs(self._empty)) | (abs(values) > 1e30)

    def rotation(self, block: str, usual: str) -> Floats:
        """Return the angles that a block's ROT names: another block, north, a number, or none."""
        named = (
            self._blocks[block].options().get("ROT", ("", 0))[0].upper() if block in self else ""
        )
        if named == "NONE" and usual not in self:
            return self.values()
        angle = 0.0 if named == "NORTH" else to_number(named)
        if angle is not None and np.isfinite(angle):
            return np.full(len(self.frequency), angle)
        return self.values(named.removesuffix(".EXP"), usual)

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
    empty = to_number(stated[0])
    if empty is None:
        raise LineError(stated[1], f"EMPTY should be a number, but is {quoted(stated[0])}.")
    empty = _USUAL_EMPTY if np.isnan(empty) else empty
    position = edi_site.position_of(head, layout, options, findings)
    azimuths = edi_site.sensor_azimuths(blocks, findings)
    notes = [
        entry
        for block in blocks
        if block.name in ("HEAD", "INFO", "=DEFINEMEAS")
        for entry in [(block.line, block.header), *block.body]
    ]
    said = conventions.stated_in(notes, options, findings)

    sections = _sections(blocks, "=MTSECT") or _sections(blocks, "=SPECTRASECT")
    if not sections and any(block.name == "FREQ" for block in blocks):
        sections = [blocks]
    if not sections:
        raise InputError("it has no >=MTSECT or >=SPECTRASECT with data. It may be cut short.")
    check_count(len(sections))
    used = set(_STRUCTURE)
    for section in sections:
        if section[0].name == "=SPECTRASECT":
            columns = spectra_columns(section, blocks, empty, findings)
            used.add("SPECTRA")
        else:
            data = _Section(section, empty)
            columns = _columns(data, head, options, findings)
            used |= data.used
        columns = edi_site.in_one_frame(columns, azimuths, findings)
        names = [head.get("DATAID", ("", 0))[0], section[0].options().get("SECTID", ("", 0))[0]]
        name = next(filter(None, names if len(sections) == 1 else reversed(names)), "")
        add_sounding(findings, text, name, columns, position, options, said)
    list_unused(
        findings,
        blocks={block.name.removesuffix(".EXP") for block in blocks if block.name[0] != "="} - used,
        header_values=(
            key
            for key, (value, _) in (head | layout).items()
            if value and not (_READ_OPTIONS.fullmatch(key) or _BOOKKEEPING.fullmatch(key))
        ),
    )
    if blocks[-1].name != "END":
        findings.warnings.append("There is no >END, so the file may be cut short.")
    return findings


def _options_of(blocks: list[Block], name: str) -> Options:
    return next((block.options() for block in blocks if block.name == name), {})


def _sections(blocks: list[Block], name: str) -> list[list[Block]]:
    starts = [index for index, block in enumerate(blocks) if block.name.startswith("=")]
    ranges = zip(starts, [*starts[1:], len(blocks)], strict=False)
    return [blocks[start:stop] for start, stop in ranges if blocks[start].name == name]


def _stated_scale(head: Options, findings: Findings) -> float | None:
    """Return the factor to (mV/km)/nT, where UNITS is that of the impedances and not of lengths."""
    written = head.get("UNITS", ("", 0))[0]
    unit = written.lower().replace("_", " ").replace(" per ", "/")
    for word, short in _SPELT_UNITS.items():
        unit = re.sub(word, short, unit)
    scale = units.IMPEDANCES.get(units.plain(unit))
    if scale is None and unit not in ("", "none") and not site.metres_per(written):
        findings.warnings.append(f"UNITS is {quoted(written)}, which is not understood.")
    return scale


def _columns(
    section: _Section, head: Options, options: ImportOptions, findings: Findings
) -> dict[str, Floats]:
    frequency = section.frequency
    columns = {"frequency": frequency}
    stated = _stated_scale(head, findings)
    scale = units.IMPEDANCES.get(options.impedance_unit or "", stated or 1.0)
    pairs = [section.pair(f"Z{name}R", f"Z{name}I") for name in ("XY", "YX")]
    has_impedances = bool(np.nan_to_num(pairs).any())  # Some writers leave the blocks empty.
    for component in COMPONENTS:
        name = component.upper()
        if has_impedances:
            real, imaginary = section.pair(f"Z{name}R", f"Z{name}I")
            error = section.deviation(f"Z{name}.VAR")
            columns |= impedance_columns(
                component, frequency, scale * (real + 1j * imaginary), scale * error
            )
        else:
            columns |= _resistivity_columns(section, component)
    if has_impedances and not options.impedance_unit:
        _compare_resistivities(section, columns, findings)
        if stated is None:
            findings.assumed.append("Impedances are in (mV/km)/nT, as the EDI standard says.")
    first = (
        next((name for name in ("ZXYR", "ZYXR") if name in section), "")
        if has_impedances
        else "RHOXY"
    )
    columns["rotation"] = section.rotation(first, "ZROT" if has_impedances else "RHOROT")
    of_tipper = section.rotation("TXR", "TROT")
    if "TXR" in section and (abs(of_tipper - np.nan_to_num(columns["rotation"])) > 1e-6).any():
        columns["tipper_rotation"] = of_tipper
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


def _compare_resistivities(
    section: _Section, columns: dict[str, Floats], findings: Findings
) -> None:
    """Warn if the file's own resistivities contradict the unit of Z."""
    with np.errstate(all="ignore"):
        ratio = section.values("RHOXY") / columns["rho_xy"]
    ratio = ratio[np.isfinite(ratio) & (ratio > 0)]
    if len(ratio) and not 0.1 < np.median(ratio) < 10:
        findings.warnings.append(
            f"The file's RHOXY is {np.median(ratio):.3g} times what its impedances give. "
            "The impedances are used; check their unit (option impedance_unit)."
        )
