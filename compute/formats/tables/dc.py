"""DC soundings in tables: Schlumberger, Wenner or dipole-dipole."""

from collections.abc import Collection

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.dc import DcSounding, check_electrodes
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import positions
from compute.formats.tables.headings import ERROR_WORDS, errors_of
from compute.formats.tables.mt import QUALITY, RESISTIVITY, resistivities
from compute.formats.tables.separating import Piece, separate
from compute.formats.tables.table import Table, TableKind
from compute.formats.text import LineError, quoted

_VOCABULARY = {
    **positions.OF_SOUNDINGS,
    "ab2": ("ab2", "halfab", "abhalf", "l2", "c1c22", "oa", "ab2spacing", "spacingab2"),
    "mn2": ("mn2", "halfmn", "mnhalf", "p1p22", "om", "mn2spacing", "spacingmn2"),
    "ab": ("ab", "c1c2"),
    "mn": ("mn", "p1p2"),
    "a": ("a", "aspacing", "spacinga", "electrodespacinga", "ab3", "dipolelength", "dipole"),
    "spacing": ("spacing", "electrodespacing", "l"),
    "n": ("n", "nspacing", "nlevel", "nfactor", "level"),
    "separation": ("separation", "dipoleseparation"),
    "electrode": ("m", "p1"),
    "factor": ("k", "geometricfactor", "geometricalfactor", "kfactor", "factor"),
    "voltage": ("voltage", "v", "u", "dv", "du", "deltav", "vmn", "vp", "potential", "mv"),
    "current": ("current", "i", "iab", "in", "ma"),
    "resistance": ("resistance", "vi", "ui", "dvi", "r", "ohm"),
    "rho": RESISTIVITY,
    "error": (*errors_of(RESISTIVITY), *ERROR_WORDS, "relerr", "relativeerror", "dev"),
    "quality": QUALITY,
}
_SPACINGS = ("ab2", "ab", "a", "spacing")
_VALUES = ("rho", "resistance", "voltage")
_DISAGREEMENT = 0.05


def _complete(meanings: Collection[str]) -> bool:
    measured = (
        "rho" in meanings or "resistance" in meanings or {"voltage", "current"} <= {*meanings}
    )
    return measured and any(role in meanings for role in _SPACINGS)


def _read(table: Table, options: ImportOptions) -> Findings:
    if "electrode" in table and "a" in table:
        raise LineError(
            table.line, "it lists single electrodes. A sounding needs AB/2 and MN/2, or a and n."
        )
    findings = Findings()
    axis = (
        "n"
        if {"a", "n"} <= table.matches.keys()
        else next(role for role in _SPACINGS if role in table)
    )
    for piece in separate(table, axis, _VALUES, findings, once=True):
        columns = _electrodes(piece, options, findings)
        geometry = DcSounding(station=piece.name, columns=columns)
        try:
            check_electrodes(geometry)
        except InputError as error:
            raise InputError(f"{piece.subject}: {error}") from None
        columns |= _readings(piece.table, geometry, findings)
        if "quality" in table:
            columns["quality"] = piece.table.numbers("quality")
        kept = {name: columns[name] for name in DcSounding.column_names if name in columns}
        place = positions.place_of(piece, options, findings)
        findings.add(DcSounding(station=piece.name, columns=kept), place, piece.subject)
    return findings


def _guess_headings(values: Floats, named: bool) -> tuple[str, ...]:
    if named and len(values) == 2:
        return ("AB/2 (m)", "Apparent resistivity (Ωm)")
    if len(values) == 3 and (values > 0).all():
        spacing, dipole, _ = values
        # MN grows in a few steps, or in proportion.
        stepped = len(set(dipole)) <= len(dipole) / 2 or np.ptp(dipole / spacing) < 0.01
        if (
            stepped
            and (np.diff(dipole) >= 0).all()
            and (dipole < spacing).all()
            and spacing[-1] > 3 * spacing[0] >= 0.3
        ):
            return ("AB/2 (m)", "MN/2 (m)", "Apparent resistivity (Ωm)")
    return ()


DC = TableKind(
    "dc",
    _VOCABULARY,
    _complete,
    _read,
    (
        *(
            f"{name} ({unit})"
            for unit in ("m", "ft")
            for name in ("AB/2", "MN/2", "AB", "MN", "Spacing a")
        ),
        *("Level n", "Apparent resistivity (Ωm)", "Error (Ωm)", "Error (%)", "Resistance (Ω)"),
        *("Voltage (mV)", "Voltage (V)", "Current (mA)", "Current (A)", "Geometric factor (m)"),
        *positions.CHOICES,
    ),
    repeatable=("rho", "resistance", "voltage", "current", "error", "ab2", "mn2"),
    bare="rho",
    guess_headings=_guess_headings,
)


