"""Measurements as tables, under headings that an import recognises."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.data.soundings import Measurement
from compute.exports.spreadsheets import Rows
from compute.methods import method_of


def by_method(measurements: Sequence[Measurement]) -> dict[str, Rows]:
    """Return a table for each method, by its title.

    Parameters
    ----------
    measurements : sequence of Measurement
        Soundings and spectra, with their masks. Each point becomes a row.

    Returns
    -------
    dict
        The rows of each table, headings first. Columns without any value are left out.
    """
    groups: dict[str, list[Measurement]] = {}
    for measurement in measurements:
        groups.setdefault(method_of(measurement).table_title(measurement), []).append(measurement)
    return {title: _rows(group) for title, group in groups.items()}


def _rows(group: Sequence[Measurement]) -> Iterator[Sequence[Any]]:
    method = method_of(group[0])
    filled: dict[str, bool] = {}
    for measurement in group:
        for heading, values in method.table_columns(measurement).items():
            filled[heading] = (
                filled.get(heading) or isinstance(values, str) or np.isfinite(values).any()
            )
    headings = [heading for heading in filled if filled[heading]]
    yield [method.owner.capitalize(), "Dataset", *headings]
    counts: Counter[str] = Counter()
    for measurement in group:
        name, by_heading = measurement.station, method.table_columns(measurement)
        counts[name] += 1
        columns = (
            np.broadcast_to(by_heading.get(heading, np.nan), len(measurement)).tolist()
            for heading in headings
        )
        yield from ([name, counts[name], *row] for row in zip(*columns, strict=True))
