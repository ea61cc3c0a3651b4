"""The site of an EDI file: where it lies, and where its sensors pointed."""

import re
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.positions import Position
from compute.formats.findings import Findings
from compute.formats.mt import sensors, site
from compute.formats.mt.edi_blocks import Block, Options
from compute.formats.options import ImportOptions
from compute.formats.text import to_number

_ABSENT = ("", 0)


def position_of(
    head: Options, layout: Options, options: ImportOptions, findings: Findings
) -> Position:
    """Return the position in the header or, failing that, the reference point of the layout."""
    datum = head.get("DATUM") or layout.get("REFDATUM") or layout.get("DATUM") or _ABSENT
    position = Position()
    for own, prefix in ((layout, "REF"), (head, "")):
        given = {key.removeprefix(prefix): value for key, value in own.items() if value[0]}
        latitude = given.get("LAT") or given.get("LATITUDE")
        longitude = given.get("LONG") or given.get("LON") or given.get("LONGITUDE")
        place = site.place(latitude, longitude, datum, options, findings)
        written = given.get("ELEV") or given.get("ELEVATION") or _ABSENT
        height = site.elevation(written, _length_unit(own, head, layout, findings), findings)
        if height is not None and (height or place):
            place = replace(place, elevation=height)
        position = position.overlaid(place)
    return position


def _length_unit(own: Options, head: Options, layout: Options, findings: Findings) -> str:
    """Return the unit of an elevation. Many files state it in only one of their two blocks."""
    unit, other = (
        stated if site.metres_per(stated := block.get("UNITS", _ABSENT)[0]) else ""
        for block in (own, layout if own is head else head)
    )
    if unit or site.metres_per(other) in (None, 1):
        return unit
    heights = [
        to_number(block.get(key, _ABSENT)[0]) or np.nan
        for block, key in ((head, "ELEV"), (layout, "REFELEV"))
    ]
    mine, theirs = heights if own is head else heights[::-1]
    if abs(mine / theirs / (site.metres_per(other) or 1) - 1) < 0.02:
        return "m"
    if own is head and np.isfinite(mine) and mine != theirs:
        findings.warnings.append(f"ELEV has no unit; it is read in that of the layout, {other}.")
    return other


def sensor_azimuths(blocks: list[Block], findings: Findings) -> dict[str, float]:
    """Return where the first sensor of each kind pointed: by its AZM, or else by its ends."""
    stated: dict[str, float] = {}
    by_ends: dict[str, float] = {}
    seen = set()
    for options in (block.options() for block in blocks if block.name in ("HMEAS", "EMEAS")):
        name = options.get("CHTYPE", _ABSENT)[0].lower()
        if name in seen or not re.fullmatch("[eh][xy]", name):
            continue
        seen.add(name)
        azimuth, x, y, x2, y2 = np.array(
            [to_number(options.get(key, _ABSENT)[0]) for key in ("AZM", "X", "Y", "X2", "Y2")],
            float,
        )
        if np.isfinite(azimuth):
            stated[name] = float(azimuth)
        elif name[0] == "e" and np.hypot(x2 - x, y2 - y) > 0:
            by_ends[name] = float(np.degrees(np.arctan2(y2 - y, x2 - x)))
    # Ends that lie on the axes mostly give the dipoles' lengths, whatever the sensors' frame.
    if by_ends and not any(angle % 90 for angle in by_ends.values()):
        if stated.get("hx", 0.0) % 360 and by_ends.get("ex") == 0:
            findings.assumed.append("The dipoles' ends are taken to be listed in the frame of Hx.")
        elif by_ends.get("ex", 0) % 180 and not stated.get("hx", 0.0) % 180:
            findings.warnings.append(
                "The ends of Ex lie across Hx. X and Y of the layout are taken to be swapped."
            )
        return stated
    return stated | by_ends


def in_one_frame(
    columns: dict[str, Floats], azimuths: sensors.Azimuths, findings: Findings
) -> dict[str, Floats]:
    """Give data that state no rotation the frame of their sensors. A stated rotation holds."""
    rotation, along = columns["rotation"], azimuths.get("hx", 0.0)
    if np.isnan(rotation).all():
        columns = sensors.in_frame_of_hx(columns, azimuths, findings)
        return columns | {"rotation": np.full(len(rotation), along or np.nan)}
    if strays := sensors.askew(azimuths):
        findings.assumed.append(
            f"The layout has {strays}. The data state a rotation, so they are taken to be "
            "corrected for that."
        )
    if not np.nan_to_num(rotation).any() and sensors.apart(along, 0) > sensors.ALIGNED:
        findings.warnings.append(
            f"Hx pointed to {along:g}°, and the data state a rotation of 0°. They are taken to "
            "have been turned to north, though some programs write 0° for the sensors' frame."
        )
    return columns
