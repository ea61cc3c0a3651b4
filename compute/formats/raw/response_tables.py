"""A sensor's response from its maker's table: Metronix text, LEMI's .rsp, or any three columns."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from compute.constants import Complexes, Floats
from compute.data import units
from compute.data.field_setup import MILLIVOLTS
from compute.data.needs import Need, ask
from compute.errors import InputError
from compute.formats.text import LineError, decode, quoted, to_number

RELATIVE = "relative"
_QUANTITIES = {
    "frequency": r"freq\w*|f",
    "period": r"period\w*",
    "amplitude": r"amp\w*|mag(?:nitude)?|gain|sensitivity|response|betrag|modul\w*",
    "phase": r"pha\w*|phi|angle",
    "real": r"re|real",
    "imaginary": r"im|imag\w*",
}
_QUANTITY = re.compile(
    "|".join(f"(?<![a-z])(?P<{name}>{words})(?![a-z])" for name, words in _QUANTITIES.items())
)
_SENSITIVITY = re.compile(r"(?<![a-z])([mu]?v) ?/ ?\(?([np]t)(?:[ *·./x]*(hz)\b)?")
_CHOPPER = re.compile(r"chopper\W*(on|off)\b", re.I)


@dataclass(frozen=True)
class SensorResponse:
    """Rising frequencies in Hz, and exp(+iωt) responses: in mV/nT, or else relative ones."""

    frequency: Floats
    response: Complexes
    is_relative: bool
    notes: list[str]


def read_response(
    text: str, *, unit: str | None, columns: str | None, chopper: str | None
) -> SensorResponse:
    """Read a table. The keywords are the settings that say what it does not.

    Raises `InputError` with all that is missing.
    """
    above, blocks = _split(decode("", text.encode(errors="replace")).lines)
    needs, notes = [], list[str]()
    if len(blocks) > 1 and not chopper:
        needs.append(Need("whether the chopper was on or off", "chopper"))
    elif chopper and chopper not in blocks and "" not in blocks:
        raise InputError(f"it has no rows for the chopper {chopper} (option chopper).")
    rows = blocks.get(chopper or "") or next(iter(blocks.values()))
    headed = _headings(above)
    names = list(headed) or ["frequency", "amplitude", "phase"]
    stated = _amplitude_unit(headed, above)
    if not (stated or unit):
        needs.append(Need("the unit of its amplitudes", "response_unit"))
    is_lemi = [line.strip() for line in above[-2:]] == ["b", "hz"]
    angle = "deg" if is_lemi else _unit_among(headed.get("phase", ""), units.DEGREES)
    if not headed and not is_lemi and columns == "complex":
        names = ["frequency", "real", "imaginary"]
    angle = angle or {"degrees": "deg", "radians": "rad"}.get(columns or "", "")
    if "phase" in names and not angle:
        what = "the unit of its phases" if headed else "what the columns after the frequency are"
        needs.append(Need(what, "response_columns"))
    ask(needs)

    for line, row in rows.items():
        if len(row) != len(names):
            raise LineError(line, f"there are {len(row)} values, not {', '.join(names)}.")
    table = dict(zip(names, np.array(list(rows.values())).T, strict=True))
    if "phase" in table:
        sign = -1 if re.search(r"\b(lag|delay)", headed.get("phase", "")) else 1
        turn = np.exp(1j * sign * np.radians(table["phase"] * units.DEGREES[angle]))
        size, response = table["amplitude"], table["amplitude"] * turn
    else:
        response = table["real"] + 1j * table["imaginary"]
        size = abs(response)
    axis = "period" if "period" in table else "frequency"
    for line in np.array(list(rows))[~((table[axis] > 0) & (size > 0) & np.isfinite(response))]:
        raise LineError(line, f"it needs a {axis} and an amplitude above zero, and a phase.")
    frequency = _frequencies(table[axis], axis, headed.get(axis, ""), notes)
    factor, per_hertz = stated or _sensitivity(unit or "") or (None, False)
    response = response * (factor or 1) * (frequency if per_hertz else 1)
    frequency, first, place = np.unique(frequency, return_index=True, return_inverse=True)
    for line in np.array(list(rows))[abs(response / response[first][place] - 1) > 0.05]:
        raise LineError(line, "its frequency is listed before, with another response.")
    if len(frequency) < 2:
        raise InputError("it needs two frequencies or more.")
    return SensorResponse(frequency, response[first], factor is None, notes)


def _split(lines: list[str]) -> tuple[list[str], dict[str, dict[int, list[float]]]]:
    """Return the lines above the numbers in lower case, and the rows by chopper and by line."""
    above: list[str] = []
    blocks: dict[str, dict[int, list[float]]] = {}
    chopper = ""
    for number, line in enumerate(lines, 1):
        commas_part = "." in line or not re.search(r"[\t;]|\d +[-+\d]", line.strip())
        words = re.findall(r'[^\s;,"|]+' if commas_part else r'[^\s;"|]+', line)
        values = [to_number(word) for word in words]
        numbers = [value for value in values if value is not None]
        if switch := _CHOPPER.search(line):
            chopper = switch[1].casefold()
        elif len(numbers) == len(words) >= 3 and np.isfinite(numbers).any():
            blocks.setdefault(chopper, {})[number] = numbers
        elif (
            values and values[0] is not None and values[0] == values[0] and (blocks or numbers[1:])
        ):
            if None in values:
                raise LineError(number, f"{quoted(words[values.index(None)])} is not a number.")
            raise LineError(number, "it needs a frequency, an amplitude and a phase.")
        elif numbers[1:] and (blocks or len(words) < 5) and not line.lstrip().startswith("#"):
            raise LineError(number, f"{quoted(words[0])} is not a number.")
        elif words and not blocks:
            above.append(line.replace("MHz", "megahz").replace("°", " deg").casefold())
    if not blocks:
        raise InputError("it has no rows of a frequency, an amplitude and a phase.")
    return [line.replace("μ", "u").replace("_", " ") for line in above], blocks


def _headings(above: list[str]) -> dict[str, str]:
    """Return each column's quantity, with the text of its heading and of a unit under it."""
    for index in reversed(range(len(above))):
        line, starts = above[index], dict[str, int]()
        for found in _QUANTITY.finditer(line):
            starts.setdefault(found.lastgroup or "", found.start())
        has_values = {"amplitude", "phase"} <= {*starts} or {"real", "imaginary"} <= {*starts}
        if not (has_values and starts.keys() & {"frequency", "period"}):
            continue
        edges = [0, *list(starts.values())[1:], None]
        texts = [line[first:last] for first, last in pairwise(edges)]
        under = re.findall(r'(?:[^\s;,"(]|\([^)]*\))+', "".join(above[index + 1 : index + 2]))
        if len(under) == len(texts):
            texts = [f"{text} {unit}" for text, unit in zip(texts, under, strict=True)]
        return dict(zip(starts, texts, strict=True))
    return {}


