"""SIP spectra: any table of them, and the result files of the Radic SIP Fuchs."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Flags, Floats
from compute.data import units
from compute.data.names import tidy
from compute.data.positions import Position
from compute.data.spectra import Cell, Spectrum
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables.headings import Heading, errors_of
from compute.formats.tables.mt import APPARENT, FREQUENCY, QUALITY
from compute.formats.tables.separating import Piece, separate
from compute.formats.tables.table import Columns, Table, TableKind
from compute.formats.text import LineError, Text, quoted

_MAGNITUDE = (
    *("magnitude", "amplitude", "resistivity", *APPARENT, "rho", "amp", "mag", "abs", "modulus"),
    *("absrho", "rhoabs", "rhomag", "impedance", "absz", "zabs", "zmag", "zmod", "z", "resistance"),
    *("conductivity", "sigma"),
)
_PHASE = ("phase", "phaseshift", "phaseangle", "pha", "phi", "theta", "zphz")
_OWNERS = ("", "rho", "z", "sigma", "resistivity", "impedance", "conductivity")


def _parts(*marks: str) -> tuple[str, ...]:
    return tuple(name for one in _OWNERS for mark in marks for name in (one + mark, mark + one))


_VOCABULARY = {
    "name": ("sample", "samplename", "sampleid", "specimen", "name"),
    "dataset": ("dataset",),
    "frequency": FREQUENCY,
    "magnitude": _MAGNITUDE,
    "phase": _PHASE,
    "magnitude_error": (*errors_of(_MAGNITUDE), "dr"),
    "phase_error": (*errors_of(_PHASE), "dp"),
    "real": _parts("real", "realpart", "re"),
    "imaginary": _parts("imaginary", "imaginarypart", "imag", "im"),
    "quality": QUALITY,
    "factor": ("geometricfactor", "geometricalfactor", "kfactor", "k"),
    "reading": ("reading",),
    "channel": ("ch",),
}
_SIZES = units.OHM_METRES | units.OHMS | units.SIEMENS
MILLIRADIANS = {"mrad": 1.0, "rad": 1e3, "deg": 1e3 * np.pi / 180}


def _complete(meanings: Collection[str]) -> bool:
    pairs = ({"magnitude", "phase"}, {"real", "imaginary"})
    return "frequency" in meanings and any(pair <= {*meanings} for pair in pairs)


def _choose(headings: Sequence[Heading], columns: Columns) -> Columns:
    """Leave out a magnitude that is a ratio if there are real parts, and the error of a ratio."""

    def is_ratio(meaning: str, *also: str) -> bool:
        return meaning in columns and columns[meaning][0].unit not in ("", *also, *_SIZES)

    idle = set()
    if is_ratio("magnitude") and {"real", "imaginary"} <= columns.keys():
        idle |= {"magnitude", "magnitude_error"}
    if "magnitude" in columns and "magnitude_error" in columns:
        read, error = columns["magnitude"][0].name, columns["magnitude_error"][0].name
        others = {heading.name for heading in headings if heading.name in _MAGNITUDE} - {read}
        if error in errors_of(others) and error not in errors_of([read]):
            idle.add("magnitude_error")
    return {meaning: found for meaning, found in columns.items() if meaning not in idle}


def _read(table: Table, options: ImportOptions) -> Findings:
    findings = Findings()
    polar = "magnitude" in table and "phase" in table
    if not (table["frequency"].unit or options.frequency_unit):
        findings.assumed.append("Frequencies are in Hz (option frequency_unit).")
    hertz = units.HERTZ | {"": 1e3 if options.frequency_unit == "kHz" else 1.0}
    leading = "magnitude" if polar else "real"
    spectra = []
    for piece in _readings(separate(table, "frequency", [leading], findings)):
        own = piece.table
        unit = _unit(own, leading, findings)
        sizes = _SIZES | {"": _SIZES[unit]}
        columns = {"frequency": own.numbers("frequency", hertz)}
        if polar:
            columns |= _polar(own, columns["frequency"], sizes, unit, options, findings)
        else:
            columns |= _cartesian(own, sizes, unit, findings)
        if options.phase_sign == "positive" and unit not in units.SIEMENS:
            columns["phase"] = -columns["phase"]
        if "quality" in own:
            columns["quality"] = own.numbers("quality") * columns.get("quality", 1.0)
        measured = np.isfinite(columns["frequency"]) | np.isfinite(columns["magnitude"])
        if measured.any():
            if unit not in units.OHMS:
                _report_factor(piece, findings)
            cell = _cell(piece, options, findings) if unit in units.OHMS else Cell()
            kept = {name: values[measured] for name, values in columns.items()}
            spectra.append(Spectrum(station=piece.name, columns=kept, system=cell))
    if not spectra:
        raise InputError("the table holds no measured frequency.")

    # A table has one convention, though coupling may turn most phases of one spectrum.
    phases = np.concatenate([spectrum.columns["phase"] for spectrum in spectra])
    negated = options.phase_sign is None and np.sum(phases > 0) > np.sum(phases < 0)
    if negated:
        findings.assumed.append(
            "Phases are mostly positive; read as polarisation and negated (option phase_sign)."
        )
    for spectrum in spectra:
        phase = spectrum.columns["phase"] * (-1 if negated else 1)
        if options.phase_sign is None and np.sum(phase > 0) > np.sum(phase < 0):
            findings.warnings.append(
                f"Most phases of {spectrum.station} have the opposite sign to those of the others."
            )
        signed = replace(spectrum, columns={**spectrum.columns, "phase": phase})
        findings.add(signed, Position(), f"sample {spectrum.station}")
    return findings


SIP = TableKind(
    "sip",
    _VOCABULARY,
    _complete,
    _read,
    (
        *("Sample", "Frequency (Hz)", "Frequency (kHz)"),
        *(
            f"{name} ({unit})"
            for unit in ("Ωm", "Ω", "mS/m")
            for name in ("Magnitude", "Real", "Imaginary")
        ),
        *("Phase (mrad)", "Phase (deg)", "Phase (rad)"),
        *("Magnitude error", "Magnitude error (%)", "Phase error", "Geometric factor (m)"),
    ),
    repeatable=("magnitude", "phase", "real", "imaginary", "magnitude_error", "phase_error"),
    choose=_choose,
)


def looks_like_mt(table: Table) -> bool:
    """Tell whether frequency, resistivity and phase, as MT columns, are a sounding after all.

    The phase of a sounding lies around 45°, far above that of any rock.
    """
    if "phase" not in table or "rho" not in table or "azimuth" in table or "component" in table:
        return True
    try:
        frequency, resistivity, phase = map(table.numbers, ("frequency", "rho", "phase"))
        unit = table["phase"].unit
    except InputError:
        return "name" in table
    known = np.isfinite(phase)
    typical = np.median(phase[known]) * units.DEGREES.get(unit, 1.0) if known.any() else 0.0
    if unit:
        return 12 < typical % 180 < 88 or ("name" in table and table["name"].name != "name")
    causal = _implied_unit(frequency, np.where(resistivity > 0, resistivity, np.nan), phase)
    telling = table["rho"].name in APPARENT or "name" in table
    return bool(12 < typical % 180 < 88 and (telling or (typical > 0 and causal != "mrad")))


def without_fuchs_layout(text: Text) -> Text:
    """Rewrite a Fuchs result table with plain headings, leaving out the dates that hold spaces."""
    start = next(
        (n for n, line in enumerate(text.lines[:400]) if re.match(r"\s*Reading\s+Ch\.", line)), None
    )
    if start is None:
        return text
    spelt = re.sub(r"\s+/", "/", text.lines[start]).replace("Hz F.", "HzF.").split()
    headings = [
        re.sub(r"/(.*)", r" (\1)", spelling)
        for spelling in spelt
        if not spelling.startswith(("Date", "Time"))
    ]
    rows = ["\t".join(line.split()[: len(headings)]) for line in text.lines[start + 1 :]]
    above = [line if line.startswith("[LayoutType]") else "" for line in text.lines[:start]]
    return replace(text, lines=[*above, "\t".join(headings), *rows])


def _readings(pieces: list[Piece]) -> Iterator[Piece]:
    """Part the rows of an instrument that numbers its readings and channels."""
    for piece in pieces:
        table = piece.table
        marks = [table.words(name) for name in ("reading", "channel") if name in table]
        labels = [".".join(column_marks) for column_marks in zip(*marks, strict=True)]
        if len(set(labels)) < 2 or "name" in table:
            yield piece
            continue
        groups: dict[str, Table] = {}
        for row, label in zip(table.rows, labels, strict=True):
            groups.setdefault(label, replace(table, rows=[])).rows.append(row)
        for label, own in groups.items():
            yield replace(piece, name=tidy(f"{piece.name} {label}"), table=own)


def _unit(table: Table, meaning: str, findings: Findings) -> str:
    """Return the unit of the magnitudes, which tells what they are."""
    heading = table[meaning]
    if heading.unit:
        table.factor(meaning, _SIZES)
        return heading.unit
    if re.search("sigma|conductivity", heading.name):
        raise LineError(table.line, f"{quoted(heading.text)} needs its unit, such as mS/m.")
    impedance = heading.symbol.startswith("z") or re.search("z|impedance|resistance", heading.name)
    findings.assumed.append(f"{quoted(heading.text)} is in {'Ω' if impedance else 'Ωm'}.")
    return "ohm" if impedance else "ohmm"


def reversed_readings(listed: Floats, findings: Findings) -> Flags:
    """Return which magnitudes have the other sign than most, and so a phase that is 180° off."""
    negative = np.sum(listed < 0) > np.sum(listed > 0)
    if negative:
        findings.assumed.append(
            "Magnitudes are negative, as from a negative geometric factor; their size is used."
        )
    odd: Flags = listed > 0 if negative else listed < 0
    if odd.any():
        findings.warnings.append("Magnitudes change sign within a spectrum; the fewer are masked.")
    return odd


def _listed_factors(table: Table, findings: Findings) -> Floats:
    """Return the values in a column of K, in m. One that is not a length is something else."""
    heading = table.matches.get("factor", [None])[0]
    if (
        heading is None
        or heading.unit not in units.METRES
        or (heading.name, heading.unit) == ("k", "")
    ):
        return np.zeros(0)
    factors = table.measured("factor", findings, units.METRES)
    return np.unique(factors[np.isfinite(factors) & (factors != 0)])


def _report_factor(piece: Piece, findings: Findings) -> None:
    factors = _listed_factors(piece.table, findings)
    if len(factors):
        findings.assumed.append("The resistivities hold the listed K already.")
    if np.any(factors < 0) and piece.preamble.mentions(r"LayoutType\W+(Schlumberger|Wenner)"):
        findings.warnings.append(
            f"K is {factors[0]:g} m, which is negative as for dipoles in the order ABMN, but the "
            "layout is named as one with M and N between A and B. If K is wrong, correct the "
            "resistivities with a factor on the sample's page."
        )


def _cell(piece: Piece, options: ImportOptions, findings: Findings) -> Cell:
    """Return the cell of impedances, from the options or the lines above the table."""

    def stated(key: str, factors: dict[str, float], what: str) -> float | None:
        return piece.preamble.number(rf"(?:sample |cell )?(?:{key})", factors, findings, what)

    factor = options.geometric_factor
    if not factor:
        listed = np.unique(abs(_listed_factors(piece.table, findings))).tolist()
        above = stated(
            r"geometric(?:al)? factor|k(?:.factor)?", units.METRES, "the geometric factor"
        )
        factors = [*listed, *filter(None, [above])]
        if factors and np.ptp(factors) > 0.01 * abs(factors[0]):
            raise InputError(
                f"{piece.subject}: the geometric factor is both {min(factors):g} and "
                f"{max(factors):g} m. Say which (option geometric_factor)."
            )
        factor = next(iter(factors), None)
    if not factor:
        # Without a unit, the size of a plug could be in m, cm or mm.
        lengths, areas = (
            {k: v for k, v in unit_table.items() if k}
            for unit_table in (units.METRES, units.SQUARE_METRES)
        )
        try:
            length = stated(
                r"(?:electrode|probe|potential|mn) (?:spacing|distance)", lengths, "the spacing"
            )
            length = length or stated("length", lengths, "the length")
            diameter = stated("diameter", lengths, "the diameter")
            area = (
                np.pi * diameter**2 / 4
                if diameter
                else stated("area|cross.section", areas, "the area")
            )
        except LineError as error:
            findings.warnings.append(f"The size of the cell is not used, since in {error}")
        else:
            factor = area / length if area and length else None
    if not factor:
        findings.warnings.append(
            "Impedances stay in Ω until the cell is given (option geometric_factor)."
        )
    return validate(Cell, {"listed": "impedance", "geometric_factor": factor}, piece.subject)


def _cartesian(
    table: Table, sizes: dict[str, float], unit: str, findings: Findings
) -> dict[str, Floats]:
    values = table.measured("real", findings, sizes) + 1j * table.measured(
        "imaginary", findings, sizes
    )
    size, phase = np.where(values == 0, np.nan, abs(values)), 1e3 * np.angle(values)
    if unit in units.SIEMENS:
        return {"magnitude": 1 / size, "phase": -phase}
    return {"magnitude": size, "phase": phase}


def _polar(
    table: Table,
    frequency: Floats,
    sizes: dict[str, float],
    listed_unit: str,
    options: ImportOptions,
    findings: Findings,
) -> dict[str, Floats]:
    listed = table.measured("magnitude", findings, sizes)
    odd = reversed_readings(listed, findings)
    listed = np.where(listed == 0, np.nan, abs(listed))
    sign = -1 if listed_unit in units.SIEMENS else 1
    magnitude, phase, stated = (
        listed**sign,
        sign * table.measured("phase", findings),
        table["phase"].unit,
    )
    table.factor("phase", MILLIRADIANS | {"": 1.0})
    if not stated and (stated := _unit_by_parts(table, phase)):
        findings.assumed.append(f"The phase is in {stated}, as the real and imaginary parts show.")
    implied = _implied_unit(frequency, magnitude, phase)
    unit = options.phase_unit or stated or implied or "mrad"
    if not (options.phase_unit or stated):
        why = ", which suits the fall of the magnitude" if implied else ""
        findings.assumed.append(f"The phase has no unit; read as {unit}{why} (option phase_unit).")
    elif implied not in (None, unit):
        findings.warnings.append(
            f"Phases are read as {unit}, but the fall of the magnitude suggests {implied}."
        )

    columns = {"magnitude": magnitude, "phase": phase * MILLIRADIANS[unit]}
    if odd.any():
        columns["quality"] = np.where(odd, 0.0, 1.0)
    if "magnitude_error" in table:
        columns["magnitude_error"] = table.error("magnitude_error", listed, findings, sizes) * (
            magnitude / listed
        )
    if "phase_error" in table:
        angles = MILLIRADIANS | {"": MILLIRADIANS[unit]}
        columns["phase_error"] = table.error("phase_error", columns["phase"], findings, angles)
    return columns


def _unit_by_parts(table: Table, phase: Floats) -> str:
    """Return the unit in which the phases are those of the real and imaginary parts, if any."""
    if "real" not in table or "imaginary" not in table:
        return ""
    angle = 1e3 * abs(np.arctan(table.numbers("imaginary") / table.numbers("real")))
    fitting = (
        unit
        for unit, size in MILLIRADIANS.items()
        if np.isclose(abs(phase) * size, angle, rtol=0.1).mean() > 0.5 and angle.any()
    )
    return next(fitting, "")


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
    unit = min(MILLIRADIANS, key=lambda name: abs(np.log(MILLIRADIANS[name] / needed)))
    return unit if abs(np.log(MILLIRADIANS[unit] / needed)) < np.log(3) else None
