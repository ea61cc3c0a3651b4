"""Units as files spell them. Each table gives the factor to the unit that emweb uses."""

import math
import re
import unicodedata
from dataclasses import dataclass

from compute.constants import MU_0

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_SPELT_OUT = {
    **{"milli": "m", "micro": "u", "nano": "n", "pico": "p", "kilo": "k", "hertz": "hz"},
    **{r"volts?": "v", r"amp(ere)?s?": "a", r"sec(ond)?s?": "s", r"met(re|er)s?": "m"},
    **{r"ohms": "ohm", r"deg(ree)?s?|°|º|grad": "deg", r"radians?": "rad", "feet|foot": "ft"},
    **{"percent|pct": "%", r"^mr$": "mrad", r"^[?w]-?m$|ohm-m": "ohmm", "masl": "m"},
}


def _prefixed(unit: str) -> dict[str, float]:
    return {prefix + unit: factor for prefix, factor in _PREFIXES.items() if prefix != "p"}


METRES = {"": 1.0, "m": 1.0, "km": 1e3, "cm": 0.01, "mm": 1e-3, "ft": 0.3048}
METRES |= {"metres": 1.0, "meters": 1.0, "feet": 0.3048}
SQUARE_METRES = {"": 1.0} | {f"{unit}2": METRES[unit] ** 2 for unit in ("m", "cm", "mm", "ft")}
SECONDS, VOLTS, AMPERES = _prefixed("s"), _prefixed("v"), _prefixed("a")
HERTZ = {"hz": 1.0, "khz": 1e3, "megahz": 1e6, "mhz": 1e-3, "1/s": 1.0}
OHMS = {"ohm": 1.0, "kohm": 1e3, "v/a": 1.0, "mv/ma": 1.0, "mv/a": 1e-3}
OHMS |= {"mohm": 1e-3, "megaohm": 1e6}
OHM_METRES = {"ohmm": 1.0, "ohm/m": 1.0, "kohmm": 1e3, "ohmcm": 0.01, "ohmft": 0.3048}
SIEMENS = {"s/m": 1.0, "ms/m": 1e-3, "us/m": 1e-6, "ms/cm": 0.1, "us/cm": 1e-4}
DEGREES = {"deg": 1.0, "rad": 180 / math.pi, "mrad": 0.18 / math.pi}
# MT impedances, to (mV/km)/nT.
IMPEDANCES = {"field": 1.0, "mv/km/nt": 1.0, "mv/kmnt": 1.0, "uv/m/nt": 1.0, "km/s": 1.0}
IMPEDANCES |= {"v/m/t": 1e-3, "m/s": 1e-3}
IMPEDANCES |= dict.fromkeys(("ohm", "si", "v/a", "v/m/a/m"), 1e-3 / MU_0)


@dataclass(frozen=True)
class TransientUnit:
    """A factor to volts, and what the values have been divided by already."""

    factor: float
    per_ampere: bool
    per_receiver_area: bool
    per_loop_area: bool


def plain(written: str) -> str:
    """Return a unit in the spelling of these tables.

    Examples
    --------
    >>> plain("Ω·m"), plain("µV / Amp"), plain("V/(A·m²)"), plain("MHz")
    ('ohmm', 'uv/a', 'v/am2', 'megahz')
    """
    unit = unicodedata.normalize("NFKC", written.replace("º", "°")).replace("MHz", "megahz")
    unit = unit.casefold().replace("ω", "ohm").replace("μ", "u").removeprefix("in ")
    unit = re.sub(r"[\s.·⋅*×^_()\[\]{}\\$]", "", unit)
    for word, short in _SPELT_OUT.items():
        unit = re.sub(word, short, unit)
    return unit.replace("ohm-", "ohm")


def transient_unit(written: str) -> TransientUnit | None:
    """Return what a unit of TEM voltage or dB/dt means, or None if it is not one."""
    spelt = plain(written).replace("-", "").replace("t/as", "t/s/a").replace("m2/a", "am2")
    match = re.fullmatch(r"([munp]?)(v|t/s)(/?a)?(?:/?m([24]))?(/?a)?", spelt.replace("ohm", "v/a"))
    if not match:
        return None
    areas = int(match[4] or 0) // 2 + (match[2] != "v")
    if areas > 2:
        return None
    return TransientUnit(_PREFIXES[match[1]], bool(match[3] or match[5]), areas > 0, areas > 1)


def is_unit(unit: str) -> bool:
    """Tell whether a word in the spelling of `plain` is a unit of anything."""
    tables = (METRES, SQUARE_METRES, SECONDS, AMPERES, HERTZ, OHMS, OHM_METRES, SIEMENS, DEGREES)
    known = unit == "%" or any(unit in table for table in (*tables, IMPEDANCES))
    return bool(unit) and unit not in ("field", "si") and (known or bool(transient_unit(unit)))
