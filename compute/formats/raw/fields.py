"""From the values that were logged to fields in nT and mV/km, saying how."""

from collections.abc import Mapping

from compute.constants import Document, Floats
from compute.data.field_setup import DIRECTIONS, FIELD_UNITS, MILLIVOLTS, FieldSetup
from compute.wording import listed


def to_fields(
    channels: Mapping[str, Floats], units: Mapping[str, str], setup: FieldSetup
) -> list[str]:
    """Scale and turn the channels in place, and return what was done and what was not used."""
    notes, scaled, used = [], dict[str, list[str]](), set[str]()
    for name, values in channels.items():
        factor, options = (
            setup.field_factor(name, units[name]),
            setup.scaling_options(name, units[name]),
        )
        values *= factor
        used.update(options)
        if units[name] not in FIELD_UNITS[name[0]]:
            unit = units[name].replace("v", "V") if units[name] in MILLIVOLTS else "count"
            field = "mV/km" if name[0] == "e" else "nT"
            scaled.setdefault(f"{factor:.6g} {field} a {unit}", []).append(name.title())
    if scaled:
        scales = "; ".join(f"{listed(names)}, {scale}" for scale, names in scaled.items())
        notes.append(f"The scale is: {scales}.")
    notes += [
        f"The gain of {field} is taken as 1 (option {name})."
        for field, name in (("E", "electric_gain"), ("H", "magnetic_gain"))
        if name in used and getattr(setup, name) is None
    ]
    if turned := setup.turn(channels):
        names = listed([name.title() for name in turned])
        notes.append(
            f"By the azimuths, {names} {'are' if turned[1:] else 'is'} turned to the axes."
        )
    if setup.declination:
        notes.append(
            f"The azimuths are taken to be by compass, so x points to {setup.rotation:g}° "
            "(option declination)."
        )
    if idle := idle_options(units, setup):
        notes.append(f"Not used, as no channel's unit needs it: {', '.join(idle)}.")
    return notes


def idle_options(units: Mapping[str, str], setup: FieldSetup) -> Document:
    """Return None for each gain, length and sensitivity that is set but scales nothing.

    A record does not keep them, so a sensitivity that it has is one that was applied.
    """
    used = {name for channel in units for name in setup.scaling_options(channel, units[channel])}
    kept = {*used, *DIRECTIONS, "electric_unit", "magnetic_unit"}
    names = [name for name in FieldSetup.model_fields if getattr(setup, name) is not None]
    return dict.fromkeys(name for name in names if name not in kept)
