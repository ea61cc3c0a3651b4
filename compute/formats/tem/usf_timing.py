"""What a sweep of a USF file states of its waveform, its gates and its filters."""

import numpy as np

from compute.constants import Document, Floats
from compute.data import units
from compute.data.names import tidy
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tem.timing import between_bounds, given_ramp
from compute.formats.tem.usf_sweeps import Sweep
from compute.formats.text import LineError, quoted

_OPENING, _CLOSING = ("TIMEOPEN", "TIME_OPEN"), ("TIMECLOSE", "TIME_CLOSE")
COLUMNS = ("TIME", "WIDTH", *_OPENING, *_CLOSING)
_OFF = 0.02  # A waveform may start and end with this share of its peak, which counts as none.


def times(sweep: Sweep, *headings: str) -> Floats:
    """Return a column of times in s, by default TIME; empty if it is absent."""
    unit, time = units.plain(sweep.word("TIME_UNITS")) or "s", sweep.column(*headings or ["TIME"])
    if unit not in units.SECONDS:
        raise LineError(sweep.header["TIME_UNITS"][1], f"the time unit {quoted(unit)} is unknown.")
    return np.empty(0) if time is None else time * units.SECONDS[unit]


def timing_of(sweep: Sweep, options: ImportOptions, findings: Findings) -> tuple[Floats, Document]:
    """Return the gate times in s, and the values of a system that do not depend on its layout."""
    time, opening, closing = times(sweep), times(sweep, *_OPENING), times(sweep, *_CLOSING)
    widths: Floats | None = times(sweep, "WIDTH") if "WIDTH" in sweep.headings else None
    if len(opening) and len(closing):
        time, bounded = between_bounds(time, opening, closing, findings)
        widths = widths if bounded is None else bounded

    delay, factor = sweep.number("TIME_DELAY"), sweep.number("FIELD_SHIFT_FACTOR") or 1.0
    if delay or factor != 1:
        findings.assumed.append(
            "Values are kept as listed. In modelling, TIME_DELAY is added to the times and "
            "FIELD_SHIFT_FACTOR multiplies the voltages."
        )
    transmitter = tidy(sweep.word("TRANSMITTER")) or None
    if transmitter == sweep.word("DUMMY"):
        transmitter = None
    frequency = sweep.number("FREQUENCY") or options.base_frequency
    if sweep.numbers("TX_RAMP"):
        pulse, end = _waveform(sweep, frequency, options, findings)
    else:
        ramp = sweep.number("RAMP_TIME") or given_ramp(transmitter, frequency, options) or 0.0
        pulse, end = _trapezium(sweep, ramp, frequency, options, findings)
    filters = sweep.numbers("LOW_PASS")
    return time, pulse | {
        "transmitter": transmitter,
        "base_frequency": frequency,
        "delay": delay - end,
        "dead_time": max(sweep.number("RX_FRONTGATE"), 0.0),
        "calibration": factor,
        "gate_width": None if widths is None else np.nan_to_num(widths).tolist(),
        "low_pass": [
            {"cutoff": cutoff, "order": order}
            for cutoff, order in zip(filters[::2], [*filters[1::2], 1], strict=False)
            if cutoff and order
        ],
    }


def _trapezium(
    sweep: Sweep, ramp: float, frequency: float | None, options: ImportOptions, findings: Findings
) -> tuple[Document, float]:
    """Return the values of a pulse with straight ramps, and its end on the gates' clock."""
    walktem = "WALKTEM" in sweep.word("USF_WRITER_PROGRAM").upper()
    from_start = walktem or bool(sweep.numbers("TX_TURNONTIME"))
    if options.time_zero:
        from_start = options.time_zero == "ramp-start"
    elif ramp:
        origin = "start" if from_start else "end"
        findings.assumed.append(f"Times count from the {origin} of the ramp (option time_zero).")
    on_time, rise = abs(sweep.number("TX_TURNONTIME")), sweep.number("RAMP_TIME_ON")
    if 0 < rise < on_time:
        # The model's turn-on is as short as its turn-off, so it goes to the middle of the true one.
        on_time -= (rise - ramp) / 2
    if on_time * (frequency or 0) >= 0.5:
        findings.warnings.append("TX_TURNONTIME is longer than half a period, and is not used.")
        on_time = 0.0
    return {"ramp": ramp, "on_time": on_time or options.on_time}, ramp if from_start else 0.0


def _waveform(
    sweep: Sweep, frequency: float | None, options: ImportOptions, findings: Findings
) -> tuple[Document, float]:
    """Return the last pulse of TX_RAMP as a waveform, and its end on the gates' clock."""
    numbers, line = sweep.numbers("TX_RAMP"), sweep.header["TX_RAMP"][1]
    time, current = np.array(numbers[::2]), np.array(numbers[1::2])
    if len(time) != len(current) or not current.any() or (np.diff(time) < 0).any():
        raise LineError(line, "/TX_RAMP should be pairs of a rising time in s and a current.")
    last = np.flatnonzero(abs(current) > _OFF * abs(current).max())[-1]
    if last == len(time) - 1:
        raise LineError(line, "the current of /TX_RAMP does not return to zero.")
    zeros = np.flatnonzero(current[last:] == 0)
    stop = last + zeros[0] if len(zeros) else len(time) - 1
    end = float(time[stop])
    # Some writers list the pulse before too, which the base frequency repeats anyway.
    kept = (np.arange(len(time)) <= stop) & (
        end - time < (0.5 / frequency if frequency else np.inf)
    )
    if not kept[last]:
        raise LineError(line, "the turn-off of /TX_RAMP is longer than half a period.")
    time, current = time[kept] - end, current[kept]
    ours = sweep.word("USF_WRITER_PROGRAM") == "emweb"  # Others may list amperes.
    share = current / (1.0 if ours else current[np.argmax(abs(current))])
    share[-1] = 0.0
    if abs(share[0]) <= _OFF:
        start = max(np.flatnonzero(share)[0] - 1, 0)
        time, share = time[start:], np.append(0.0, share[start + 1 :])
    elif frequency:
        # Only the turn-off is listed, so the turn-on is taken to be sudden.
        on_time = abs(sweep.number("TX_TURNONTIME")) or options.on_time or 0.25 / frequency
        time, share = np.r_[[min(-on_time - end, time[0])] * 2, time], np.r_[0.0, share[0], share]
    findings.assumed.append(
        "TX_RAMP is the waveform, and the times count from its zero (option time_zero)."
    )
    waveform = np.column_stack([time, share]).tolist()
    return {"waveform": waveform}, 0.0 if options.time_zero == "ramp-end" else end
