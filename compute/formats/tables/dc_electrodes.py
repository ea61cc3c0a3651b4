"""Where the spacings of a DC table put the electrodes of each array."""

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.dc_arrays import TITLES
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.tables.table import Table
from compute.formats.text import quoted

SPACINGS = ("ab2", "ab", "a", "spacing", "am")
_REMOTE = {"pole-dipole": 1, "half-schlumberger": 1, "pole-pole": 2}
# AB/2, MN/2 and the separation in units of a, for the arrays that have a single spacing.
_SHAPES = {
    "wenner": (1.5, 0.5, 0.0),
    "wenner-beta": (0.5, 0.5, 2.0),
    "wenner-gamma": (1.0, 1.0, 1.0),
    "pole-pole": (1.0, np.nan, 0.0),
}
_APART = ("dipole-dipole", "wenner-beta", "wenner-gamma")

Electrodes = dict[str, Floats]


class Unsuited(InputError):
    """The columns of a table do not describe an array. The message says what it needs."""


def spacing_of(table: Table) -> str:
    """Return the meaning of the column that gives the size of the array."""
    return next(meaning for meaning in SPACINGS if meaning in table)


def lengths_of(table: Table) -> dict[str, float]:
    """Return the units of lengths. One without a unit has that of the spacing."""
    return units.METRES | {"": table.factor(spacing_of(table), units.METRES)}


def usual_arrays(table: Table) -> tuple[tuple[str, ...], bool]:
    """Return the arrays that such columns may describe, and whether the first may be assumed."""
    meaning, potential = spacing_of(table), _potential(table)
    spacing = table.required(meaning, lengths_of(table))
    if meaning in ("ab2", "ab"):
        if _separation(table).any():
            return ("dipole-dipole",), True
        one_sided = meaning == "ab2" and potential is not None
        return ("schlumberger", *["half-schlumberger"] * one_sided), True
    if meaning == "am":
        return ("pole-pole",) if potential is None else ("pole-dipole", "schlumberger"), False
    if "n" in table:
        arrays = ("dipole-dipole", "wenner-schlumberger", "pole-dipole", "wenner")
        return arrays, not _counts_rows(table, spacing)
    if "separation" in table or "gap" in table:
        return ("dipole-dipole",), True
    if potential is not None and not np.allclose(2 * potential, spacing, rtol=0.03):
        return ("schlumberger",), True
    return ("wenner", "wenner-beta", "wenner-gamma"), meaning == "a" or potential is not None


def electrodes(table: Table, array: str, findings: Findings) -> Electrodes:
    """Return the columns of a `DcSounding` that place its electrodes, or raise `Unsuited`."""
    meaning = spacing_of(table)
    spacing = table.required(meaning, lengths_of(table))
    if meaning in ("ab2", "ab"):
        placed = _by_current_dipole(table, array, spacing / (2 if meaning == "ab" else 1), findings)
    elif array in _SHAPES:
        placed = _by_one_spacing(table, array, spacing, findings)
    elif array == "dipole-dipole":
        placed = _by_dipoles(table, spacing / 2, findings)
    elif "n" in table and meaning != "am":
        placed = {"ab2": (table.required("n") + 0.5) * spacing, "mn2": spacing / 2}
    else:
        placed = _by_bare_spacing(table, array, spacing, findings)
    if array in _REMOTE:
        placed["remote"] = np.full(len(spacing), float(_REMOTE[array]))
    if "separation" in placed and not placed["separation"].any():
        del placed["separation"]
    return placed


def _by_current_dipole(table: Table, array: str, half: Floats, findings: Findings) -> Electrodes:
    heading, potential = quoted(table[spacing_of(table)].text), _potential(table)
    if "ab2" not in table:
        if array in _REMOTE:
            raise Unsuited("a and n, or AO and MN, since B is remote")
        # Beside a halved MN, the "/2" may just have been forgotten.
        (findings.warnings if "mn2" in table else findings.assumed).append(
            f"{heading} is read as the whole distance from A to B, not as AB/2 (option columns)."
        )
    if array in _APART or _separation(table).any():
        return _by_dipoles(table, half, findings)
    if array == "pole-pole":
        if potential is not None and np.isfinite(potential).any():
            raise Unsuited("a single spacing and no MN, since N is remote")
        findings.assumed.append(f"{heading} is the distance from A to M.")
        return {"ab2": half, "mn2": np.nan * half}
    if potential is None:
        potential = half / 3 if array == "wenner" else _unlisted(table, array, half, findings)
    elif array == "wenner" and np.any(abs(3 * potential - half) > 0.1 * half):
        findings.warnings.append(
            "MN is not a third of AB, as in a Wenner array. The listed spacings are used."
        )
    return {"ab2": half, "mn2": potential}


