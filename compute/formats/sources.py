"""Sources that files rarely describe: a grounded wire, a waveform, and a calibration."""

import re
from dataclasses import replace
from typing import Any

from compute.constants import Document
from compute.data.tem import Transient
from compute.data.wires import Wire
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.text import to_number
from compute.methods.capabilities import IMPEDANCES


def wire_of(stated: Document, options: ImportOptions, findings: Findings) -> Document | None:
    """Return a wire's values from those `stated` under the options' names, or else the options."""
    length, along, across = (
        getattr(options, name) if stated.get(name) is None else stated[name]
        for name in ("wire_length", "wire_along", "wire_across")
    )
    if not length:
        return None
    if along is None and across is None:
        raise InputError(
            "it does not state where the receiver is (options wire_along, wire_across)."
        )
    if along is None or across is None:
        where = "abreast of the wire's middle" if along is None else "in line with the wire"
        findings.assumed.append(f"The receiver is {where} (options wire_along, wire_across).")
    return {"wire_length": length, "receiver": (along or 0.0, across or 0.0)}


def corners(text: str) -> list[list[float]]:
    """Read a waveform from pairs of a time in µs and a share of the current.

    Examples
    --------
    >>> corners("-2000 0; -1000 1; -50 1; 0 0")[1]
    [-0.001, 1.0]
    """
    numbers = [to_number(word.rstrip(",")) for word in re.findall(r"[^\s;]+", text)]
    values = [number for number in numbers if number is not None]
    if len(values) < len(numbers) or len(values) % 2:
        raise InputError("a waveform is pairs of a time in µs and a share of the current.")
    return [[time / 1e6, share] for time, share in zip(values[::2], values[1::2], strict=True)]


def _calibrated(sounding: Any, options: ImportOptions, findings: Findings) -> Any:
    """What a file states of its own ramp and filters stays."""
    system, factor = sounding.system, options.voltage_factor or 1.0
    if options.current:
        factor *= options.current / max(options.true_current(options.current), 1e-9)
    own = {
        name: value
        for name, value in options.timing(options.current).items()
        if not (getattr(system, name) or (name == "ramp" and (system.waveform or options.waveform)))
    }
    if not own and factor == 1:
        return sounding
    findings.assumed.append("The instrument's calibration is applied.")
    own["calibration"] = system.calibration * factor
    return replace(
        sounding, system=validate(type(system), system.model_dump() | own, "the calibration")
    )


def attach(findings: Findings, options: ImportOptions) -> None:
    """Give a file's soundings the source that the options describe."""
    for index, found in enumerate(findings.soundings):
        if isinstance(found.sounding, Transient):
            found = replace(found, sounding=_calibrated(found.sounding, options, findings))
        findings.soundings[index] = found
        sounding: Any = found.sounding
        if IMPEDANCES.held_by(sounding) and not sounding.system and options.wire_length:
            wire = validate(Wire, wire_of({}, options, findings), "the wire")
            findings.assumed.append("These are CSAMT data, with x along the wire.")
            findings.soundings[index] = replace(found, sounding=replace(sounding, system=wire))
        elif isinstance(found.sounding, Transient) and options.waveform:
            own = {"waveform": corners(options.waveform), "ramp": 0.0, "on_time": None}
            system = validate(
                type(sounding.system), sounding.system.model_dump() | own, "the option waveform"
            )
            findings.soundings[index] = replace(found, sounding=replace(sounding, system=system))
