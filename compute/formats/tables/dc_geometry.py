"""Settles the array of a DC table from its name, its columns and its K, or asks for it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from compute.constants import Floats
from compute.data.dc import DcSounding, check_electrodes
from compute.data.dc_arrays import TITLES
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables.dc_electrodes import Unsuited, electrodes, spacing_of, usual_arrays
from compute.formats.tables.dc_naming import Naming
from compute.formats.tables.separating import Piece
from compute.formats.tables.table import Table
from compute.formats.text import LineError, quoted

_SAME_FACTOR = 0.03  # Relative. The factors of two arrays differ by a third or more.


def geometry_of(
    piece: Piece,
    namings: Sequence[Naming],
    factor: Floats,
    options: ImportOptions,
    findings: Findings,
) -> DcSounding:
    """Return a sounding with its electrodes alone. `factor` is the table's own K in m, or NaN."""
    table = piece.table
    if not table[spacing_of(table)].unit:
        findings.assumed.append("Spacings are in metres.")
    namings = [naming for naming in namings if _counts(naming, table, options, findings)]
    if options.array:
        array, place = str(options.array), "the option array"
    elif namings:
        array, place = _named(table, namings, factor)
    else:
        array, place = _unnamed(table, factor), ""
    try:
        geometry = DcSounding(station=piece.name, columns=electrodes(table, array, findings))
    except Unsuited as needs:
        raise LineError(
            table.line,
            f"a {TITLES[array]} array{place and f', as in {place},'} needs {needs}. Say what "
            "the columns hold (option columns), or name another array (option array).",
        ) from None
    try:
        check_electrodes(geometry)
    except InputError as error:
        raise InputError(f"{piece.subject}: {error}") from None

    if not place:
        why = ", which suits K" if "factor" in table and _fits(geometry, factor) else ""
        title = geometry.array if array == "schlumberger" else TITLES[array]
        findings.assumed.append(f"No array is named; read as {title}{why} (option array).")
    elif not options.array:
        findings.assumed.append(f"The array is {TITLES[array]}, as in {place} (option array).")
    answered = options.array or options.columns or table.layout.labels
    if "factor" in table and not answered and not _fits(geometry, factor):
        _ask_about_halves(table, geometry, factor)
    return geometry


def _counts(naming: Naming, table: Table, options: ImportOptions, findings: Findings) -> bool:
    """Tell whether a name is to be obeyed. Refuse one that cannot be."""
    title = TITLES.get(naming.array, naming.array)
    if options.array:
        if naming.array != options.array:
            findings.warnings.append(
                f"The array is {title} in {naming.place}, but the option array makes it "
                f"{TITLES[options.array]}."
            )
        return False
    if naming.array in TITLES:
        return True
    if not naming.array.startswith('"'):
        raise LineError(
            table.line,
            f"the {title} array, named in {naming.place}, cannot be modelled. If these readings "
            "are of another array, say which (option array).",
        )
    if spacing_of(table) not in ("ab2", "ab"):
        raise LineError(
            table.line,
            f"the array {title} in {naming.place} is not known. Say which it is (option array): "
            f"{', '.join(TITLES)}.",
        )
    findings.warnings.append(f"The array {title} in {naming.place} is not known.")
    return False


def _named(table: Table, namings: Sequence[Naming], factor: Floats) -> tuple[str, str]:
    """Return the array and where it is named, unless other names or K contradict it."""
    placed = {naming: _tried(table, naming.array) for naming in namings}
    possible = {naming: geometry for naming, geometry in placed.items() if geometry is not None}
    if not possible:
        return namings[0].array, namings[0].place
    suited = {naming: own for naming, own in possible.items() if _fits(own, factor)} or possible
    (first, geometry), *others = suited.items()
    for other, own in others:
        if other.place == first.place:
            raise LineError(
                table.line,
                f"{first.place} names both {TITLES[first.array]} and {TITLES[other.array]}. "
                "Say which the array is (option array).",
            )
        if not np.allclose(own.distances(), geometry.distances()):
            raise LineError(
                table.line,
                f"the array is {TITLES[first.array]} in {first.place}, but {TITLES[other.array]} "
                f"in {other.place}. Say which (option array).",
            )
    if not _fits(geometry, factor) and (rival := _by_factor(table, factor)):
        source = "K" if "factor" in table else "the resistivity over V/I"
        raise LineError(
            table.line,
            f"the array is {TITLES[first.array]} in {first.place}, but {source} is that of "
            f"{TITLES[rival]}. Say which (option array).",
        )
    return first.array, first.place


def _unnamed(table: Table, factor: Floats) -> str:
    arrays, assumable = usual_arrays(table)
    if array := _by_factor(table, factor) or (arrays[0] if assumable else ""):
        return array
    meaning = spacing_of(table)
    heading = quoted(table[meaning].text)
    if meaning == "am":
        doubt = f"{heading} may belong to a pole-pole, a pole-dipole or a Schlumberger array"
    elif "n" in table:
        doubt = f"{quoted(table['n'].text)} may count Wenner readings, or be the n of dipoles"
    else:
        doubt = f"{heading} may be AB/2 of a Schlumberger array or a of a Wenner array"
    raise LineError(table.line, f"{doubt}. Say which (option array).")


def _by_factor(table: Table, factor: Floats) -> str:
    """Return the array whose K is the table's, if there is one."""
    arrays = usual_arrays(table)[0] if np.isfinite(factor).any() else ()
    return next((array for array in arrays if _fits(_tried(table, array), factor)), "")


def _tried(table: Table, array: str) -> DcSounding | None:
    try:
        return DcSounding(station="", columns=electrodes(table, array, Findings()))
    except Unsuited:
        return None


def _fits(geometry: DcSounding | None, factor: Floats) -> bool:
    """Tell whether K suits the electrodes in two thirds of the rows, since some may be slips."""
    known = np.isfinite(factor)
    if geometry is None or not known.any():
        return False
    alike = abs(factor / geometry.geometric_factor() - 1) < _SAME_FACTOR
    return bool(alike[known].mean() >= 2 / 3)


def _ask_about_halves(table: Table, geometry: DcSounding, factor: Floats) -> None:
    """Ask if K shows that AB is headed as AB/2, or MN as MN/2, or the other way round."""
    potential = next((meaning for meaning in ("mn2", "mn") if meaning in table), None)
    if potential is None or "separation" in geometry.columns or "n" in table:
        return
    current = spacing_of(table)
    readings = (
        {1.0: "AB", 2.0: "AB/2"} if current == "ab" else {1.0: "AB/2", 0.5: "AB"},
        {1.0: "MN", 2.0: "MN/2"} if potential == "mn" else {1.0: "MN/2", 0.5: "MN"},
    )
    for (outer, first), (inner, second) in product(*(reading.items() for reading in readings)):
        scaled = {"ab2": outer * geometry.columns["ab2"], "mn2": inner * geometry.columns["mn2"]}
        if _fits(replace(geometry, columns={**geometry.columns, **scaled}), factor):
            raise LineError(
                table.line,
                f"K does not suit {quoted(table[current].text)} and "
                f"{quoted(table[potential].text)} as headed, but does if they hold {first} and "
                f"{second}. Say what the columns hold (option columns); a dash leaves out K.",
            )
