"""J files (Jones 1994): a block for each element, of impedances or of resistivities and phases."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.mt import COMPONENTS
from compute.data.positions import Position
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.mt import conventions, site
from compute.formats.mt.impedance import add_sounding, impedance_columns, merged, tipper_columns
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, Text, number, numbers_in, to_number
from compute.formats.unused import list_unused

_TYPE = re.compile(r"\s*([RSZQCT])(XX|XY|YX|YY|TE|TM|AV|DE|ZX|ZY)\b(.{0,80})", re.I)
_KEYWORD = re.compile(r"\s*>\s*(\w+)\s*=(.*)")
_READ_KEYWORDS = {"AZIMUTH", "LATITUDE", "LONGITUDE", "ELEVATION", "DATUM", "DECLINATION"}
_READ_KEYWORDS |= {"COORDINATE_SYSTEM", "SIGNCONVENTION", "SIGN_CONVENTION"}
_MISSING = -999.0
_ELEMENTS = {"te": "xy", "tm": "yx", "av": "xy", "de": "xy"}
_SHOWN = {"field": "(mV/km)/nT", "ohm": "Ω"}

_Station = tuple[str, float | None]  # Its name, and the azimuth that old files put after it.


@dataclass
class _Block:
    """`kind` is "z" for impedances, "r" for resistivities and phases, or "t" for the tipper."""

    kind: str
    element: str
    unit: str
    line: int
    rows: list[list[float]] = field(default_factory=list)

    def table(self) -> Floats:
        """Return the columns, with frequencies first. A negative period is a frequency."""
        values = np.array([[*row, *[np.nan] * 9][:9] for row in self.rows]).reshape(-1, 9)
        values[(values == _MISSING) | (abs(values) > 1e30)] = np.nan
        values = values[abs(values[:, 0]) > 1e-30]
        values[:, 0] = np.where(values[:, 0] < 0, -values[:, 0], 1 / values[:, 0])
        return values.T


def recognises(text: Text) -> bool:
    lines = [line.strip() for line in text.lines[:1000] if line.strip()]
    return any(_TYPE.fullmatch(line) and count.isdigit() for line, count in pairwise(lines))


def read(text: Text, options: ImportOptions) -> Findings:
    findings = Findings()
    keywords = {
        match[1].upper(): (match[2].strip(), line)
        for line, content in enumerate(text.lines, 1)
        if (match := _KEYWORD.match(content)) and match[2].strip()
    }
    notes = [entry for entry in enumerate(text.lines, 1) if entry[1].lstrip()[:1] in ("#", ">")]
    stated = conventions.stated_in(notes, options, findings)
    position, unused = _position(keywords, options, findings), set[str]()
    for (name, azimuth), blocks in _stations(text):
        chosen = _chosen(blocks, findings)
        scale = _scale(chosen, options, findings)
        parts = [
            _columns(block, scale)
            for (kind, element), block in chosen.items()
            if kind != "r" or ("z", element) not in chosen
        ]
        columns = merged([*parts, *map(_rejections, chosen.values())])
        if "AZIMUTH" in keywords:
            listed = number(*keywords["AZIMUTH"], "AZIMUTH")
            if azimuth and abs(azimuth - listed) > 0.05:
                findings.warnings.append(
                    f"AZIMUTH is {listed:g}°, and is used, but {azimuth:g}° follows the name."
                )
            azimuth = listed
        if azimuth is not None and azimuth != _MISSING:
            columns["rotation"] = np.full(len(columns["frequency"]), azimuth)
        add_sounding(findings, text, name, columns, position, options, stated)
        taken = {block.line for block in chosen.values()}
        unused |= {(own.kind + own.element).upper() for own in blocks if own.line not in taken}
    list_unused(findings, blocks=unused, header_values=keywords.keys() - _READ_KEYWORDS)
    return findings


def _stations(text: Text) -> Iterator[tuple[_Station, list[_Block]]]:
    stations: dict[_Station, list[_Block]] = {}
    station: _Station = ("", None)
    lines = (
        (line, content.strip())
        for line, content in enumerate(text.lines, 1)
        if content.strip() and content.lstrip()[0] not in "#>"
    )
    for line, content in lines:
        match = _TYPE.fullmatch(content)
        if not match:
            if stations and len(content.split()) > 2 and to_number(content.split()[0]) is not None:
                raise LineError(line, "the block has more rows than it announces.")
            turned = re.fullmatch(r"(\S+)\s+(-?\d+\.\d*)", content)
            station = (turned[1], float(turned[2])) if turned else (content, None)
            continue
        block = _Block(match[1].lower(), match[2].lower(), match[3].strip(), line)
        count = number(next(lines, (line, ""))[1], line + 1, "the number of rows")
        while len(block.rows) < count:
            row = next(lines, None)
            values = numbers_in(row[1], row[0]) if row and not _TYPE.fullmatch(row[1]) else []
            if len(values) < max(3, len(block.rows[0]) if block.rows else 0):
                raise LineError(
                    line,
                    f"the block announces {count:g} rows but holds {len(block.rows)} whole ones. "
                    "The file may be cut short.",
                )
            block.rows.append(values)
        stations.setdefault(station, []).append(block)
    yield from stations.items()


def _chosen(blocks: list[_Block], findings: Findings) -> dict[tuple[str, str], _Block]:
    """Return the block to use for each kind and element. Upward-biased ones come last."""
    chosen: dict[tuple[str, str], _Block] = {}
    for block in sorted(
        blocks, key=lambda block: (block.element in _ELEMENTS, block.kind in "sqc")
    ):
        kind = {"s": "r", "q": "z", "c": "z"}.get(block.kind, block.kind)
        element = _ELEMENTS.get(block.element, block.element)
        if (kind == "t") != (element not in COMPONENTS) or (kind, element) in chosen:
            continue
        if block.element in _ELEMENTS:
            if any(key[1] == element and chosen[key].element != block.element for key in chosen):
                continue
            findings.assumed.append(f"{block.element.upper()} is kept as the {element} component.")
        chosen[kind, element] = block
    if not any(block.table().size for block in chosen.values()):
        raise InputError("its blocks hold no values.")
    return chosen


def _columns(block: _Block, scale: float) -> dict[str, Floats]:
    table, name = block.table(), _ELEMENTS.get(block.element, block.element)
    frequency = table[0]
    if block.kind in "rs":
        missing = np.where(abs(table[1]) > 0, 0.0, np.nan)
        with np.errstate(all="ignore"):
            spreads = [abs(table[high] - table[high + 1]) / 2 for high in (3, 5)]
            errors = [np.where(spread > 0, spread, np.nan) + missing for spread in spreads]
        return {
            "frequency": frequency,
            f"rho_{name}": abs(table[1]) + missing,
            f"phase_{name}": table[2] + missing,
            f"rho_{name}_error": errors[0],
            f"phase_{name}_error": errors[1],
        }
    values, error = table[1] + 1j * table[2], abs(table[3])
    if block.kind == "t":
        return {"frequency": frequency} | tipper_columns(name[1], values, error)
    # Schmucker's C, in m, is Z over iω.
    factor = 2e-3j * np.pi * frequency if block.kind == "c" else scale
    return {"frequency": frequency} | impedance_columns(
        name, frequency, factor * values, abs(factor) * error
    )


def _rejections(block: _Block) -> dict[str, Floats]:
    """A negative weight or resistivity marks a value that its author rejected."""
    table, name = block.table(), _ELEMENTS.get(block.element, block.element)
    rejected = (table[[1, 7, 8] if block.kind in "rs" else [4]] < 0).any(axis=0)
    return {"frequency": table[0], f"quality_{name}": np.where(rejected, 0.0, np.nan)}


def _scale(
    chosen: dict[tuple[str, str], _Block], options: ImportOptions, findings: Findings
) -> float:
    """Return the factor of the impedances to (mV/km)/nT. The resistivities overrule their label."""
    blocks = {key[1]: block for key, block in chosen.items() if block.kind in "zq"}
    if options.impedance_unit or not blocks:
        return units.IMPEDANCES[options.impedance_unit or "field"]
    label = units.plain(next(iter(blocks.values())).unit)
    stated = (
        "field" if re.search("field|mv", label) else "ohm" if re.search("si|ohm", label) else ""
    )

    ratios: list[float] = []
    for element in blocks.keys() & {element for kind, element in chosen if kind == "r"}:
        listed = _columns(chosen["r", element], 1.0)
        both = merged(
            [
                _columns(blocks[element], 1.0),
                {"frequency": listed["frequency"], "listed": listed[f"rho_{element}"]},
            ]
        )
        with np.errstate(all="ignore"):
            ratios += [
                log_ratio
                for log_ratio in np.log(both["listed"] / both[f"rho_{element}"])
                if np.isfinite(log_ratio)
            ]
    apart = {
        unit: abs(np.median(ratios or [np.inf]) - 2 * np.log(units.IMPEDANCES[unit]))
        for unit in _SHOWN
    }
    implied = next((unit for unit in apart if apart[unit] < np.log(3)), "")
    unit = implied or stated or "field"
    if implied and stated and implied != stated:
        findings.warnings.append(
            f"The impedances are labelled {_SHOWN[stated]}, but the file's resistivities follow "
            f"from {_SHOWN[implied]}, which is used (option impedance_unit)."
        )
    elif ratios and not implied:
        findings.warnings.append(
            f"The file's resistivities do not follow from its impedances. These are read in "
            f"{_SHOWN[unit]} (option impedance_unit)."
        )
    elif not implied:
        basis = "as labelled; no resistivities confirm it" if stated else "since they have no label"
        findings.assumed.append(
            f"Impedances are in {_SHOWN[unit]}, {basis} (option impedance_unit)."
        )
    return units.IMPEDANCES[unit]


def _position(
    keywords: dict[str, site.Entry], options: ImportOptions, findings: Findings
) -> Position:
    given = {key: entry for key, entry in keywords.items() if to_number(entry[0]) != _MISSING}
    place = site.place(
        given.get("LATITUDE"), given.get("LONGITUDE"), given.get("DATUM"), options, findings
    )
    height = site.elevation(given.get("ELEVATION"), "", findings)
    return replace(place, elevation=height) if height is not None and (height or place) else place
