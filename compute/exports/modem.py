"""The list format of ModEM's data files (Kelbert et al. 2014)."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.mt import COMPONENTS, MtSounding
from compute.data.positions import Position, local_offsets
from compute.errors import InputError
from compute.exports.modem_periods import Periods, fit_periods
from compute.wording import counted

_TIPPER_FLOOR = 0.02
_LONGEST_CODE = 12

Row = tuple[float, int, str, complex, float]  # Period, station, component, value and error.


def write(stations: Sequence[tuple[MtSounding, Position]], note: str = "") -> str:
    """Return the unmasked impedances and tippers, with each sounding's error floor applied.

    All are turned to north. If some cannot be, all must share one frame, which is kept.
    Where ModEM would merge periods, the survey is scaled up, as the first line then says.

    Parameters
    ----------
    stations : sequence of (MtSounding, Position)
        Every one needs a position.
    note : str
        A remark for the file's head, such as that the data are synthetic.
    """
    for sounding, place in stations:
        if place.easting is None:
            raise InputError(
                f"ModEM needs the position of every station, and {sounding.station} has none."
            )
    angle = _common_frame([sounding for sounding, _ in stations])
    origin, offsets = local_offsets([place for _, place in stations])
    codes = _codes([sounding.station for sounding, _ in stations])

    impedances = [
        row
        for index, (sounding, _) in enumerate(stations)
        for row in _impedances(sounding, index, angle)
    ]
    tippers = [
        row
        for index, (sounding, _) in enumerate(stations)
        for row in _tippers(sounding, index, angle)
    ]
    if not (impedances or tippers):
        raise InputError("Every value is masked, or has no phase.")
    periods = fit_periods([(row[0], row[1]) for row in impedances + tippers])
    points = periods.scale * offsets @ _turning(np.array([angle]))[0].T
    count = len(impedances) + len(tippers)
    usable = sum(
        sounding.curve(name).usable.sum() for sounding, _ in stations for name in sounding.channels
    )
    unfit = int(usable) - sum(row[2] in ("ZXY", "ZYX") for row in impedances)
    impedances, tippers = _at_periods(impedances, periods), _at_periods(tippers, periods)
    repeats = count - len(impedances) - len(tippers)
    comment = _comment(note, periods, repeats, unfit)
    full = any(row[2] in ("ZXX", "ZYY") for row in impedances)
    lines = []
    for title, unit, rows in (
        ("Full_Impedance" if full else "Off_Diagonal_Impedance", "[mV/km]/[nT]", impedances),
        ("Full_Vertical_Components", "[]", tippers),
    ):
        if not rows:
            continue
        counts = [len({row[column] for row in rows}) for column in (0, 1)]
        heading = [title, "exp(+i\\omega t)", unit, f"{angle:.2f}", "{:.6f} {:.6f}".format(*origin)]
        lines += [
            comment,
            "# Period(s) Code GG_Lat GG_Lon X(m) Y(m) Z(m) Component Real Imag Error",
            *(f"> {line}" for line in [*heading, "{} {}".format(*counts)]),
        ]
        for period, index, component, value, error in sorted(
            rows, key=lambda row: (row[1], row[0])
        ):
            place = stations[index][1]
            lines.append(
                f"{period:.6E} {codes[index]:>12} {place.latitude or 0:10.6f} "
                f"{place.longitude or 0:11.6f} "
                f"{points[index, 0]:12.3f} {points[index, 1]:12.3f} 0.000 {component:>3} "
                f"{value.real: .6E} {value.imag: .6E} {error:.6E}"
            )
    return "\n".join([*lines, ""])


def _at_periods(rows: list[Row], periods: Periods) -> list[Row]:
    """Move rows to the periods that are written, keeping ρa. ModEM takes each value once."""
    kept: dict[tuple[float, int, str], Row] = {}
    for period, station, component, value, error in rows:
        written = periods.written[period]
        factor = np.sqrt(period / written) if component[0] == "Z" else 1.0
        row = (written, station, component, factor * value, factor * error)
        if (key := row[:3]) not in kept or row[4] < kept[key][4]:
            kept[key] = row
    return list(kept.values())


def _comment(note: str, periods: Periods, repeats: int, unfit: int) -> str:
    """Return the one free line of a block."""
    remarks = ["# Written by emweb.", note]
    if periods.scale > 1:
        remarks.append(
            f"SCALED, as ModEM merges periods within 1e-6 s: periods x{periods.scale**2}, "
            f"lengths x{periods.scale}, resistivities true. Scale the mesh alike."
        )
    if periods.shift:
        remarks.append(f"Near periods are shared, moved by at most {100 * periods.shift:.2g} %.")
    if repeats:
        remarks.append(f"Left out: {counted(repeats, 'repeat')} with larger errors.")
    if unfit > 0:
        remarks.append(
            f"Left out: {counted(unfit, 'impedance')} without a phase, an error or a whole tensor "
            "to turn."
        )
    return " ".join(filter(None, remarks))


def _common_frame(soundings: Sequence[MtSounding]) -> float:
    partial = [
        sounding
        for sounding in soundings
        if (sounding.frame % 360).any()
        and sounding.channels
        and np.isnan(sounding.tensor()[0]).all(axis=0).any()
    ]
    angles = np.unique(np.concatenate([sounding.frame for sounding in soundings]) % 360)
    if partial and len(angles) > 1:
        raise InputError(
            f"ModEM needs all data in one frame, but {partial[0].station} is rotated and has "
            "no full tensor to turn."
        )
    return float(angles[0]) if partial else 0.0


def _turning(degrees: Floats) -> Floats:
    """Return the matrices that give a vector's components in a frame turned clockwise."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cosine, sine], [-sine, cosine]]).transpose(2, 0, 1).round(15)