def _unit_among(heading: str, known: dict[str, float]) -> str:
    words = map(units.plain, re.findall(r"[a-z]+(?:/[a-z]+)?", heading))
    return next((word for word in words if word in known), "")


def _sensitivity(text: str) -> tuple[float, bool] | None:
    """Return a unit's factor to mV/nT, and whether it is also per Hz."""
    found = _SENSITIVITY.search(text.casefold())
    return found and (MILLIVOLTS[found[1]] * (1e3 if found[2] == "pt" else 1), bool(found[3]))


def _amplitude_unit(headed: dict[str, str], above: list[str]) -> tuple[float | None, bool] | None:
    """Return what `_sensitivity` does, with no factor for a relative amplitude."""
    heading = headed.get("amplitude") or headed.get("real", "")
    if re.search(r"relative|normali[sz]ed|\b(m?v)/\1\b", " ".join([heading, *above[-1:]])):
        return None, False
    if found := _sensitivity(heading):
        return found
    if other := re.search(r"\bdb\b|\w+ ?/ ?\S+", heading):
        raise InputError(f"the unit {quoted(other[0])} is not known. List amplitudes in mV/nT.")
    return None


def _frequencies(values: Floats, axis: str, heading: str, notes: list[str]) -> Floats:
    known = units.SECONDS if axis == "period" else units.HERTZ | {"rad/s": 0.5 / np.pi}
    if not (unit := _unit_among(heading, known)):
        notes.append(f"The table's {axis} is taken in {'s' if axis == 'period' else 'Hz'}.")
    values = values * known.get(unit, 1.0)
    return 1 / values if axis == "period" else values
