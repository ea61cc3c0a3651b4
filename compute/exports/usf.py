"""TEM soundings in the Universal Sounding Format, with a sweep for each segment."""

from collections.abc import Iterator, Sequence

import numpy as np

from compute.data.positions import Position
from compute.data.tem import TemSounding

Station = tuple[Position, Sequence[TemSounding]]


def write(stations: Sequence[Station], crs: str, note: str = "") -> str:
    """Return one file of all stations. Their eastings and northings are in `crs`, if any.

    Parameters
    ----------
    stations : sequence of (Position, sequence of TemSounding)
        Each station's place and segments.
    crs : str
        Such as "EPSG:32632", or empty.
    note : str
        A remark for the file's head, such as that the data are synthetic.
    """
    lines = ["//USF: Universal Sounding Format", f"//SOUNDINGS: {len(stations)}"]
    if crs:
        lines.append(f"//EPSG: {crs.removeprefix('EPSG:')}")
    lines += ["//USF_WRITER_PROGRAM: emweb", "//DUMMY: dummy"]
    if note:
        lines.append(f"! {note}")
    lines.append("//END")
    for number, (place, segments) in enumerate(stations, 1):
        name = _unquoted(segments[0].station)
        location = (place.easting or 0.0, place.northing or 0.0, place.elevation or 0.0)
        lines += ["", f'/SOUNDING_NAME: "{name}"', f"/SOUNDING_NUMBER: {number}"]
        lines += [f"/SWEEPS: {len(segments)}", f"/LOCATION: {_listed(location)}"]
        lines += ["/LENGTH_UNITS: M", "/VOLTAGE_UNITS: V/AM2"]
        stated: dict[str, str] = {}
        for sweep, sounding in enumerate(segments, 1):
            # A sweep inherits what it does not state, so what no longer holds is withdrawn.
            stated = dict.fromkeys(stated, "dummy") | dict(_keywords(sounding, sweep))
            lines += [*(f"/{key}: {value}" for key, value in stated.items()), "/END"]
            lines += [*_table(sounding), "/END"]
    return "\n".join([*lines, ""])


def _unquoted(name: str) -> str:
    return " ".join(name.replace('"', "'").splitlines())


def _listed(values: Sequence[float]) -> str:
    return ", ".join(repr(float(f"{value:.12g}")) for value in values)


def _keywords(sounding: TemSounding, sweep: int) -> Iterator[tuple[str, str]]:
    system = sounding.system
    layout = {"central": "CENTRAL", "coincident": "COINCIDENT"}.get(str(system.receiver), "FIXED")
    yield from {"SWEEP_NUMBER": str(sweep), "ARRAY": f"{layout} LOOP TEM"}.items()
    yield from {"CHANNEL": str(sweep), "POINTS": str(len(sounding))}.items()
    if system.transmitter:
        yield "TRANSMITTER", f'"{_unquoted(system.transmitter)}"'
    # Programs that know TX_TURNONTIME count times from the start of the ramp.
    delay = system.delay + (system.ramp if system.on_time else 0.0)
    values = {
        "LOOP_SIZE": system.sides or [np.sqrt(system.loop_area)] * 2,
        "LOOP_RADIUS": [system.loop_radius],
        "COIL_LOCATION": system.receiver if isinstance(system.receiver, tuple) else (),
        "FREQUENCY": [system.base_frequency],
        "TX_TURNONTIME": [system.on_time and -system.on_time],
        "TX_RAMP": [number for corner in system.waveform or () for number in corner],
        "LOW_PASS": [number for stage in system.low_pass for number in (stage.cutoff, stage.order)],
        "RX_FRONTGATE": [system.dead_time],
    }
    yield from ((key, _listed(numbers)) for key, numbers in values.items() if any(numbers))  # type: ignore[arg-type]
    always = {
        "RAMP_TIME": system.turn_off,
        "TIME_DELAY": delay,
        "FIELD_SHIFT_FACTOR": system.calibration,
    }
    yield from ((key, _listed([value])) for key, value in always.items())


def _table(sounding: TemSounding) -> Iterator[str]:
    widths = sounding.system.gate_width
    columns = {"TIME": sounding.columns["time"], **({"WIDTH": np.array(widths)} if widths else {})}
    columns |= {"VOLTAGE": sounding.columns["voltage"], "ERROR_BAR": sounding.column("error")}
    yield ", ".join(["INDEX", *columns, "MASK"])
    for index, used in enumerate(sounding.unmasked("voltage")):
        words = [
            "dummy" if np.isnan(column[index]) else f"{column[index]:.9E}"
            for column in columns.values()
        ]
        yield ", ".join([str(index + 1), *words, str(int(used))])