def _by_one_spacing(table: Table, array: str, spacing: Floats, findings: Findings) -> Electrodes:
    if "n" in table and _counts_rows(table, spacing):
        findings.assumed.append(f"{quoted(table['n'].text)} only counts the readings.")
    elif "n" in table and ((level := table.required("n")) != 1).any():
        findings.assumed.append("Neighbouring electrodes are n times a apart.")
        spacing = level * spacing
    placed = {
        name: share * spacing
        for name, share in zip(("ab2", "mn2", "separation"), _SHAPES[array], strict=True)
    }
    potential = _potential(table)
    if potential is None or not np.isfinite(potential).any():
        return placed
    if array == "wenner" and np.allclose(3 * potential, spacing, rtol=0.03):
        findings.assumed.append(f"{quoted(table[spacing_of(table)].text)} is AB/2, as MN shows.")
        return {"ab2": spacing, "mn2": potential}
    if not np.allclose(potential, placed["mn2"], rtol=0.03):
        raise Unsuited("another MN" if array != "pole-pole" else "no MN, since N is remote")
    return placed


def _by_dipoles(table: Table, half: Floats, findings: Findings) -> Electrodes:
    potential = _potential(table)
    listed = spacing_of(table) in ("ab2", "ab") and "separation" in table
    if potential is None:
        potential = np.nan * half if listed else half
    if listed:
        separation = _separation(table)
    elif "n" in table:
        separation = 2 * half * table.required("n") + half + potential
    elif "gap" in table:
        separation = table.required("gap", lengths_of(table)) + half + potential
    elif "separation" in table and table["separation"].name.startswith("cent"):
        separation = _separation(table)
    else:
        raise Unsuited('a with n, "Gap" or "Centre separation"')
    if listed and not table["separation"].name.startswith("cent"):
        findings.assumed.append("The separation is that of the centres of the two dipoles.")
    return {"ab2": half, "mn2": potential, "separation": separation}


def _by_bare_spacing(table: Table, array: str, spacing: Floats, findings: Findings) -> Electrodes:
    meaning, potential = spacing_of(table), _potential(table)
    if potential is None and (meaning == "am" or array in ("pole-dipole", "wenner-schlumberger")):
        raise Unsuited("a and n, or a spacing and MN")
    if meaning == "am" and potential is not None:
        return {"ab2": spacing + potential, "mn2": potential}
    what = "the distance from A to the middle of MN" if array in _REMOTE else "AB/2, not as AB"
    findings.assumed.append(f"{quoted(table[meaning].text)} is read as {what} (option columns).")
    if potential is None:
        potential = _unlisted(table, array, spacing, findings)
    return {"ab2": spacing, "mn2": potential}


def _potential(table: Table) -> Floats | None:
    """Return the listed MN/2, which may stand only where it changes."""
    meaning = next((meaning for meaning in ("mn2", "mn") if meaning in table), None)
    if meaning is None:
        return None
    listed = table.numbers(meaning, lengths_of(table)) / (2 if meaning == "mn" else 1)
    filled: Floats = listed[np.maximum.accumulate(np.arange(len(listed)) * np.isfinite(listed))]
    return np.where(filled == 0, np.nan, filled)


def _unlisted(table: Table, array: str, half: Floats, findings: Findings) -> Floats:
    """Return the MN/2 that K implies, or NaN for a very short one."""
    if "factor" not in table:
        findings.assumed.append("There is no MN, so it is taken as much shorter than AB.")
        return np.nan * half
    findings.assumed.append(f"MN/2 is worked out from the K of a {TITLES[array]} array.")
    factor = abs(table.numbers("factor", lengths_of(table))) / (2 if array in _REMOTE else 1)
    return (np.hypot(factor, np.pi * half) - factor) / np.pi


def _separation(table: Table) -> Floats:
    if "separation" not in table:
        return np.zeros(len(table.rows))
    return np.nan_to_num(table.numbers("separation", lengths_of(table)))


def _counts_rows(table: Table, spacing: Floats) -> bool:
    """Tell whether n rises by one in each row while a changes too, as the number of a row does."""
    level = table.required("n")
    return len(level) > 2 and bool((np.diff(level) == 1).all() and np.diff(spacing).all())
