"""Zonge .avg files of any age: AMTAVG, CSAVGW and MTEdit for impedances, and TEMAVG."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.names import tidy
from compute.data.tem import TemSounding
from compute.data.tem_system import Receiver
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.mt.impedance import add_sounding
from compute.formats.options import ImportOptions
from compute.formats.tem import timing
from compute.formats.tem.transients import Stated, settle
from compute.formats.text import LineError, Text, quoted
from compute.formats.zonge.blocks import Block, place, recognises, report_unused, split_blocks
from compute.formats.zonge.impedances import conventions_of, transfer_functions

__all__ = ["read", "recognises"]


def read(text: Text, options: ImportOptions) -> Findings:
    findings = Findings()
    stations: dict[str, list[Block]] = {}
    every, left_out = split_blocks(text), set[str]()
    for block in every:
        stations.setdefault(block.station or tidy(text.stem) or "Station", []).append(block)
    for name, blocks in stations.items():
        position = place(blocks[0], text, len(stations) > 1, options, findings)
        if blocks[0].has("time", "twin.center"):
            for part in (sweep for block in blocks for sweep in _sweeps(block, findings)):
                subject = f"line {part.lines[0]}"
                findings.add(_transient(name, part, options, findings), position, subject)
        else:
            columns, unused = transfer_functions(blocks, findings)
            left_out |= unused
            stated = conventions_of(blocks[0], options, findings)
            add_sounding(findings, text, name, columns, position, options, stated)
    if not findings.soundings:
        raise InputError("it holds no transient of the vertical field.")
    report_unused(every, left_out, findings)
    timing.review(findings, options)
    return findings


def _sweeps(block: Block, findings: Findings) -> list[Block]:
    """Part a block where its times start again."""
    component = block.word("cmp", "rx.cmp")
    if component and "z" not in component.lower():
        findings.warnings.append(f"The component {quoted(component)} is left out; only Hz is read.")
        return []
    time = block.column("time", "twin.center")
    edges = [0, *(np.flatnonzero(np.diff(time) <= 0) + 1).tolist(), len(time)]
    return [
        replace(block, lines=block.lines[start:stop], rows=block.rows[start:stop])
        for start, stop in pairwise(edges)
    ]


def _transient(name: str, block: Block, options: ImportOptions, findings: Findings) -> TemSounding:
    time_unit = units.plain(block.word("unit.time")) or options.time_unit or "ms"
    written = block.word("unit.dbdt") or options.voltage_unit or "uV/A"
    if not (block.word("unit.dbdt") or options.voltage_unit):
        findings.assumed.append(
            f"Times are in {time_unit} and voltages in µV/A, as TEMAVG writes them "
            "(options time_unit, voltage_unit)."
        )
    if time_unit not in units.SECONDS:
        raise LineError(block.keywords["unit.time"][1], "the unit of the times is unknown.")
    time, opening, closing = (
        block.column(*names) * units.SECONDS[time_unit]
        for names in (("time", "twin.center"), ("twin.beg",), ("twin.end",))
    )
    time, width = timing.between_bounds(time, opening, closing, findings)
    subject, stated = f"line {block.lines[0]}", _stated(block, width, options)
    system, scale = settle(stated, units.transient_unit(written), options, findings, subject)

    listed = block.column("magnitude", "dbdt.mag")
    voltage = scale * np.where(listed == 0, np.nan, listed)
    share = block.column("%mag", "dbdt.%err") / 100
    error = np.fmax(scale * block.column("dbdt.err"), share * abs(voltage))
    columns = {"time": time, "voltage": voltage, "error": np.where(error > 0, error, np.nan)}
    if block.rejected().any():
        columns["quality"] = (~block.rejected()).astype(float)
    sounding = TemSounding(station=name, columns=columns, system=system)

    # At late times, the ramp changes an apparent resistivity little.
    late = (time > max(3 * system.ramp, np.nanmedian([0, *time]))) & np.isfinite(voltage)
    ratio = abs(block.column("rampappres", "ares.mag")[late]) / sounding.apparent_resistivity(
        time[late], voltage[late]
    )
    if np.isfinite(ratio).any() and not 0.3 < np.nanmedian(ratio) < 3:
        findings.warnings.append(
            "The listed resistivities do not follow from the times and voltages. Check their units."
        )
    return sounding


def _stated(block: Block, width: Floats | None, options: ImportOptions) -> Stated:
    lengths = block.lengths
    areas = units.SQUARE_METRES
    sides = block.quantities(lengths, "tx.length")[:2] or [
        side for key in ("txdx", "txdy") if (side := block.quantity(lengths, key))
    ]
    moment, turns = (
        block.quantity(areas, "txarea", "tx.area"),
        block.quantity({"": 1.0}, "tx.turns", "txturns"),
    )
    if moment and moment > 0 and not any(sides):
        sides = [float(np.sqrt(moment / abs(turns or 1)))]
    elif moment and all(sides) and not turns:
        turns = max(
            round(min(moment / abs(sides[0] * sides[-1]), 1e4)), 1
        )  # The area includes them.

    array = block.word("array", "survey.array").lower()
    receiver: Receiver | None = None
    if re.match("in.?l|central", array):
        receiver = "central"
    elif re.match("co[il]|single", array):
        receiver = "coincident"
    elif array and not (options.receiver_offset or options.receiver):
        centres = [block.quantities(lengths, key)[:2] for key in ("rx.center", "tx.center")]
        if [len(centre) for centre in centres] != [2, 2]:
            raise LineError(
                block.lines[0],
                f"the array {quoted(array)} needs the receiver's place (option receiver_offset).",
            )
        east, north = np.subtract(centres[0], centres[1]).tolist()
        receiver = (east, north) if east or north else "central"
    return Stated(
        sides=tuple(sides),
        turns=turns,
        current=np.nan_to_num(block.column("amps", "tx.amp")[0])
        or block.quantity(units.AMPERES | {"": 1.0}, "tx.amp"),
        receiver=receiver,
        receiver_area=block.quantity(areas, "rxarea", "rx.area"),
        ramp=block.quantity(units.SECONDS | {"": 1e-6}, "txramp", "tx.ramp"),
        base_frequency=np.nan_to_num(block.column("freq", "tx.freq")[0])
        or block.quantity(units.HERTZ | {"": 1.0}, "tx.freq"),
        gate_width=width,
    )
