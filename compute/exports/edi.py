"""SEG EDI files (Wight 1987), in exp(+iωt) and in the frame that the data were imported in."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from compute.constants import Floats
from compute.data.mt import COMPONENTS, MtSounding
from compute.data.positions import Position

_EMPTY = 1e32
_CHANNELS = {"HX": 0, "HY": 90, "HZ": 0, "EX": 0, "EY": 90}


def without_masked(sounding: MtSounding) -> MtSounding:
    """Return a sounding whose masked values are missing. A row of Z is masked as one."""
    columns = dict(sounding.columns)
    for name, values in columns.items():
        if name.startswith(("rho_", "phase_")):
            row = "xy" if name.split("_")[1].startswith("x") else "yx"
            columns[name] = np.where(sounding.unmasked(row), values, np.nan)
    return replace(sounding, columns=columns)


def write(sounding: MtSounding, position: Position, note: str = "") -> str:
    """Return the file of one station, from the highest frequency down.

    Parameters
    ----------
    sounding : MtSounding
        Masked values are written too; `without_masked` takes them out.
    position : Position
        Where the station lies.
    note : str
        A remark for the file's head, such as that the data are synthetic.
    """
    sounding, remarks = _standard(sounding)
    remarks += _omissions(sounding, position)
    name = sounding.station.replace('"', "'")
    place = {"LAT": _angle(position.latitude), "LONG": _angle(position.longitude)}
    place["ELEV"] = f"{position.elevation or 0.0:.3f}"
    lines = [
        ">HEAD",
        f'  DATAID="{name}"',
        '  FILEBY="emweb"',
        f"  FILEDATE={date.today():%m/%d/%Y}",
    ]
    lines += [*(f"  {key}={value}" for key, value in place.items()), '  STDVERS="SEG 1.0"']
    lines += ["  DATUM=WGS84", f"  EMPTY={_EMPTY:.1E}", "", ">INFO", "  MAXINFO=999"]
    lines += [
        f"  {remark}" for remark in (note, "SIGNCONVENTION=exp(+ i\\omega t)", *remarks) if remark
    ]
    lines += [
        "",
        ">=DEFINEMEAS",
        "  MAXCHAN=5",
        "  MAXRUN=1",
        "  MAXMEAS=5",
        "  UNITS=M",
        "  REFTYPE=CART",
    ]
    lines += [*(f"  REF{key}={value}" for key, value in place.items()), ""]
    for number, (channel, azimuth) in enumerate(_CHANNELS.items(), 1):
        # The true dipoles are not known, so these only give the directions.
        end = f"X2={0.0 if azimuth else 100.0} Y2={100.0 if azimuth else 0.0} Z2=0.0"
        layout = end if channel[0] == "E" else f"AZM={azimuth:.1f}"
        lines.append(
            f">{channel[0]}MEAS ID={number}.001 CHTYPE={channel} X=0.0 Y=0.0 Z=0.0 {layout}"
        )
    lines += ["", ">=MTSECT", f'  SECTID="{name}"', f"  NFREQ={len(sounding)}"]
    lines += [*(f"  {channel}={number}.001" for number, channel in enumerate(_CHANNELS, 1)), ""]

    order = np.argsort(-sounding.frequency, kind="stable")
    for header, values in _blocks(sounding):
        words = [f"{value: .9E}" for value in np.nan_to_num(values[order], nan=_EMPTY)]
        lines.append(f">{header} //{len(words)}")
        lines += [" " + " ".join(words[start : start + 4]) for start in range(0, len(words), 4)]
    return "\n".join([*lines, ">END", ""])


def _standard(sounding: MtSounding) -> tuple[MtSounding, list[str]]:
    """Return a sounding as other programs expect it, and remarks on what differs from its file."""
    remarks = []
    if sounding.time_sign < 0:
        sounding = sounding.conjugated()
        remarks.append(
            "Impedance and tipper were listed in the other convention; both are conjugated."
        )
    columns = dict(sounding.columns)
    for name in sounding.channels:
        if not sounding.curve(name).note:
            continue
        # Tables fold their phases. A whole row, though, is what was measured.
        if np.isfinite(sounding.column(f"rho_{name[0] * 2}")).any():
            remarks.append(f"Z{name} lies opposite its usual quadrant. E{name[0]} may be reversed.")
        else:
            columns[f"phase_{name}"] = columns[f"phase_{name}"] % 360 - 180
            remarks.append(f"The {name} phases are turned by 180 degrees, to their usual quadrant.")
    return replace(sounding, columns=columns), remarks


def _omissions(sounding: MtSounding, position: Position) -> list[str]:
    """Say what the format has no place for."""
    masked = any(
        (~sounding.unmasked(name) & np.isfinite(sounding.column(f"rho_{name}"))).any()
        for name in sounding.channels
    )
    applies = {
        "Masked values are included, and are not marked.": masked,
        "The source is a grounded wire, whose layout is left out.": sounding.system is not None,
        "The perturbation matrix is left out.": np.isfinite(sounding.perturbation()).any(),
        "Latitude and longitude are unknown, and written as 0.": position.latitude is None,
        "The elevation is unknown, and written as 0.": position.elevation is None,
    }
    return [remark for remark in applies if applies[remark]]


def _angle(degrees: float | None) -> str:
    """Write degrees, minutes and seconds. Readers lose the sign of "-0", so that is decimal."""
    if degrees and -1 < degrees < 0:
        return f"{degrees:.8f}"
    minutes, seconds = divmod(round(abs(degrees or 0.0) * 3600, 4), 60)
    sign = "-" if (degrees or 0) < 0 else ""
    return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:07.4f}"


def _blocks(sounding: MtSounding) -> Iterator[tuple[str, Floats]]:
    yield "FREQ", sounding.frequency
    phaseless = any(
        (
            np.isfinite(sounding.column(f"rho_{name}")) & np.isnan(sounding.column(f"phase_{name}"))
        ).any()
        for name in COMPONENTS
    )
    if not phaseless:
        yield "ZROT", sounding.frame
        for name in COMPONENTS:
            values, error = sounding.impedance(name)
            for suffix, part in (("R", values.real), ("I", values.imag), (".VAR", error**2)):
                yield f"Z{name.upper()}{suffix} ROT=ZROT", part
    yield "RHOROT", sounding.frame
    for name in COMPONENTS if phaseless else sounding.channels:
        for block, column in (("RHO", f"rho_{name}"), ("PHS", f"phase_{name}")):
            yield f"{block}{name.upper()} ROT=RHOROT", sounding.column(column)
            yield f"{block}{name.upper()}.ERR ROT=RHOROT", sounding.column(f"{column}_error")
    tipper, errors = sounding.tipper()
    if np.isfinite(tipper).any():
        yield "TROT", sounding.tipper_frame
        for axis, values, error in zip("XY", tipper.T, errors.T, strict=True):
            for suffix, part in (("R", values.real), ("I", values.imag), ("VAR", error**2)):
                yield f"T{axis}{suffix}.EXP ROT=TROT", part
