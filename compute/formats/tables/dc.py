"""DC soundings in tables: their columns, and the resistivities that follow from them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.dc import DcSounding
from compute.data.dc_arrays import arrays_in, without_arrays
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import dc_naming, positions
from compute.formats.tables.dc_electrodes import SPACINGS, lengths_of, spacing_of
from compute.formats.tables.dc_geometry import geometry_of
from compute.formats.tables.headings import ERROR_WORDS, Heading, errors_of, parse, recognise
from compute.formats.tables.mt import QUALITY, RESISTIVITY, resistivities
from compute.formats.tables.separating import separate
from compute.formats.tables.table import Columns, Table, TableKind
from compute.formats.text import LineError, quoted

_VOCABULARY = {
    **positions.OF_SOUNDINGS,
    "ab2": ("ab2", "halfab", "abhalf", "l2", "c1c22", "oa", "ao", "ab2spacing", "spacingab2"),
    "mn2": ("mn2", "halfmn", "mnhalf", "p1p22", "om", "mn2spacing", "spacingmn2"),
    "ab": ("ab", "c1c2"),
    "mn": ("mn", "p1p2"),
    "a": ("a", "aspacing", "spacinga", "electrodespacinga", "ab3", "dipolelength", "dipole"),
    "spacing": ("spacing", "electrodespacing", "pinspacing", "probespacing", "rodspacing", "l"),
    "n": ("n", "nspacing", "nlevel", "nfactor", "level"),
    "am": ("am", "c1p1"),
    "separation": ("centreseparation", "centerseparation", "separation", "dipoleseparation"),
    "gap": ("gap", "dipolegap"),
    "array": dc_naming.HEADINGS,
    "electrode": ("m", "p1"),
    "factor": ("k", "geometricfactor", "geometricalfactor", "kfactor", "factor", "kg", "gf"),
    "voltage": ("voltage", "v", "u", "dv", "du", "deltav", "vmn", "vp", "potential", "mv"),
    "current": ("current", "i", "iab", "in", "ma"),
    "resistance": ("resistance", "vi", "ui", "dvi", "r", "ohm"),
    "rho": RESISTIVITY,
    "error": (*errors_of(RESISTIVITY), *ERROR_WORDS, "relerr", "relativeerror", "dev"),
    "quality": QUALITY,
}
_REPEATABLE = ("rho", "resistance", "voltage", "current", "error", "ab2", "mn2", "factor")
_VALUES = ("rho", "resistance", "voltage")
_DISAGREEMENT = 0.02  # Relative, beyond the rounding of the listed numbers.


def _complete(meanings: Collection[str]) -> bool:
    measured = (
        "rho" in meanings or "resistance" in meanings or {"voltage", "current"} <= {*meanings}
    )
    return measured and any(role in meanings for role in SPACINGS)


def _choose(headings: Sequence[Heading], columns: Columns) -> Columns:
    """Also find "Wenner a" and "Rho Schlumberger", and tell l/2 from L/2."""
    if len(headings) <= 40 and any(arrays_in(heading.text) for heading in headings):
        bare = [_without_array(heading) for heading in headings]
        columns = recognise(bare, _VOCABULARY, _REPEATABLE)
    halves = columns.get("ab2", [])
    if "mn2" not in columns and sorted(half.text[:1] for half in halves) == ["L", "l"]:
        outer, inner = sorted(halves, key=lambda half: half.text)
        return columns | {"ab2": [outer], "mn2": [inner]}
    return columns


def _without_array(heading: Heading) -> Heading:
    if not arrays_in(heading.text):
        return heading
    bare = parse(heading.index, without_arrays(" ".join(heading.terms)))
    unit = "" if arrays_in(heading.unit) else heading.unit
    return replace(heading, words=bare.words, terms=bare.terms, unit=unit)


def _read(table: Table, options: ImportOptions) -> Findings:
    if "electrode" in table and "a" in table:
        raise LineError(
            table.line, "it lists single electrodes. A sounding needs AB/2 and MN/2, or a and n."
        )
    findings = Findings()
    axis = "n" if "n" in table and spacing_of(table) in ("a", "spacing") else spacing_of(table)
    lengthens = axis == "n" and "name" not in table and _lengthens(table)
    if lengthens:
        findings.assumed.append("Levels that start again with a longer a are one sounding.")
    for whole in separate(table, axis, _VALUES, findings, once=not lengthens):
        for piece, namings in dc_naming.by_array(whole):
            own = piece.table
            geometry = geometry_of(piece, namings, _own_factor(own), options, findings)
            columns = {**geometry.columns, **_readings(own, geometry, findings)}
            if "quality" in table:
                columns["quality"] = own.numbers("quality")
            kept = {name: columns[name] for name in DcSounding.column_names if name in columns}
            place = positions.place_of(piece, options, findings)
            findings.add(DcSounding(station=piece.name, columns=kept), place, piece.subject)
    return findings


def _lengthens(table: Table) -> bool:
    """Tell whether a grows and never comes back, so that all rows are one sounding."""
    steps = np.diff(table.numbers(spacing_of(table)))
    return bool((steps >= 0).all() and (np.diff(table.numbers("n"))[steps > 0] < 0).any())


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
        *(
            "Level n",
            "Centre separation (m)",
            "Gap (m)",
            "Array",
            "Apparent resistivity (Ωm)",
            "Error (Ωm)",
            "Error (%)",
            "Resistance (Ω)",
        ),
        *("Voltage (mV)", "Voltage (V)", "Current (mA)", "Current (A)", "Geometric factor (m)"),
        *positions.CHOICES,
    ),
    repeatable=_REPEATABLE,
    bare="rho",
    choose=_choose,
    guess_headings=_guess_headings,
)


def _lists_resistivity(table: Table) -> bool:
    """Tell a resistivity from a resistance that is headed "Res (Ω)"."""
    return "rho" in table and not (
        table["rho"].name in ("res", "ra") and table["rho"].unit in units.OHMS
    )


def _own_factor(table: Table) -> Floats:
    """Return the K in m that the table lists, or else that it has used."""
    if "factor" in table:
        return abs(table.measured("factor", Findings(), lengths_of(table)))
    if not _lists_resistivity(table):
        return np.full(len(table.rows), np.nan)
    return abs(resistivities(table, "rho", Findings())[0] / _resistance(table, Findings()))


def _factor(table: Table, geometry: DcSounding, findings: Findings) -> Floats:
    """Return the listed K in m, checked against the electrodes, and theirs where there is none."""
    placed = np.isfinite(geometry.columns["mn2"]) | (geometry.remote == 2)
    computed = np.where(placed, geometry.geometric_factor(), np.nan)
    if "factor" not in table:
        return computed
    listed = _own_factor(table)
    # Beside spacings in feet, a K without a unit may be in either.
    metric = abs(table.measured("factor", findings, units.METRES))
    if np.nansum(abs(np.log(metric / computed))) < np.nansum(abs(np.log(listed / computed))):
        findings.assumed.append(f"{quoted(table['factor'].text)} is in m, as the spacings show.")
        listed = metric
    listed = np.where(listed == 0, np.nan, listed)
    ending = "" if _lists_resistivity(table) else " The listed K is used."
    if words := _difference(table, listed, computed, ["factor"], "the spacings"):
        findings.warnings.append(f"K {words}.{ending}")
    return np.where(np.isnan(listed), computed, listed)


def _readings(table: Table, geometry: DcSounding, findings: Findings) -> dict[str, Floats]:
    """Return the listed resistivities, or those of V and I. Either checks the other."""
    factor = _factor(table, geometry, findings)
    computed = factor * _resistance(table, findings)
    reversible = geometry.separation.any() or geometry.remote
    if (reversible or np.any(table.measured("factor", findings) < 0)) and (
        np.sum(computed < 0) > np.sum(computed > 0)
    ):
        findings.assumed.append(
            "The voltages are negative, as with the electrodes in the order ABMN; negated."
        )
        computed = -computed
    sizes = units.OHM_METRES | {"": 1.0}
    if _lists_resistivity(table):
        resistivity, sizes = resistivities(table, "rho", findings)
        measured = ["voltage", "current"] if _has_voltage(table) else ["resistance"]
        rounded = ["rho", "factor", *measured]
        if words := _difference(table, resistivity, computed, rounded, "K·V/I"):
            findings.warnings.append(f"The resistivity {words}. The listed values are used.")
        resistivity = np.where(np.isnan(resistivity), computed, resistivity)
    elif np.isnan(factor).any():
        line = table.rows[int(np.argmax(np.isnan(factor)))].line
        raise LineError(line, "V and I need MN or the factor K.")
    else:
        resistivity = computed
    columns = {"rho": np.where(resistivity == 0, np.nan, resistivity)}
    if (
        "error" in table
        and np.isfinite(error := table.error("error", resistivity, findings, sizes)).any()
    ):
        columns["error"] = error
    return columns


def _has_voltage(table: Table) -> bool:
    return "voltage" in table and "current" in table


def _resistance(table: Table, findings: Findings) -> Floats:
    if "rho" in table and not _lists_resistivity(table):
        return table.measured("rho", findings, units.OHMS)
    if not _has_voltage(table):
        return table.measured("resistance", findings, units.OHMS | {"": 1.0})
    bare = {} if table["voltage"].unit or table["current"].unit else {"": 1.0}
    if bare:
        findings.assumed.append("V and I have no units; read as mV and mA, or V and A.")
    current = table.measured("current", findings, units.AMPERES | bare)
    return table.measured("voltage", findings, units.VOLTS | bare) / np.where(
        current, current, np.nan
    )


def _difference(
    table: Table, listed: Floats, computed: Floats, rounded: Sequence[str], source: str
) -> str:
    """Say where two values differ by more than the rounding of the columns `rounded` explains."""
    allowed = _DISAGREEMENT + sum(_rounding(table, name) for name in rounded if name in table)
    apart = np.flatnonzero(abs(listed - computed) > allowed * abs(computed))
    if not len(apart):
        return ""
    more = f", and {len(apart) - 1} more lines differ" if len(apart) > 1 else ""
    return (
        f"in line {table.rows[apart[0]].line} is {listed[apart[0]]:.5g}, where "
        f"{computed[apart[0]]:.5g} follows from {source}{more}"
    )


def _rounding(table: Table, meaning: str) -> Floats:
    """Return half of each number's last digit over its size. A short one such as 20 is exact."""
    digits = (re.sub(r"[eEdD].*|\D", "", word).lstrip("0")[:9] for word in table.words(meaning))
    return np.array([min(0.5 / int(number or "1"), 0.03) for number in digits])
