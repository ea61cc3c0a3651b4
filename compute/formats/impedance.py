"""From impedances and tippers, as MT formats hold them, to the columns of a sounding."""

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.documents import checked
from compute.data.names import tidy
from compute.data.positions import Position
from compute.data.soundings import MtSounding
from compute.formats.findings import Findings, Found
from compute.formats.text import Text


def impedance_columns(
    component: str, frequency: Floats, impedance: Complexes, error: Floats
) -> dict[str, Floats]:
    """Return apparent resistivity and phase, with errors, of Z in (mV/km)/nT.

    `error` is the standard error of Z. Zeros are how writers mark what they did not estimate.
    """
    with np.errstate(all="ignore"):
        size = np.where(impedance == 0, np.nan, abs(impedance))
        resistivity = 0.2 * size**2 / frequency
        relative = np.where(error > 0, error / size, np.nan)
        return {
            f"rho_{component}": resistivity,
            f"phase_{component}": np.where(np.isnan(size), np.nan, np.angle(impedance, deg=True)),
            f"rho_{component}_error": 2 * relative * resistivity,
            f"phase_{component}_error": np.degrees(relative),
        }


def tipper_columns(axis: str, tipper: Complexes, error: Floats) -> dict[str, Floats]:
    """Return the columns of one tipper element, with zeros as missing."""
    missing = np.where((tipper == 0) | np.isnan(tipper), np.nan, 0.0)
    return {
        f"tipper_{axis}_real": tipper.real + missing,
        f"tipper_{axis}_imaginary": tipper.imag + missing,
        f"tipper_{axis}_error": error + missing,
    }


def add_sounding(
    findings: Findings, text: Text, station: str, columns: dict[str, Floats], position: Position
) -> None:
    """Check a sounding, add it to the findings, and remark on what is unusual in it."""
    blank = np.full(len(columns["frequency"]), np.nan)
    required = ("frequency", "rho_xy", "phase_xy", "rho_yx", "phase_yx")
    kept = {
        name: columns.get(name, blank)
        for name in MtSounding.column_names
        if name in required or np.isfinite(columns.get(name, blank)).any()
    }
    sounding = MtSounding(station=tidy(station) or tidy(text.stem) or "Station", columns=kept)
    checked(sounding, f"station {sounding.station}")
    findings.soundings.append(Found(sounding, position, text.name))

    for channel in sounding.channels:
        curve = sounding.curve(channel)
        if curve.note:
            findings.assumed.append(curve.note)
        if np.isnan(curve.relative_error).all():
            findings.warnings.append(f"Z{channel} has no errors, so the error floor will apply.")
    rotation = sounding.column("rotation")
    if np.any(np.nan_to_num(rotation) % 360):
        turned = f"{rotation[0]:g}°" if np.ptp(rotation) == 0 else "angles that vary"
        findings.assumed.append(f"The data stay in the file's frame, with x rotated by {turned}.")
