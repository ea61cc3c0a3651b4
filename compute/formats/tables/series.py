"""The series of gates that a station's rows hold, and the stacking of those that repeat."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.data.soundings import Decay
from compute.formats.findings import Findings
from compute.formats.tables import wires
from compute.formats.tables.table import Table
from compute.formats.tem.deviations import stack
from compute.formats.text import to_number

_SETTINGS = (
    *("segment", "transmitter", "base_frequency", "on_time", "side", "other_side", "turns"),
    *("receiver", "receiver_area", "field", *wires.VOCABULARY),
)
_LOGGED = ("current", "ramp")  # These may be measured anew for each gate.
_SAME_CURRENT = 0.2  # Relative. A greater change is another moment, with another ramp.
_AGREEMENT = 0.1  # Repeats differ by less than this share, beyond three times their errors.


@dataclass(frozen=True)
class Series:
    """A sounding, and what must be the same in its repeats, besides its system and times."""

    sounding: Decay
    subject: str
    current: float
    setting: Hashable


def filled(table: Table) -> Table:
    """Return a table in which a setting that is left out repeats the one above.

    Another transmitter or segment does not inherit the timing of the one before.
    """
    indices = {name: table[name].index for name in (*_SETTINGS, "repeat") if name in table}
    rows = table.rows[:1]
    for row in table.rows[1:]:
        cells, above, another = list(row.cells), rows[-1].cells, False
        for name, index in indices.items():
            if _is_missing(cells[index]):
                own = another and name in ("base_frequency", "on_time")
                cells[index] = "" if own else above[index]
            another |= cells[index] != above[index]
        rows.append(replace(row, cells=cells))
    return replace(table, rows=rows)


def _is_missing(word: str) -> bool:
    return not word or bool(np.isnan(to_number(word) or 0.0))


def column_of(table: Table, meaning: str) -> list[float | str]:
    """Return a column of settings, so that 30 and 30.0, or LM and lm, are the same."""
    if meaning not in table:
        return [""] * len(table.rows)
    words = ("" if _is_missing(word) else word for word in table.words(meaning))
    numbers = [(word, to_number(word)) for word in words]
    return [
        word.casefold() if number is None or np.isnan(number) else number
        for word, number in numbers
    ]


def split(table: Table, time: Floats, findings: Findings) -> list[list[int]]:
    """Return the rows of each series. Those of several settings may be mixed, as by sorting."""
    columns = [column_of(table, meaning) for meaning in _SETTINGS]
    repeats = column_of(table, "repeat")
    if len(set(repeats)) <= len(repeats) / 2:  # Otherwise it numbers the rows.
        columns.append(repeats)
    groups = _grouped(range(len(time)), zip(*columns, strict=True))
    for meaning in _LOGGED:
        logged = table.measured(meaning, findings)
        groups = [part for rows in groups for part in _grouped(rows, _levels(logged[rows]))]
    return sorted(run for rows in groups for run in _runs(np.array(rows), time[rows]))


def _grouped(rows: Iterable[int], keys: Iterable[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for row, key in zip(rows, keys, strict=True):
        groups.setdefault(key, []).append(row)
    return list(groups.values())


def _levels(values: Floats) -> Iterator[float]:
    """Yield for each value the first that is about the same. A missing one changes nothing."""
    levels = values[np.isfinite(values)][:1].tolist() or [0.0]
    level = levels[0]
    for value in values.tolist():
        if not np.isnan(value):
            level = next((known for known in levels[-20:] if _about_equal(known, value)), value)
            levels += [] if level in levels[-20:] else [level]
        yield level


def _about_equal(first: float, second: float) -> bool:
    return abs(abs(first) - abs(second)) <= _SAME_CURRENT * abs(first)


def _runs(rows: np.ndarray, time: Floats) -> list[list[int]]:
    """Part rows where the time starts again, or deal them out if each gate stands many times."""
    steps = np.diff(time)
    if np.sum(steps == 0) >= max(len(steps) / 3, 2) and np.ptp(time):
        runs: dict[int, list[int]] = {}
        seen: dict[float, int] = {}
        for row, gate in zip(rows.tolist(), time.tolist(), strict=True):
            seen[gate] = seen.get(gate, 0) + 1
            runs.setdefault(seen[gate], []).append(row)
        return list(runs.values())
    breaks = steps >= 0 if np.sum(steps < 0) > np.sum(steps > 0) else steps <= 0
    return [run.tolist() for run in np.split(rows, np.flatnonzero(breaks) + 1)]


def repeats_of(series: Sequence[Series]) -> list[list[Series]]:
    """Group the series that one system has measured at the same times."""
    groups: dict[Hashable, list[list[Series]]] = {}
    ordered = []
    for one in series:
        key = (one.setting, one.sounding.system, one.sounding.columns["time"].tobytes())
        similar = groups.setdefault(key, [])
        group = next((own for own in similar if _about_equal(own[0].current, one.current)), None)
        if group is None:
            similar.append(group := [])
            ordered.append(group)
        group.append(one)
    return ordered


def stacked(repeats: Sequence[Series], findings: Findings) -> Sequence[Series]:
    """Return the mean of repeats, or all of them if one disagrees."""
    if len(repeats) == 1:
        return repeats
    voltages, errors, quality = (
        np.array([one.sounding.column(name) for one in repeats])
        for name in ("voltage", "error", "quality")
    )
    first = repeats[0].sounding
    columns = stack(voltages, errors, quality != 0)
    mean = columns["voltage"]
    # Late gates may be all noise, and need not have errors that say so.
    strong = np.argsort(-np.nan_to_num(abs(mean)))[: max(len(mean) // 3, 1)]
    apart = abs(voltages - mean) > _AGREEMENT / 2 * abs(mean) + 3 * np.nan_to_num(errors)
    if (apart[:, strong].mean(axis=1) > 0.5).any():
        findings.warnings.append(
            f"Repeats of one system at {first.station} differ by more than "
            f"{100 * _AGREEMENT:.0f} %, so they are kept apart."
        )
        return repeats
    findings.assumed.append(
        "Repeats of one system are averaged. Their scatter gives the errors, unless their own "
        "are larger."
    )
    return [replace(repeats[0], sounding=replace(first, columns={**first.columns, **columns}))]
