"""DC resistivity soundings."""

from dataclasses import replace

import numpy as np

from compute.data.dc import DcSounding, check_electrodes
from compute.data.measured import check_range, require_columns
from compute.methods import readings
from compute.methods.capabilities import GALVANIC
from compute.methods.declaration import (
    ErrorModel,
    ForwardSystem,
    LogCurve,
    Method,
    TableColumns,
    TableReader,
    deferred,
)

_UNITS = {"ab2": "m", "mn2": "m", "separation": "m", "remote": "1"}
_UNITS |= {"rho": "Ωm", "error": "Ωm", "quality": "1"}
_HEADINGS = {
    "ab2": "AB/2 (m)",
    "mn2": "MN/2 (m)",
    "separation": "Separation (m)",
    "rho": "Apparent resistivity (ohm m)",
    "error": "Error (ohm m)",
}


def _check(sounding: DcSounding) -> None:
    check_electrodes(sounding)
    require_columns(sounding, "rho")
    size = abs(np.nan_to_num(sounding.columns["rho"]))
    check_range(np.where(size == 0, 1.0, size), "resistivity", (1e-12, 1e15), "Ωm")


def _log_curve(sounding: DcSounding) -> LogCurve:
    return replace(readings.log_curve(sounding), segments=sounding.segments()[sounding.usable])


def _table_columns(sounding: DcSounding) -> TableColumns:
    return readings.table_columns(sounding, _HEADINGS) | {"Array": sounding.array}


DC = Method(
    label="DC",
    data=DcSounding,
    capabilities=(GALVANIC,),
    check=_check,
    column_units=lambda system: _UNITS,
    default_masks=readings.default_masks,
    checks=(
        deferred("compute.diagnostics.dc.curves:typing_errors"),
        deferred("compute.diagnostics.dc.curves:impossible_slopes"),
    ),
    wild_points="typing_error",
    errors=ErrorModel(
        least_floor=0.02, usual_floor=0.05, log_curve=_log_curve, add_noise=readings.add_noise
    ),
    misfit=deferred("compute.inversion.one_d.residuals:Readings"),
    systems=(ForwardSystem("dc", deferred("compute.settings.systems:DcSpacings"), rank=3),),
    table_reader=TableReader("DC soundings", deferred("compute.formats.tables.dc:DC"), rank=4),
    table_columns=_table_columns,
)
