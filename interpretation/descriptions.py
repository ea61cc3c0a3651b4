"""Soundings, instruments and places in a few words."""

from compute.data.documents import Measurement
from compute.data.positions import Position
from compute.data.soundings import TemSounding
from compute.data.tem_system import TemSystem
from interpretation.wording import counted, rounded, with_prefix


def coverage(sounding: Measurement) -> str:
    if isinstance(sounding, TemSounding):
        count, axis, unit = counted(len(sounding), "gate"), sounding.columns["time"], "s"
    else:
        count, axis, unit = f"{len(sounding)} frequencies", sounding.frequency, "Hz"
    return f"{count}, {with_prefix(axis.min(), unit)} to {with_prefix(axis.max(), unit)}"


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
        f"ramp {with_prefix(system.ramp, 's')}" if system.ramp else "no ramp",
    ]
    words += [with_prefix(system.base_frequency, "Hz")] if system.base_frequency else []
    words += [f"low-pass {with_prefix(each.cutoff, 'Hz')}" for each in system.low_pass]
    return ", ".join(words)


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
