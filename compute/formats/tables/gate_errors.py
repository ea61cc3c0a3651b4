"""The errors of a TEM table's gates, from its columns of deviations and of noise."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from compute.constants import Floats
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables.table import Table
from compute.formats.tem.deviations import ErrorUnit, absolute, error_unit
from compute.formats.text import quoted

ErrorUnits = Mapping[str, ErrorUnit]

_MEANINGS = ("error", "noise")


def error_units(tables: Sequence[Table], options: ImportOptions, findings: Findings) -> ErrorUnits:
    """Return what each column of errors holds, decided once for all soundings of a table."""
    first, found = tables[0], dict[str, ErrorUnit]()
    for meaning in _MEANINGS if "voltage" in first else ():
        if meaning not in first:
            continue
        heading = first[meaning]
        if heading.unit in ("%", "fraction"):
            found[meaning] = "percent" if heading.unit == "%" else "fraction"
        elif heading.unit not in ("", "rel", "relative") or "abs" in heading.name:
            found[meaning] = "absolute"
        else:
            errors, voltages = (
                np.concatenate([table.measured(name, findings) for table in tables])
                for name in (meaning, "voltage")
            )
            relative = "rel" in heading.name + heading.unit or heading.name in ("stdf", "rsd")
            found[meaning] = error_unit(
                quoted(heading.text), errors, voltages, options, findings, only_relative=relative
            )
    if len(found) > 1:
        names = " and ".join(quoted(first[meaning].text) for meaning in found)
        findings.assumed.append(f"Each gate's error is the larger of {names}.")
    elif "noise" in found:
        findings.assumed.append(f"The noise {quoted(first['noise'].text)} gives the errors.")
    return found


def gate_errors(
    table: Table,
    voltage: Floats,
    kinds: ErrorUnits,
    scale_of: Callable[[str], float],
    findings: Findings,
) -> Floats:
    """Return errors in SI. `scale_of` gives the factor of a unit; without one, the voltages'."""
    error = np.full(len(voltage), np.nan)
    for meaning, kind in kinds.items():
        listed = absolute(table.measured(meaning, findings), voltage, kind)
        unit = "" if table[meaning].unit in ("abs", "absolute") else table[meaning].unit
        error = np.fmax(error, listed * scale_of(unit) if kind == "absolute" else listed)
    return error
