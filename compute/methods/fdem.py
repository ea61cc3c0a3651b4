"""Frequency soundings with a small loop, as the ratio Hz/Hr."""

import numpy as np

from compute.data.fdem import Coils, FdemSounding
from compute.data.measured import FREQUENCY_RANGE, check_range, require_columns
from compute.methods import readings
from compute.methods.declaration import (
    ErrorModel,
    ForwardSystem,
    Method,
    TableColumns,
    TableReader,
    deferred,
    required_system,
)

_HEADINGS = {"frequency": "Frequency (Hz)", "ratio": "Ratio", "error": "Error"}


def _check(sounding: FdemSounding) -> None:
    require_columns(sounding, "ratio")
    check_range(sounding.columns["frequency"], "frequency", FREQUENCY_RANGE, "Hz")
    check_range(np.nan_to_num(sounding.columns["ratio"], nan=1.0), "ratio", (1e-6, 1e9), "")


def _table_columns(sounding: FdemSounding) -> TableColumns:
    layout = {"Coil separation (m)": sounding.system.offset}
    return readings.table_columns(sounding, _HEADINGS) | layout


FDEM = Method(
    label="Hz/Hr",
    data=FdemSounding,
    read_system=required_system("fdem", Coils, "offset"),
    check=_check,
    column_units=lambda system: {"frequency": "Hz", "ratio": "1", "error": "1", "quality": "1"},
    default_masks=readings.default_masks,
    wild_points="outliers",
    errors=ErrorModel(
        least_floor=0.01,
        usual_floor=0.03,
        log_curve=readings.log_curve,
        add_noise=readings.add_noise,
    ),
    misfit=deferred("compute.inversion.one_d.residuals:Ratios"),
    systems=(ForwardSystem("fdem", deferred("compute.settings.systems:FdemFrequencies"), rank=6),),
    table_reader=TableReader(
        "Hz/Hr soundings", deferred("compute.formats.tables.fdem:FDEM"), rank=1
    ),
    table_columns=_table_columns,
)
