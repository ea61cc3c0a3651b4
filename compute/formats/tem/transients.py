"""From what a file says of its instrument, and the options for the rest, to a sounding in SI."""

from dataclasses import dataclass

import numpy as np

from compute.constants import Document, Floats
from compute.data.tem_system import Receiver, TemSystem
from compute.data.units import TransientUnit
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tem.timing import given_ramp


@dataclass(frozen=True)
class Stated:
    """What a file states, in SI units. Zero or nothing leaves a value to the options."""

    sides: tuple[float, ...] = ()
    turns: float | None = None
    current: float | None = None
    receiver: Receiver | None = None
    receiver_area: float | None = None
    ramp: float | None = None
    base_frequency: float | None = None
    on_time: float | None = None
    gate_width: Floats | None = None
    transmitter: str | None = None


def settle(
    stated: Stated,
    unit: TransientUnit | None,
    options: ImportOptions,
    findings: Findings,
    subject: str,
) -> tuple[TemSystem, float]:
    """Return the system, and the factor from `unit` to V/(A m²). Ask for all that is missing."""
    sides = stated.sides if all(stated.sides) and stated.sides else (options.loop_side,)
    current, area = (
        abs(stated.current or options.current or 0),
        stated.receiver_area or options.receiver_area,
    )
    offset = (options.receiver_offset, 0.0) if options.receiver_offset else None
    receiver = stated.receiver or offset or options.receiver
    needed = {
        "the loop side (option loop_side)": not sides[0],
        "the unit of its voltages (option voltage_unit)": not unit,
        "the current (option current)": unit and not (unit.per_ampere or current),
        "the receiver's area (option receiver_area)": unit
        and not (unit.per_receiver_area or area or receiver == "coincident"),
    }
    if unit is None or any(needed.values()):
        raise InputError(f"it does not state {', or '.join(key for key in needed if needed[key])}.")

    if not receiver:
        findings.assumed.append("The receiver is in the centre of the loop (option receiver).")
    values = timing_of(stated, options, findings) | {
        "loop_side": sides if len(set(sides)) == 2 else sides[0],
        "receiver": receiver or "central",
    }
    system = validate(TemSystem, values, subject)
    turns = stated.turns or options.loop_turns or 1.0
    return system, to_si(unit, system, current, turns, area or system.loop_area * turns, findings)


def timing_of(stated: Stated, options: ImportOptions, findings: Findings) -> Document:
    """Return the values of a system that do not depend on its layout."""
    frequency = stated.base_frequency or options.base_frequency
    ramp = stated.ramp or given_ramp(stated.transmitter, frequency, options) or 0.0
    if ramp and not options.time_zero:
        findings.assumed.append("Times count from the end of the ramp (option time_zero).")
    if not frequency:
        findings.assumed.append(
            "No base frequency is stated, so earlier pulses are not modelled "
            "(option base_frequency)."
        )
    widths = stated.gate_width
    return {
        "transmitter": stated.transmitter,
        "ramp": ramp,
        "delay": -ramp if options.time_zero == "ramp-start" else 0.0,
        "base_frequency": frequency,
        "on_time": stated.on_time or options.on_time,
        "gate_width": None if widths is None else np.nan_to_num(widths).tolist(),
    }


def to_si(
    unit: TransientUnit,
    system: TemSystem,
    current: float,
    turns: float,
    area: float,
    findings: Findings,
) -> float:
    """Return the factor from `unit` to V/(A m²), for a loop of one turn."""
    if turns != 1 and not unit.per_loop_area:
        findings.assumed.append("Voltages are divided by the turns of the transmitter loop.")
    divisor = (1.0 if unit.per_ampere else current) * (1.0 if unit.per_receiver_area else area)
    divisor *= 1 / system.loop_area if unit.per_loop_area else turns
    if not 1e-20 < divisor < 1e20:
        raise InputError("the current, the turns and the receiver's area must be positive.")
    return unit.factor / divisor
