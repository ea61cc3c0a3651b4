"""SIP spectra: any table of them, and the result files of the Radic SIP Fuchs."""

import re

import numpy as np

from compute.constants import Floats
from compute.data.documents import checked
from compute.data.names import tidy
from compute.data.positions import Position
from compute.data.spectra import Cell, Spectrum
from compute.errors import InputError
from compute.formats.findings import Findings, Found, ImportOptions
from compute.formats.table import Table, find_table
from compute.formats.text import LineError, Text, quoted

_VOCABULARY = {
    "sample": ("sample", "samplename", "sampleid", "specimen"),
    "frequency": ("frequency", "freq", "f"),
    "magnitude": (
        "magnitude",
        "amplitude",
        "resistivity",
        "rhoa",
        "rho",
        "ρ",
        "amp",
        "mag",
        "abs",
        "impedance",
        "z",
    ),
    "phase": ("phase", "phaseshift", "pha", "phi", "φ", "theta"),
    "magnitude_error": (
        "magnitudeerror",
        "amplitudeerror",
        "resistivityerror",
        "amperr",
        "magerr",
        "rhoerr",
        "stdabs",
        "dr",
    ),
    "phase_error": ("phaseerror", "phaseerr", "phaerr", "stdphi", "dp"),
    "real": ("real", "realpart", "re", "rhoreal", "zreal"),
    "imaginary": ("imaginary", "imaginarypart", "imag", "im", "rhoimag", "zimag"),
    "reading": ("reading",),
    "channel": ("ch",),
}
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3}
_RESISTIVITY = {"ohmm": 1.0, "kohmm": 1e3, "ohmcm": 0.01}
_IMPEDANCE = {"ohm": 1.0, "ohms": 1.0, "kohm": 1e3}
_MILLIRADIANS = {"mrad": 1.0, "rad": 1e3, "deg": 1e3 * np.pi / 180}
_PHASE_UNITS = {"mr": "mrad", "°": "deg", "degree": "deg", "degrees": "deg"} | {
    u: u for u in _MILLIRADIANS
}


def _complete(meanings: set[str]) -> bool:
    return "frequency" in meanings and any(
        pair <= meanings for pair in ({"magnitude", "phase"}, {"real", "imaginary"})
    )


def _table(text: Text, decimal: str | None = None) -> Table | None:
    return find_table(_without_fuchs_layout(text), _VOCABULARY, _complete, decimal)


def recognises(text: Text) -> bool:
    return _table(text) is not None


def read(text: Text, options: ImportOptions) -> Findings:
    table, findings = _table(text, options.decimal), Findings()
    if table is None or not table.rows:
        raise InputError("the table of the spectrum has headings but no rows.")
    findings.assumed += table.remarks()
    polar = {"magnitude", "phase"} <= table.columns.keys()
    columns = {"frequency": table.numbers("frequency", _HERTZ)}
    heading = table.columns["magnitude" if polar else "real"]
    sizes = {"": 1.0, heading.symbol: 1.0} | _RESISTIVITY | _IMPEDANCE
    impedance = (
        heading.unit in _IMPEDANCE
        or heading.symbol.startswith("z")
        or heading.name in ("z", "zreal", "impedance")
    )
    impedance &= heading.unit not in _RESISTIVITY
    if heading.unit not in _RESISTIVITY | _IMPEDANCE:
        findings.assumed.append(f"{quoted(heading.text)} is in {'Ω' if impedance else 'Ωm'}.")
    if not table.columns["frequency"].unit:
        findings.assumed.append("Frequencies are in Hz.")
    columns |= (
        _polar(table, columns["frequency"], sizes, options, findings)
        if polar
        else _cartesian(table, sizes)
    )

    if np.sum(columns["phase"] > 0) > np.sum(columns["phase"] < 0) and options.phase_sign is None:
        findings.assumed.append(
            "Phases are mostly positive; read as polarisation and negated (option phase_sign)."
        )
        columns["phase"] = -columns["phase"]
    elif options.phase_sign == "positive":
        columns["phase"] = -columns["phase"]
    if impedance and not options.geometric_factor:
        findings.warnings.append(
            "Impedances stay in Ω until the cell is given (option geometric_factor)."
        )
    cell = (
        Cell(listed="impedance", geometric_factor=options.geometric_factor) if impedance else Cell()
    )

    measured = np.isfinite(columns["frequency"]) | np.isfinite(columns["magnitude"])
    names = np.array(_names(table, text))
    for name in dict.fromkeys(names[measured].tolist()):
        own = {key: values[measured & (names == name)] for key, values in columns.items()}
        spectrum = checked(Spectrum(station=name, columns=own, system=cell), f"sample {name}")
        findings.soundings.append(Found(spectrum, Position(), text.name))
    if not findings.soundings:
        raise InputError("the table holds no measured frequency.")
    return findings


