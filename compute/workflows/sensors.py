"""Response tables, as the responses that a record's channels still hold."""

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.records import Record
from compute.errors import InputError
from compute.formats.raw.response_tables import RELATIVE, read_response
from compute.processing.series_recipe import Response, ResponseTable, SeriesSettings

_DECADES_BELOW = 5  # By which a coil's table is continued.


def with_response_tables(
    settings: SeriesSettings, record: Record
) -> tuple[SeriesSettings, list[str]]:
    """Return the settings with their tables among the `responses`, and what was assumed.

    Raises `InputError` with what every table lacks.
    """
    responses, notes = list(settings.responses), list[str]()
    refusals: dict[str, list[str]] = {}
    for table in settings.response_tables:
        try:
            if any(point.channel == table.channel for point in responses):
                raise InputError("that channel has another response already. Keep one.")
            responses += _points(table, settings, record, notes)
        except InputError as refusal:
            refusals.setdefault(str(refusal), []).append(table.channel.title())
    if refusals:
        raise InputError(
            " ".join(f"The table of {', '.join(names)}: {why}" for why, names in refusals.items())
        )
    return settings.model_copy(update={"responses": tuple(responses)}), list(dict.fromkeys(notes))


def _points(
    table: ResponseTable, settings: SeriesSettings, record: Record, notes: list[str]
) -> list[Response]:
    name, is_electric = table.channel.title(), table.channel[0] == "e"
    if table.channel not in (record.acquisition.channels or "").split():
        notes.append(f"Not used: the table of {name}, as there is no such channel.")
        return []
    read = read_response(
        table.table,
        unit=RELATIVE if is_electric else settings.response_unit,
        columns=settings.response_columns,
        chopper=settings.chopper,
    )
    nominal = 1.0 if read.is_relative else record.acquisition.sensitivity(table.channel)
    if is_electric and not read.is_relative:
        raise InputError("it is per nT, and so a magnetic sensor's.")
    if nominal is None:
        raise InputError(
            f"it is in volts per nT, but {record.name} was imported in nT. If that holds voltages "
            "or counts, import it again with the unit of H and a nominal sensitivity."
        )
    notes += read.notes
    frequency, response = read.frequency, read.response / nominal
    role = "relative to the recorded field" if read.is_relative else "in place of the sensitivity"
    notes.append(f"A table of {name} spans {frequency[0]:g} to {frequency[-1]:g} Hz, {role}.")
    slope = np.log(abs(response[1] / response[0])) / np.log(frequency[1] / frequency[0])
    phase = np.angle(response[0], deg=True)
    if abs(slope - 1) < 0.1 and 80 < phase < 92:
        frequency, response = _continued(frequency, response)
        notes.append("Below its table, a coil's response is continued as a first-order high-pass.")
    elif slope > 0.5 and -135 < phase < -45:
        notes.append(
            f"The table of {name} rises like a coil's, but its phase is {phase:.0f}° and not near "
            '+90°. If it lists a lag, head it "Phase lag".'
        )
    return [
        Response.model_construct(channel=table.channel, frequency=hertz, amplitude=size, phase=lead)
        for hertz, size, lead in np.c_[frequency, abs(response), np.angle(response, True)].tolist()
    ]


def _continued(frequency: Floats, response: Complexes) -> tuple[Floats, Complexes]:
    """The phase at the lowest frequency gives the corner of if / (1 + if / corner)."""
    share = np.logspace(-_DECADES_BELOW, 0, 4 * _DECADES_BELOW, endpoint=False)
    over_corner = max(response[0].real / response[0].imag, 0.0)
    below = response[0] * share * (1 + 1j * over_corner) / (1 + 1j * over_corner * share)
    return np.r_[frequency[0] * share, frequency], np.r_[below, response]
