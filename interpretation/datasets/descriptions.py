"""Soundings, instruments and places in a few words."""

import numpy as np

from compute.data.documents import Measurement
from compute.data.positions import Position
from compute.data.soundings import DcSounding, FdemSounding, LotemSounding, MtSounding, TemSounding
from compute.data.tem_system import TemSystem, Timing
from compute.data.wires import Wire
from interpretation.common.wording import counted, listed, rounded, with_prefix


def coverage(sounding: Measurement) -> str:
    axis = sounding.axis
    first, last = (with_prefix(each, axis.unit) for each in (axis.values.min(), axis.values.max()))
    return f"{counted(len(sounding), axis.point)}, {first} to {last}"


def setup(sounding: Measurement) -> str:
    """Say how a sounding was laid out, as far as its file tells."""
    if isinstance(sounding, TemSounding):
        return instrument(sounding.system)
    if isinstance(sounding, DcSounding):
        return sounding.array
    if isinstance(sounding, LotemSounding):
        return ", ".join([_wire(sounding.system), *_timing(sounding.system)])
    if isinstance(sounding, FdemSounding):
        return f"coils {sounding.system.offset:g} m apart"
    if isinstance(sounding, MtSounding) and sounding.system:
        return _wire(sounding.system)
    if not (isinstance(sounding, MtSounding) and sounding.frame.any()):
        return ""
    angles = listed([f"{each:g}°" for each in np.unique(sounding.frame)], 6)
    return f"transmitters at {angles}" if "azimuth" in sounding.columns else f"x towards {angles}"


def instrument(system: TemSystem) -> str:
    if system.sides:
        loop = f"{rounded(system.sides[0], 4)} × {rounded(system.sides[1], 4)} m loop"
    else:
        loop = f"circular loop of {rounded(system.loop_radius or 0, 4)} m radius"
    receiver = system.receiver
    words = [
        loop,
        receiver
        if isinstance(receiver, str)
        else f"receiver at {receiver[0]:g}, {receiver[1]:g} m",
    ]
    return ", ".join([*words, *_timing(system)])


def _wire(wire: Wire) -> str:
    return "{:g} m wire, receiver {:g} m along and {:g} m across".format(
        wire.wire_length, *wire.receiver
    )


def _timing(system: Timing) -> list[str]:
    words = [f"ramp {with_prefix(system.ramp, 's')}" if system.ramp else "no ramp"]
    if system.waveform:
        words = [f"waveform of {len(system.waveform)} corners"]
    words += [with_prefix(system.base_frequency, "Hz")] if system.base_frequency else []
    words += [f"low-pass {with_prefix(each.cutoff, 'Hz')}" for each in system.low_pass]
    return words


def place(position: Position) -> str:
    if position.latitude is not None and position.longitude is not None:
        north, east = position.latitude, position.longitude
        words = [f"{abs(north):.5f}° {'NS'[north < 0]}, {abs(east):.5f}° {'EW'[east < 0]}"]
    elif position.easting is not None:
        words = [f"{position.easting:.1f} m east, {position.northing:.1f} m north"]
    elif position.distance is not None:
        words = [f"{position.distance:g} m along its line"]
    else:
        words = ["No position"]
    if position.elevation is not None:
        words.append(f"elevation {rounded(position.elevation, 5)} m")
    return ", ".join(words)
