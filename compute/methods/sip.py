"""Spectral induced polarisation of laboratory samples."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.masking import BLANK, REJECTED
from compute.data.measured import FREQUENCY_RANGE, Masks, check_range, require_columns
from compute.data.spectra import Cell, Spectrum
from compute.errors import validate
from compute.methods.capabilities import SPECTRA
from compute.methods.declaration import (
    Method,
    TableColumns,
    TableReader,
    deferred,
)

_PHASE_RANGE = (-6300, 6300)  # mrad: a full turn either way.


def _check(spectrum: Spectrum) -> None:
    require_columns(spectrum, "magnitude", "phase")
    check_range(spectrum.frequency, "frequency", FREQUENCY_RANGE, "Hz")
    magnitude = np.nan_to_num(spectrum.columns["magnitude"], nan=1.0)
    check_range(magnitude, "magnitude", (1e-12, 1e15), "")
    check_range(np.nan_to_num(spectrum.columns["phase"]), "phase", _PHASE_RANGE, "mrad")


def _column_units(system: Mapping[str, Any]) -> dict[str, str]:
    magnitude = "Ω" if system.get("listed") == "impedance" else "Ωm"
    return {"frequency": "Hz", "magnitude*": magnitude, "phase*": "mrad", "quality": "1"}


def _default_masks(spectrum: Spectrum) -> Masks:
    rejected = np.where(spectrum.column("quality") == 0, REJECTED, "")
    return {"spectrum": np.where(np.isnan(spectrum.values), BLANK, rejected).tolist()}


def _resistivities(spectrum: Spectrum) -> Floats:
    return np.abs(spectrum.values[spectrum.usable]) if spectrum.unit == "Ωm" else np.zeros(0)


def _table_columns(spectrum: Spectrum) -> TableColumns:
    unit = "ohm" if spectrum.unit == "Ω" else "ohm m"
    factor = spectrum.system.geometric_factor or 1.0
    return {
        "Frequency (Hz)": spectrum.frequency,
        f"Magnitude ({unit})": factor * spectrum.columns["magnitude"],
        f"Magnitude error ({unit})": factor * spectrum.column("magnitude_error"),
        "Phase (mrad)": spectrum.columns["phase"],
        "Phase error (mrad)": spectrum.column("phase_error"),
        "In use": spectrum.unmasked("spectrum").astype(int),
    }


SIP = Method(
    label="SIP",
    data=Spectrum,
    owner="sample",
    capabilities=(SPECTRA,),
    read_system=lambda system, subject: validate(Cell, system or {}, f"{subject}, system"),
    check=_check,
    column_units=_column_units,
    default_masks=_default_masks,
    resistivities=_resistivities,
    table_reader=TableReader("SIP spectra", deferred("compute.formats.tables.spectra:SIP"), rank=2),
    table_columns=_table_columns,
    table_title=lambda spectrum: "SIP impedances" if spectrum.unit == "Ω" else "SIP",
)
