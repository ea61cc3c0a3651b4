"""Columns that could have the same meaning: which is read is said, or asked."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from compute.data import units
from compute.formats.tables.headings import Heading, Vocabulary, candidates, usability
from compute.formats.tables.table import Table
from compute.formats.tables.wording import gist
from compute.formats.text import LineError, quoted

_SCALES = (units.METRES, units.SECONDS, units.HERTZ, units.DEGREES, units.OHM_METRES, units.OHMS)
_ROUNDING = 0.02  # Between one quantity in two units.


class RivalColumns(LineError):
    """Columns that are headed alike hold different values. `indices` has them all."""

    def __init__(
        self, table: Table, disputes: list[tuple[Heading, Heading]], has_options: bool
    ) -> None:
        self.indices = {column.index for pair in disputes for column in pair}
        super().__init__(table.line, _question(table, disputes, has_options))


def settle(
    table: Table, vocabulary: Vocabulary, read: Collection[int], has_options: bool = True
) -> list[str]:
    """Say which of several columns were read. Ask where one as good holds other values.

    `read` has the indices of the columns that were read. Outside an import there are no options.
    """
    remarks, disputes = [], []
    for meaning, columns in candidates(table.layout.headings, vocabulary).items():
        chosen = next((own for own in table.matches.get(meaning, ()) if own.index in read), None)
        others = [column for column in columns if column.index not in read]
        if chosen is None or not others:
            continue
        disputes += [
            (chosen, other)
            for other in others
            if _is_as_good(table, meaning, chosen, other) and _differ(table, chosen, other)
        ]
        by_unit = all(usability(meaning, chosen) > usability(meaning, other) for other in others)
        names = " or ".join(dict.fromkeys(quoted(other.text) for other in others[:3]))
        remarks.append(
            f"{quoted(chosen.text)} is read{' for its unit' if by_unit else ''}, "
            f"not {names}{' (option columns)' * has_options}."
        )
    if disputes:
        raise RivalColumns(table, disputes, has_options)
    return remarks


def _is_as_good(table: Table, meaning: str, chosen: Heading, other: Heading) -> bool:
    own = table.layout.labels  # Set where the user has mapped the columns.
    if own and own[chosen.index] != chosen.text and own[other.index] == other.text:
        return False
    alike = gist(chosen.name) == gist(other.name)
    return alike and usability(meaning, chosen) == usability(meaning, other)


def _differ(table: Table, chosen: Heading, other: Heading) -> bool:
    """Tell whether two columns in comparable units hold other values in a row that has both."""
    pair = {chosen.unit, other.unit}
    scale = next((scale for scale in _SCALES if pair <= scale.keys() - {""}), None)
    if len(pair) > 1 and scale is None:
        return False
    both = replace(table, matches={"chosen": [chosen], "other": [other]}, used=set())
    try:
        first, second = both.numbers("chosen", scale), both.numbers("other", scale)
    except LineError:
        words = zip(both.words("chosen"), both.words("other"), strict=True)
        return any(one and another and one != another for one, another in words)
    if np.isnan(first).all():
        return not np.isnan(second).all()
    if len(pair) == 1:
        return bool((abs(first - second) > 1e-9 * abs(first)).any())
    # Converted values are rounded, and phases may be listed with either sign.
    apart = abs(abs(first) - abs(second)) > _ROUNDING * abs(first)
    return bool(2 * apart.sum() > np.isfinite(first + second).sum())


def _question(table: Table, disputes: list[tuple[Heading, Heading]], has_options: bool) -> str:
    pairs = "; ".join(
        f"{quoted(chosen.text)} (column {chosen.index + 1}) and "
        f"{quoted(other.text)} (column {other.index + 1})"
        for chosen, other in disputes[:4]
    )
    said = f"{pairs} are headed alike but hold different values."
    if not has_options:
        return f"{said} Rename or remove one."
    skipped = {other.index for _, other in disputes}
    answer = ",".join("-" * (index in skipped) for index in range(len(table.layout.cells)))
    return (
        f"{said} Leave one out (option columns). On the command line, "
        f"columns={answer} keeps the one named first."
    )
