"""The headings of TEM tables, and the choice among columns that say the same."""

from collections.abc import Sequence
from dataclasses import replace

from compute.data import units
from compute.formats.tables import positions, wires
from compute.formats.tables.headings import ERROR_WORDS, Heading, errors_of
from compute.formats.tables.mt import APPARENT, QUALITY

_VOLTAGE = (
    *("voltage", "dbdt", "dbzdt", "dbz", "emf", "ei", "vi", "ui", "vam2", "nvam2", "nvm2", "vm2"),
    *("uva", "mva", "va", "nts", "signal", "response", "decay", "transient", "v", "u", "mv", "uv"),
    *("volt", "volts", "normalizedvoltage", "normalisedvoltage", "magnitude", "amplitude"),
    *wires.HEADED,
)
_DEVIATIONS = (*ERROR_WORDS, "standarddeviation", "standarderror", "stderror", "deviation", "dev")
_RELATIVE = tuple(start + word for start in ("rel", "relative") for word in _DEVIATIONS)
_ABSOLUTE = tuple(start + word for start in ("abs", "absolute") for word in _DEVIATIONS)
VOCABULARY = {
    **positions.OF_SOUNDINGS,
    **wires.VOCABULARY,
    "field": ("lotemfield", "field"),
    "time": (
        *("gatetime", "centretime", "centertime", "gatecentre", "gatecenter", "midtime", "time"),
        *("times", "t", "delaytime", "delay", "zeit", "centre", "center"),
        *("ms", "us", "msec", "usec"),
    ),
    "gate": ("gate", "gateno", "gatenumber", "channel", "chan", "ch", "window", "win"),
    "opening": ("gateopen", "gatestart", "timeopen", "starttime", "tstart", "start", "open"),
    "closing": ("gateclose", "gateend", "timeclose", "endtime", "tend", "end", "close"),
    "width": ("gatewidth", "width"),
    "voltage": _VOLTAGE,
    "rho": (*APPARENT, "rho", "resistivity"),
    "error": (
        *errors_of(_VOLTAGE),
        *_ABSOLUTE,
        *_DEVIATIONS,
        *_RELATIVE,
        *(word + end for word in _DEVIATIONS for end in ("abs", "rel")),
        *("stdf", "datastd", "rsd"),
    ),
    "noise": (
        *("noise", "noiselevel", "noisefloor", "ambientnoise", "backgroundnoise", "rmsnoise"),
        *("noisestd", "vnoise", "noisevoltage", "relnoise", "relativenoise", "rauschen"),
    ),
    "quality": QUALITY,
    "segment": ("segment", "moment", "series"),
    "repeat": ("repeat", "repetition", "record", "recordno", "run", "runno", "sweep", "sweepno"),
    "transmitter": ("transmitter", "transmittername", "transmitterid", "txname", "txid", "txtype"),
    "current": ("current", "txcurrent", "transmittercurrent", "itx", "amps", "i"),
    "turns": ("txturns", "loopturns", "transmitterturns"),
    "ramp": (
        *("ramp", "ramptime", "txramp", "turnoff", "turnofftime", "turnofframp", "rampoff"),
        "toff",
    ),
    "base_frequency": (
        *("basefrequency", "basefreq", "repetitionrate", "repetitionfrequency", "reprate"),
        *("repfreq", "txfrequency", "txfreq", "transmitterfrequency", "frequency", "freq"),
        *("frequenz", "fbase", "frep"),
    ),
    "on_time": ("ontime", "txontime", "pulselength", "pulsewidth", "ton"),
    "side": ("loopside", "loopsize", "loopsidex", "txloop", "loop"),
    "other_side": ("loopsidey",),
    "receiver": ("receiver", "array", "configuration"),
    "receiver_area": ("receiverarea", "rxarea", "coilarea", "rxmoment", "effectivearea"),
    "gain": ("gain",),
}
# Headings that mean so many things that they count only with a fitting unit.
_TERSE = {
    "error": ("sigma", "s", "e", "se"),
    "noise": ("n", "nse"),
    "base_frequency": ("f", "fb", "bf", "rate", "rep", "tx"),
    "current": ("tx",),
    "transmitter": ("tx", "tem", "system"),
}


def choose(
    headings: Sequence[Heading], columns: dict[str, list[Heading]]
) -> dict[str, list[Heading]]:
    """Add the columns that their unit explains, and prefer those that need the least converting."""
    columns = dict(columns)
    taken = {heading.index for matched in columns.values() for heading in matched}
    for meaning, names in _TERSE.items():
        fitting = [
            heading
            for heading in headings
            if heading.name in names and heading.index not in taken and _fits(meaning, heading.unit)
        ]
        if fitting and meaning not in columns:
            columns[meaning] = fitting if meaning in ("error", "noise") else fitting[:1]
    if "voltage" not in columns or columns["voltage"][0].label:
        return columns

    voltage = columns["voltage"][0]
    namesakes = [heading for heading in headings if heading.name == voltage.name]
    voltage = max(namesakes, key=_normalisation)
    columns["voltage"] = [heading for heading in namesakes if heading.unit == voltage.unit]
    for meaning in {"error", "noise"} & columns.keys():
        name = columns[meaning][0].name
        rivals = [heading for heading in headings if heading.name == name]
        if len({heading.unit for heading in rivals}) > 1 and "rho" not in columns:
            unit = max(rivals, key=lambda heading: _directness(heading, voltage)).unit
            columns[meaning] = [heading for heading in rivals if heading.unit == unit]
    return columns


def _fits(meaning: str, unit: str) -> bool:
    if meaning in ("error", "noise"):
        return unit == "%" or (unit != "ohm" and bool(units.transient_unit(unit)))
    return unit in {"base_frequency": units.HERTZ, "current": units.AMPERES}.get(meaning, ("",))


def _normalisation(heading: Heading) -> int:
    unit = units.transient_unit(heading.unit)
    return unit.per_ampere + unit.per_receiver_area if unit else -1


def _directness(error: Heading, voltage: Heading) -> int:
    """An absolute error is best: a percentage says nothing where the voltage passes zero."""
    own, other = units.transient_unit(error.unit), units.transient_unit(voltage.unit)
    if own and other and replace(own, factor=other.factor) == other:
        return 2
    return int(error.unit == "%")