def _turned(left: Floats, values: np.ndarray, right: Floats) -> Complexes:
    """Return left × values × rightᵀ, missing only where a missing value has a share."""
    shares = np.einsum("fik,fjl->fijkl", left, right)
    return np.where(shares != 0, shares * values[:, None, None], 0).sum(axis=(3, 4))


def _impedances(sounding: MtSounding, station: int, angle: float) -> Iterator[Row]:
    values, errors = sounding.tensor()
    used = np.column_stack([sounding.unmasked(channel) for channel in ("xy", "yx")])
    sizes = abs(values[:, [0, 1], [1, 0]])
    # The floor of a resistivity is twice that of an impedance. A row shares its floor.
    errors = np.fmax(errors, (sounding.error_floor or 0.0) / 2 * sizes[:, :, None])
    turn = _turning(angle - sounding.frame)
    values = _turned(turn, np.where(used[:, :, None], values, np.nan), turn).reshape(-1, 4)
    errors = np.sqrt(_turned(turn**2, errors**2 + 0j, turn**2).real).reshape(-1, 4)
    yield from _rows(sounding, station, [f"Z{name.upper()}" for name in COMPONENTS], values, errors)


def _tippers(sounding: MtSounding, station: int, angle: float) -> Iterator[Row]:
    values, errors = (array[:, None] for array in sounding.standard_tipper())
    turn, one = _turning(angle - sounding.tipper_frame), np.ones((len(sounding), 1, 1))
    variance = _turned(one, np.fmax(errors.real, _TIPPER_FLOOR) ** 2 + 0j, turn**2).real
    yield from _rows(
        sounding,
        station,
        ["TX", "TY"],
        _turned(one, values + 0j, turn)[:, 0],
        np.sqrt(variance[:, 0]),
    )


def _rows(
    sounding: MtSounding, station: int, names: list[str], values: Complexes, errors: Floats
) -> Iterator[Row]:
    periods = [float(f"{1 / hertz:.5g}") for hertz in sounding.frequency]
    for index, column in np.argwhere(np.isfinite(values) & (errors > 0)):
        yield periods[index], station, names[column], values[index, column], errors[index, column]


def _codes(names: Sequence[str]) -> list[str]:
    """Return distinct codes of letters and digits, short enough for every version of ModEM."""
    codes: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        code = re.sub(r"[^\w-]+", "_", plain)[-_LONGEST_CODE:]
        codes[code if code and code not in codes else f"{code[:6]}.{number}"] = None
    return list(codes)
