"""When a transmitter switches and a receiver listens: ramps, gate bounds and the off-time."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.tem import Transient
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions, ramps_by_name
from compute.formats.text import quoted, to_number
from compute.wording import listed

_EFFECT = "Early gates are modelled wrongly without it"


def given_ramp(
    transmitter: str | None, base_frequency: float | None, options: ImportOptions
) -> float | None:
    """Return the ramp in s that the options give: by transmitter, by frequency, or for all."""
    ramps = ramps_by_name(options.ramps or "")
    named = [ramp for name, ramp in ramps.items() if _names_transmitter(name, transmitter)]
    named += [ramp for name, ramp in ramps.items() if _names_frequency(name, base_frequency)]
    return named[0] if named else options.ramp


def unused_ramps(files: Iterable[Findings], options: ImportOptions) -> list[str]:
    """Return a warning if the option `ramps` names what no file holds."""
    held = {
        (sounding.system.transmitter, sounding.system.base_frequency)
        for findings in files
        for sounding in _transients(findings)
    }
    idle = [
        quoted(name)
        for name in ramps_by_name(options.ramps or "")
        if not any(
            _names_transmitter(name, transmitter) or _names_frequency(name, frequency)
            for transmitter, frequency in held
        )
    ]
    if not (held and idle):
        return []
    return [f"No transmitter or base frequency is called {listed(idle, 4)} (option ramps)."]


def _names_transmitter(name: str, transmitter: str | None) -> bool:
    """A column headed TEM or Tx lists as "47" what people call "TEM-47"."""
    given, own = (
        re.sub(r"^(?:transmitter|tem|tx)(?=.)", "", re.sub(r"[\s_-]", "", word.casefold()))
        for word in (name, transmitter or "")
    )
    return given == own


def _names_frequency(name: str, base_frequency: float | None) -> bool:
    match = re.fullmatch(r"(.+?)\s*hz", name, re.I)
    hertz = to_number(match[1]) if match else None
    return bool(hertz and base_frequency and abs(hertz / base_frequency - 1) < 1e-3)


def between_bounds(
    time: Floats, opening: Floats, closing: Floats, findings: Findings
) -> tuple[Floats, Floats | None]:
    """Return the middles and widths of gates. Instruments often list a geometric mean instead."""
    width, middle = closing - opening, (opening + closing) / 2
    known = width > 0
    if not known.any():
        return time, None
    if (abs(time - middle) > 0.6 * width)[known].any():
        findings.warnings.append("The times lie outside the gates' bounds, so those are not used.")
        return time, None
    if (abs(time - middle) > 2e-3 * abs(middle))[known].any():
        findings.assumed.append("Each gate's time is the middle between its listed bounds.")
        time = np.where(known, middle, time)
    return time, np.where(known, width, 0.0)


def review(findings: Findings, options: ImportOptions) -> None:
    """Say which ramps a file leaves open, and hold its gates against the off-time."""
    if not options.waveform:
        _report_ramps(_transients(findings), options, findings)
    for index, found in enumerate(findings.soundings):
        if isinstance(found.sounding, Transient):
            sounding = _within_off_time(found.sounding, findings)
            findings.soundings[index] = replace(found, sounding=sounding)  # type: ignore[arg-type]


def _transients(findings: Findings) -> list[Transient]:
    return [found.sounding for found in findings.soundings if isinstance(found.sounding, Transient)]


def _report_ramps(soundings: list[Transient], options: ImportOptions, findings: Findings) -> None:
    systems = [sounding.system for sounding in soundings if not sounding.system.waveform]
    unstated = [
        system
        for system in systems
        if not system.ramp
        and given_ramp(system.transmitter, system.base_frequency, options) is None
    ]
    if len({system.transmitter for system in systems}) > 1:
        if names := sorted({system.transmitter for system in unstated if system.transmitter}):
            findings.warnings.append(
                f"The turn-off ramp is not stated for {_transmitters(names)}. "
                f"{_EFFECT} (option ramps)."
            )
        unstated = [system for system in unstated if not system.transmitter]
        sharing = {system.transmitter or "" for system in systems if system.ramp == options.ramp}
        if options.ramp and len(sharing - {""}) > 1:
            findings.warnings.append(
                f"One ramp is used for {_transmitters(sorted(sharing - {''}))}, though each has "
                "its own (option ramps)."
            )
    rates = sorted({system.base_frequency or 0.0 for system in unstated} - {0.0}, reverse=True)
    if rates and len({system.base_frequency for system in systems}) > 1:
        findings.warnings.append(
            f"The turn-off ramp is not stated for {listed([f'{rate:g} Hz' for rate in rates], 6)}. "
            f"{_EFFECT} (options ramp, ramps)."
        )
    elif unstated:
        findings.warnings.append(
            f"The turn-off ramp is not stated, or is zero. {_EFFECT} (option ramp)."
        )


def _transmitters(names: list[str]) -> str:
    return f"transmitter{'s' if len(names) > 1 else ''} {listed(names, 6)}"


def _within_off_time(sounding: Transient, findings: Findings) -> Transient:
    """A gate in the next pulse is rejected, or shows that the frequency means something else."""
    system = sounding.system
    if not system.base_frequency:
        return sounding
    late = sounding.time > system.off_time
    if not late.any():
        if not (system.waveform or system.on_time):
            findings.assumed.append(
                "A base frequency counts whole bipolar cycles, with the current on for half the "
                "time (option on_time)."
            )
        return sounding
    seen = (
        f"At {system.base_frequency:g} Hz the current is off for {1e3 * system.off_time:.3g} ms, "
        f"but the gates last until {1e3 * sounding.time.max():.3g} ms."
    )
    if (system.waveform or system.on_time) and late.mean() < 0.5:
        findings.warnings.append(f"{seen} Those in the next pulse are masked.")
        quality = np.where(late, 0.0, np.nan_to_num(sounding.column("quality"), nan=1.0))
        return replace(sounding, columns={**sounding.columns, "quality": quality})
    findings.warnings.append(
        f"{seen} The pulses are shorter, or this is not the rate of whole bipolar cycles, so "
        "earlier pulses are not modelled (option on_time)."
    )
    single = system.model_copy(update={"base_frequency": None, "on_time": None})
    return replace(sounding, system=single)