def _electrodes(piece: Piece, options: ImportOptions, findings: Findings) -> dict[str, Floats]:
    table = piece.table
    meaning = next(role for role in _SPACINGS if role in table)
    if not table[meaning].unit:
        findings.assumed.append("Spacings are in metres.")
    lengths = units.METRES | {"": table.factor(meaning, units.METRES)}
    spacing = table.required(meaning, lengths) / (2 if meaning == "ab" else 1)
    if meaning in ("a", "spacing") and "n" in table:
        separation = (table.required("n") + 1) * spacing
        return {"ab2": spacing / 2, "mn2": spacing / 2, "separation": separation}

    potential = np.full(len(spacing), np.nan)
    if given := next((role for role in ("mn2", "mn") if role in table), None):
        listed = table.numbers(given, lengths) / (2 if given == "mn" else 1)
        # MN may stand only where it changes.
        potential = listed[np.maximum.accumulate(np.arange(len(listed)) * np.isfinite(listed))]
    elif _is_wenner(piece, meaning, options, findings):
        spacing = spacing if meaning in ("ab2", "ab") else 1.5 * spacing
        potential = spacing / 3
    elif "factor" in table:
        factor = abs(table.numbers("factor", lengths))
        potential = (np.hypot(factor, np.pi * spacing) - factor) / np.pi
        findings.assumed.append("MN/2 is worked out from the geometric factor.")
    else:
        findings.assumed.append("There is no MN, so it is taken as much shorter than AB.")
    columns = {"ab2": spacing, "mn2": np.where(potential == 0, np.nan, potential)}
    if (
        "separation" in table
        and (separation := np.nan_to_num(table.numbers("separation", lengths))).any()
    ):
        columns["separation"] = separation
    return columns


def _is_wenner(piece: Piece, meaning: str, options: ImportOptions, findings: Findings) -> bool:
    named = [role for role in ("wenner", "schlumberger") if piece.preamble.mentions(role)]
    array = options.array or (named[0] if len(named) == 1 else "wenner" if meaning == "a" else "")
    heading = quoted(piece.table[meaning].text)
    if not array and meaning == "spacing":
        raise LineError(
            piece.table.line,
            f"{heading} may be AB/2 of a Schlumberger array or a of a Wenner array. "
            "Say which (option array).",
        )
    if array and not options.array:
        findings.assumed.append(f"{heading} belongs to a {array.title()} array (option array).")
    return array == "wenner"


def _readings(table: Table, geometry: DcSounding, findings: Findings) -> dict[str, Floats]:
    """Return the listed resistivities, or those of V and I. Either checks the other."""
    factor, finite = geometry.geometric_factor(), np.isfinite(geometry.columns["mn2"])
    if "factor" in table:
        listed = abs(table.numbers("factor", units.METRES))
        _compare(table, listed, factor * np.where(finite, 1, np.nan), "K", "the spacings", findings)
    resistance = _resistance(table, findings)
    computed = np.where(finite, factor * resistance, np.nan)
    if geometry.separation.any() and np.sum(computed < 0) > np.sum(computed > 0):
        findings.assumed.append(
            "The voltages are negative, as with the electrodes in the order ABMN; negated."
        )
        computed = -computed
    sizes = units.OHM_METRES | {"": 1.0}
    if "rho" in table and not (
        table["rho"].name in ("res", "ra") and table["rho"].unit in units.OHMS
    ):
        resistivity, sizes = resistivities(table, "rho", findings)
        _compare(table, resistivity, computed, "The resistivity", "K·V/I", findings)
        resistivity = np.where(np.isnan(resistivity), computed, resistivity)
    elif not finite.all():
        raise LineError(table.rows[int(np.argmin(finite))].line, "V and I need MN or the factor K.")
    else:
        resistivity = (
            factor * table.measured("rho", findings, units.OHMS) if "rho" in table else computed
        )
    columns = {"rho": np.where(resistivity == 0, np.nan, resistivity)}
    if (
        "error" in table
        and np.isfinite(error := table.error("error", resistivity, findings, sizes)).any()
    ):
        columns["error"] = error
    return columns


def _resistance(table: Table, findings: Findings) -> Floats:
    if "voltage" not in table or "current" not in table:
        return table.measured("resistance", findings, units.OHMS | {"": 1.0})
    bare = {} if table["voltage"].unit or table["current"].unit else {"": 1.0}
    if bare:
        findings.assumed.append("V and I have no units; read as mV and mA, or V and A.")
    current = table.measured("current", findings, units.AMPERES | bare)
    return table.measured("voltage", findings, units.VOLTS | bare) / np.where(
        current, current, np.nan
    )


def _compare(
    table: Table, listed: Floats, computed: Floats, what: str, source: str, findings: Findings
) -> None:
    apart = np.flatnonzero(abs(listed - computed) > _DISAGREEMENT * abs(computed))
    if len(apart):
        more = f", and {len(apart) - 1} more lines differ" if len(apart) > 1 else ""
        findings.warnings.append(
            f"{what} in line {table.rows[apart[0]].line} is {listed[apart[0]]:.5g}, where "
            f"{computed[apart[0]]:.5g} follows from {source}{more}."
        )
