"""From impedances and tippers, as MT formats hold them, to the columns of a sounding."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.names import tidy
from compute.data.positions import Position
from compute.data.soundings import MtSounding
from compute.data.wires import Wire
from compute.formats.findings import Findings
from compute.formats.mt.conventions import Conventions, from_true_north
from compute.formats.options import ImportOptions
from compute.formats.text import Text


def impedance_columns(
    component: str, frequency: Floats, impedance: Complexes | Floats, error: Floats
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


def tipper_columns(
    axis: str, tipper: Complexes | Floats, error: Floats, alone: bool = False
) -> dict[str, Floats]:
    """Return the columns of one tipper element. Zeros are missing, unless it is listed `alone`."""
    missing = np.where((tipper == 0) & (not alone) | np.isnan(tipper), np.nan, 0.0)
    return {
        f"tipper_{axis}_real": tipper.real + missing,
        f"tipper_{axis}_imaginary": tipper.imag + missing,
        f"tipper_{axis}_error": error + missing,
    }


def merged(parts: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    """Join sets of columns that each have their own frequencies, in the order first met."""
    rows: dict[tuple[str, int], int] = {}
    places: list[list[int]] = []
    for part in parts:
        seen: Counter[str] = Counter()
        places.append([])
        for frequency in map("{:.6g}".format, part["frequency"]):
            seen[frequency] += 1
            places[-1].append(rows.setdefault((frequency, seen[frequency]), len(rows)))
    columns: dict[str, Floats] = {}
    for part, own in zip(parts, places, strict=True):
        for name, values in part.items():
            if name not in columns:
                columns[name] = np.full(len(rows), np.nan)
            column = columns[name]
            column[own] = np.where(np.isnan(column[own]), values, column[own])
    return columns


def add_sounding(
    findings: Findings,
    text: Text,
    station: str,
    columns: dict[str, Floats],
    position: Position,
    options: ImportOptions,
    stated: Conventions,
    wire: Wire | None = None,
) -> None:
    """Bring a sounding to our conventions, check and keep it, and remark on what is unusual."""
    if wire is None:  # Beside a wire, x lies along it.
        columns = from_true_north(columns, stated, options, findings)
    blank = np.full(len(columns["frequency"]), np.nan)
    required = ("frequency", "rho_xy", "phase_xy", "rho_yx", "phase_yx")
    kept = {
        name: columns.get(name, blank)
        for name in MtSounding.column_names
        if name in required or np.isfinite(columns.get(name, blank)).any()
    }
    sounding = MtSounding(
        station=tidy(station) or tidy(text.stem) or "Station", columns=kept, system=wire
    )
    sounding = _in_our_time(sounding, stated.time_sign, options, findings)
    findings.add(sounding, position, f"station {sounding.station}")

    for channel in sounding.channels:
        curve = sounding.curve(channel)
        if curve.note:
            findings.assumed.append(curve.note)
        if np.isnan(curve.phase).all():
            findings.warnings.append(f"Z{channel} has no phases.")
        if np.isnan(curve.relative_error).all():
            findings.warnings.append(f"Z{channel} has no errors, so the error floor will apply.")
    rotation = sounding.column("rotation")
    if np.any(np.nan_to_num(rotation) % 360):
        turned = f"{rotation[0]:g}°" if np.ptp(rotation) == 0 else "angles that vary"
        findings.assumed.append(f"The data stay in the file's frame, with x rotated by {turned}.")


def _in_our_time(
    sounding: MtSounding, stated: int | None, options: ImportOptions, findings: Findings
) -> MtSounding:
    """Settle the time convention once for the impedance and the magnetic transfer functions."""
    magnetic = any(name.endswith("_imaginary") for name in sounding.columns)
    sign = {"plus": 1, "minus": -1}.get(options.time_convention or "", stated)
    if sign is None and "time_sign_known" in sounding.columns:
        return sounding
    if sign is None:
        if sounding.time_sign > 0:
            findings.assumed.append(
                "No time convention is stated; taken as exp(+iωt) (option time_convention)."
            )
        elif magnetic:
            findings.assumed.append(
                "No time convention is stated, and the phases are those of exp(-iωt), so the "
                "impedance and the tipper are conjugated (option time_convention)."
            )
            return sounding.conjugated()
        return sounding  # Phases alone stay as listed: each curve makes the same guess.

    if stated is not None and sign != stated:
        findings.warnings.append("The option time_convention overrules the file's convention.")
    if sign < 0:
        findings.assumed.append("The data are in exp(-iωt), so all their values are conjugated.")
        sounding = sounding.conjugated()
    if sounding.time_sign > 0:
        return sounding
    findings.warnings.append(
        f"The time convention is given as exp({'+' if sign > 0 else '-'}iωt), and is kept, but the "
        "phases look like those of the other one (option time_convention)."
    )
    known = {"time_sign_known": np.ones(len(sounding))}
    return replace(sounding, columns={**sounding.columns, **known})
