"""Soundings, instruments and places in a few words."""

from compute.data.positions import Position
from compute.data.soundings import (
    Measurement,
)
from compute.wording import counted, rounded, with_prefix
from interpretation.datasets.methods import presentation_of


def coverage(sounding: Measurement) -> str:
    """Say how many points a measurement has, and from where to where on its axis."""
    axis = sounding.axis
    first, last = (with_prefix(end, axis.unit) for end in (axis.values.min(), axis.values.max()))
    return f"{counted(len(sounding), axis.point)}, {first} to {last}"


def setup(sounding: Measurement) -> str:
    """Say how a sounding was laid out, as far as its file tells."""
    return presentation_of(sounding).describe(sounding)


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