def _without_fuchs_layout(text: Text) -> Text:
    """Rewrite a Fuchs result table with plain headings, leaving out the dates that hold spaces."""
    start = next(
        (n for n, line in enumerate(text.lines[:400]) if re.match(r"\s*Reading\s+Ch\.", line)), None
    )
    if start is None:
        return text
    spelt = re.sub(r"\s+/", "/", text.lines[start]).replace("Hz F.", "HzF.").split()
    headings = [
        re.sub(r"/(.*)", r" (\1)", each) for each in spelt if not each.startswith(("Date", "Time"))
    ]
    rows = ["\t".join(line.split()[: len(headings)]) for line in text.lines[start + 1 :]]
    return Text(text.name, [""] * start + ["\t".join(headings), *rows])


def _names(table: Table, text: Text) -> list[str]:
    stem = tidy(text.stem) or "Sample"
    if "sample" in table.columns:
        return [tidy(word) or stem for word in table.words("sample")]
    keys = zip(
        *(table.words(name) for name in ("reading", "channel") if name in table.columns),
        strict=True,
    )
    labels = [".".join(key) for key in keys]
    return (
        [tidy(f"{stem} {label}") for label in labels]
        if len(set(labels)) > 1
        else [stem] * len(table.rows)
    )


def _cartesian(table: Table, sizes: dict[str, float]) -> dict[str, Floats]:
    values = table.numbers("real", sizes) + 1j * table.numbers("imaginary", sizes)
    return {"magnitude": abs(values), "phase": 1e3 * np.angle(values)}


def _polar(
    table: Table,
    frequency: Floats,
    sizes: dict[str, float],
    options: ImportOptions,
    findings: Findings,
) -> dict[str, Floats]:
    magnitude = table.numbers("magnitude", sizes)
    if np.any(magnitude < 0):
        findings.assumed.append(
            "Magnitudes are negative, as from a negative geometric factor; their size is used."
        )
    magnitude = np.where(magnitude == 0, np.nan, abs(magnitude))
    heading = table.columns["phase"]
    if heading.unit not in ("", heading.symbol, *_PHASE_UNITS):
        raise LineError(table.line, f"the unit of {quoted(heading.text)} is not mrad, rad or deg.")
    phase = table.numbers("phase", {heading.unit: 1.0})
    stated, implied = _PHASE_UNITS.get(heading.unit), _implied_unit(frequency, magnitude, phase)
    unit = options.phase_unit or stated or implied or "mrad"
    if not (options.phase_unit or stated):
        why = ", which suits the fall of the magnitude" if implied else ""
        findings.assumed.append(f"The phase has no unit; read as {unit}{why} (option phase_unit).")
    elif implied not in (None, unit):
        findings.warnings.append(
            f"Phases are read as {unit}, but the fall of the magnitude suggests {implied}."
        )

    columns = {"magnitude": magnitude, "phase": phase * _MILLIRADIANS[unit]}
    if "magnitude_error" in table.columns:
        own = table.columns["magnitude_error"].unit
        error = abs(table.numbers("magnitude_error", sizes | {"%": 0.01}))
        columns["magnitude_error"] = error * (
            magnitude if own == "%" else 1 if own else sizes[table.columns["magnitude"].unit]
        )
    if "phase_error" in table.columns:
        angles = {spelt: _MILLIRADIANS[name] for spelt, name in _PHASE_UNITS.items()}
        columns["phase_error"] = abs(
            table.numbers("phase_error", angles | {"": _MILLIRADIANS[unit]})
        )
    return columns


def _implied_unit(frequency: Floats, magnitude: Floats, phase: Floats) -> str | None:
    """Tell the unit from causality: in rad, the phase is about π/2 times d ln|ρ| / d ln ω."""
    known = (frequency > 0) & np.isfinite(magnitude + phase)
    axis, first = np.unique(np.log(frequency[known]), return_index=True)
    if len(axis) < 5:
        return None
    level, angle = np.log(magnitude[known][first]), phase[known][first]
    fall, area = level[0] - level[-1], abs(np.trapezoid(angle, axis))
    if fall < max(0.005, 5 * np.median(abs(np.diff(level, 2)))) or not area:
        return None
    needed = 1e3 * np.pi / 2 * fall / area
    unit = min(_MILLIRADIANS, key=lambda name: abs(np.log(_MILLIRADIANS[name] / needed)))
    return unit if abs(np.log(_MILLIRADIANS[unit] / needed)) < np.log(3) else None
