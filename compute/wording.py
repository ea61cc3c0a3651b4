"""Numbers and lists in sentences."""

import re
from collections.abc import Sequence

import numpy as np

_PREFIXES = {
    "Hz": ((1e6, "M"), (1e3, "k"), (1.0, "")),
    "s": ((1.0, ""), (1e-3, "m"), (1e-6, "µ")),
}


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as "3 stations"."""
    plural = re.sub(r"(?<=[^aeiou])y$", "ie", noun) + "s"
    return f"{count} {noun if count == 1 else plural}"


def rounded(value: float, digits: int = 3) -> str:
    """Write a number to a few significant digits, without an exponent."""
    shortened = round(float(f"{value:.{digits}g}"), 12)
    return np.format_float_positional(shortened, trim="-")


def figure(value: float, digits: int = 2) -> str:
    """Write a rounded number for a sentence, such as "12,000" or "0.034"."""
    shortened = float(f"{value:.{digits}g}")
    return f"{shortened:,.0f}" if shortened >= 10**digits else rounded(value, digits)


def length(metres: float, digits: int = 2) -> str:
    """Write a length in m or km, to a few significant digits."""
    if abs(float(rounded(metres, digits))) >= 1000:
        return f"{rounded(metres / 1000, digits)} km"
    return f"{rounded(metres, digits)} m"


def with_prefix(value: float, unit: str) -> str:
    """Write a quantity such as "21.5 µs" or "10.4 kHz"."""
    scales = _PREFIXES.get(unit, ((1.0, ""),))
    scale, prefix = next((step for step in scales if abs(value) >= 0.9995 * step[0]), scales[-1])
    return f"{rounded(value / scale)} {prefix}{unit}"


def hertz(frequency: float) -> str:
    """Write a frequency such as "23.4 Hz" or "6 kHz"."""
    return with_prefix(frequency, "Hz")


def duration(seconds: float) -> str:
    """Write a time such as "35 µs" or "1.2 ms"."""
    return with_prefix(float(f"{seconds:.2g}"), "s")


def listed(names: Sequence[str], most: int = 4) -> str:
    """Write "A, B and C". Beyond `most` names, the rest are counted."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
