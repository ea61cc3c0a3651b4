"""Finds the table in a text and what it holds: by its headings, or by a user's mapping."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import TABLE_METHODS, ImportOptions
from compute.formats.tables import (
    formatting,
    gates,
    layouts,
    marks,
    merged,
    needs,
    preamble,
    rivals,
    spectra,
    stated_units,
    unused,
)
from compute.formats.tables.boreholes import BOREHOLES
from compute.formats.tables.headings import Heading, named_columns, recognise, reworded
from compute.formats.tables.layouts import Layout
from compute.formats.tables.mt import MT
from compute.formats.tables.positions import POSITIONS
from compute.formats.tables.spectra import SIP
from compute.formats.tables.table import Table, TableKind, read_rows
from compute.formats.text import LineError, Text, quoted, to_number
from compute.methods import METHODS

_READERS = sorted(
    (method.table_reader for method in METHODS if method.table_reader),
    key=lambda reader: reader.rank,
)
TABLE_KINDS: dict[str, TableKind] = {
    kind.method: kind for kind in (*(reader.kind() for reader in _READERS), BOREHOLES, POSITIONS)
}
SKIPPED = unused.SKIPPED


@dataclass(frozen=True)
class ColumnMapping:
    """Headings in place of a table's own. An empty one keeps the table's, and "-" skips it."""

    method: str
    headings: tuple[str, ...]
    remembered: bool = False


@dataclass(frozen=True)
class Sighting:
    """A table as a preview shows it. `method` is empty if its columns are not recognised.

    Attributes
    ----------
    readings : list of str
        What each column is read as, or nothing if it is not used. Reading the table amends it.
    disputed : set of int
        The columns of which reading the table could not choose one.
    nearest, missing : str
        For a table that is not recognised: the method that was chosen or that its headings come
        closest to, and the columns that this still needs.
    """

    key: str
    file: str
    headings: Sequence[str]
    rows: list[list[str]]
    method: str
    mapping: ColumnMapping | None
    readings: list[str] = field(default_factory=list)
    disputed: set[int] = field(default_factory=set)
    nearest: str = ""
    missing: str = ""


@dataclass(frozen=True)
class _Match:
    kind: TableKind
    layout: Layout
    columns: dict[str, list[Heading]]


@dataclass(frozen=True)
class FoundTable:
    """A table that has been found, and not yet read."""

    sighting: Sighting
    layout: Layout
    match: _Match | None
    remark: str

    def read(self, options: ImportOptions) -> Findings:
        try:
            return self._findings(options)
        except InputError as refusal:
            if cause := formatting.unsaved_formulas(self.layout.text):
                refusal.args = (f"{refusal} {cause}",)
            raise

    def _findings(self, options: ImportOptions) -> Findings:
        if self.match is None:
            raise LineError(self.layout.above + 1, self.remark)
        table = _table(self.match, options)
        if not table.rows:
            raise InputError("the table has headings but no rows.")
        try:
            findings = _read(table, self.match.kind, options)
        except rivals.RivalColumns as question:
            self.sighting.disputed.update(question.indices)
            raise
        self.sighting.readings[:] = [
            (reading or "As headed") if index in table.used else ""
            for index, reading in enumerate(self.sighting.readings)
        ]
        findings.assumed[:0] = filter(None, [self.remark])
        return findings


def _read(table: Table, kind: TableKind, options: ImportOptions) -> Findings:
    """Read a table, and account for all that its reader has left."""
    matched = {column.index for columns in table.matches.values() for column in columns}
    rivals.settle(table, kind.vocabulary, matched)
    marks.ask_about_factors(table)
    table, stated = marks.with_units_of_cells(formatting.with_shown_units(table)), Findings()
    with preamble.noting() as facts:
        table = stated_units.applied(table, stated)
        if columns := table.matches.get("gates"):
            findings = kind.read(gates.lengthened(replace(table, used=set()), columns), options)
            idle = [own for key in ("time", "gate") for own in table.matches.get(key, ())]
            table.used.update(matched - {column.index for column in idle})
        else:
            findings = kind.read(table, options)
    choices = rivals.settle(table, kind.vocabulary, table.used)
    findings.assumed[:0] = [
        *table.remarks,
        *stated.assumed,
        *choices,
        *unused.remarks(table, facts),
    ]
    findings.warnings += stated.warnings
    marks.report_errors(table, findings)
    formatting.report(table, findings)
    return findings


def find(
    text: Text, options: ImportOptions, mappings: Mapping[str, ColumnMapping]
) -> FoundTable | None:
    """Return the table of a text, if it has one. `mappings` are by the key of a layout."""
    text = spectra.without_fuchs_layout(text)
    text = merged.unmerged(text, [kind.vocabulary for kind in TABLE_KINDS.values()])
    # A line with numbers is more likely a row or a fact than headings, so those come last.
    candidates = layouts.headed(text)
    worded = [
        candidate for candidate in candidates if not any(map(layouts.is_number, candidate.cells))
    ]
    match = _best(worded, options, options.method) or _best(candidates, options, options.method)
    layout = match.layout if match else layouts.bare(text)
    if layout is None:
        return None
    if match:
        layout = layout.widened()
        match = replace(match, layout=layout)
    given = _given(layout, match, options)
    mapping, remark = mappings.get(layout.key), ""
    mapping = given if given and (mapping is None or mapping.remembered) else mapping
    if mapping and len(mapping.headings) == len(layout.cells):
        match = _best([_renamed(layout, mapping.headings)], options, mapping.method, only=True)
        if mapping.remembered:
            remark = f"The columns are read as you mapped them before: {_listed(mapping.headings)}."
    elif match is None and (guess := _guess(layout, options)):
        match = _best([_renamed(layout, guess)], options, None)
        remark = f"The table has no headings; read as {_listed(guess)} (option columns)."
    elif match and match.kind in (MT, SIP) and not options.method and _is_either(match):
        remark = f"The table is read as {TABLE_METHODS[match.kind.method]} (option method)."
    sighting = Sighting(layout.key, text.name, layout.cells, layout.rows(4), "", mapping)
    if match:
        readings = needs.titles(match.kind, match.columns, len(layout.cells))
        sighting = replace(sighting, method=match.kind.method, readings=readings)
        return FoundTable(sighting, layout, match, remark)
    if near := _nearest(layout, mapping, options):
        sighting = replace(
            sighting,
            readings=needs.titles(near.kind, near.columns, len(layout.cells)),
            nearest=near.kind.method,
            missing=needs.missing(near.kind, near.columns),
        )
    return FoundTable(sighting, layout, None, _unknown(sighting))


def _nearest(
    layout: Layout, mapping: ColumnMapping | None, options: ImportOptions
) -> _Match | None:
    """Return the kind that was chosen, or else the only one that knows the most headings."""
    if mapping and len(mapping.headings) == len(layout.cells):
        layout = _renamed(layout, mapping.headings)
    matches = {
        method: _Match(kind, layout, _columns(kind, layout)) for method, kind in TABLE_KINDS.items()
    }
    if chosen := (mapping and mapping.method) or options.method:
        return matches.get(chosen)
    # Most kinds know names and positions, which therefore tell nothing.
    known = {
        method: len(match.columns.keys() - POSITIONS.vocabulary.keys())
        for method, match in matches.items()
    }
    best = [method for method, count in known.items() if count == max(known.values())]
    if not any(known.values()) and matches[POSITIONS.method].columns.keys() - {"name"}:
        return matches[POSITIONS.method]
    return matches[best[0]] if len(best) == 1 else None


def _columns(kind: TableKind, layout: Layout) -> dict[str, list[Heading]]:
    headings = reworded(layout.headings, kind.vocabulary)
    return kind.choose(headings, recognise(headings, kind.vocabulary, kind.repeatable))


def _table(match: _Match, options: ImportOptions) -> Table:
    return read_rows(match.layout, match.columns, options.decimal)


def _matches(kind: TableKind, candidates: Sequence[Layout]) -> Iterator[_Match]:
    for layout in candidates:
        columns = _columns(kind, layout)
        wide = (
            kind.gates_in_columns and "voltage" not in columns and not _lists_gates(layout, columns)
        )
        timed = gates.gate_columns(layout.headings) if wide else []
        if timed and ("name" in columns or not layouts.is_number(timed[0].text)):
            yield _Match(kind, layout, columns | {"gates": timed})
        plain = {
            key: column for key, column in columns.items() if not column[0].label or layout.labels
        }
        if kind.bare and plain and not kind.complete(columns):
            taken = {matched.index for found in plain.values() for matched in found}
            if len(named := named_columns(layout.headings, taken)) > 1:
                columns = plain | {kind.bare: named}
        # A sentence may hold the right words too, but among many others.
        wordy = layout.separator == " " and len(layout.cells) > 4 * sum(map(len, columns.values()))
        if kind.complete(columns) and not wordy and _are_headings(layout, columns):
            yield _Match(kind, layout, columns)


def _are_headings(layout: Layout, columns: dict[str, list[Heading]]) -> bool:
    """Rule out a row such as "P1, 50.1, N, 7.2, E", and facts such as "Lat, 50.1, Lon, 7.2"."""
    if layout.labels:
        return True
    following = [(*layout.cells, "")[own.index + 1] for found in columns.values() for own in found]
    return not layout.is_data() and not all(map(layouts.is_number, following))


def _lists_gates(layout: Layout, columns: dict[str, list[Heading]]) -> bool:
    """Tell a column of gate times from one with the time of day."""
    first = layout.rows(1) if "time" in columns else []
    return bool(first) and any(map(layouts.is_number, first[0][columns["time"][0].index :][:1]))


def _best(
    candidates: Sequence[Layout], options: ImportOptions, method: str | None, only: bool = False
) -> _Match | None:
    """Return the first kind that the headings suit. `method` goes first, or with `only` alone."""
    kinds = sorted(TABLE_KINDS.values(), key=lambda kind: kind.method != method)
    for kind in kinds[:1] if only and method else kinds:
        empty = None
        for match in _matches(kind, candidates):
            rows = match.layout.rows(1)
            if "gates" in match.columns and method != kind.method and _has_strata(match.layout):
                continue  # Numbered columns, such as those of minerals.
            if (
                kind is SIP
                and method != "sip"
                and (other := next(_matches(MT, [match.layout]), None))
            ):
                return other if rows and spectra.looks_like_mt(_table(other, options)) else match
            if rows or kind in (BOREHOLES, POSITIONS):
                return match
            if len(match.columns) == len(match.layout.cells):
                empty = empty or match  # It may be a sentence on the units of a later table.
        if empty:
            return empty
    return None


def _has_strata(layout: Layout) -> bool:
    return any({"top", "base"} <= match.columns.keys() for match in _matches(BOREHOLES, [layout]))


def _is_either(match: _Match) -> bool:
    """Tell whether the headings would suit MT and SIP alike."""
    if "name" in match.columns or "azimuth" in match.columns:
        return False
    phase = match.columns.get("phase")
    suits = all(any(_matches(kind, [match.layout])) for kind in (MT, SIP))
    first = match.layout.rows(1)
    positive = bool(phase and first and "-" not in "".join(first[0][phase[0].index :][:1])[:1])
    return suits and positive and bool(phase and phase[0].unit != "mrad")


def _renamed(layout: Layout, headings: Sequence[str]) -> Layout:
    cells = [new or own for new, own in zip(headings, layout.cells, strict=True)]
    return replace(layout, cells=tuple(cells), labels=layout.cells)


def _given(layout: Layout, match: _Match | None, options: ImportOptions) -> ColumnMapping | None:
    """Return the option `columns` as a mapping, unless it is meant for another table."""
    if not options.columns:
        return None
    headings = tuple(part.strip() for part in re.split(r"[,;](?![^(\[]*[)\]])", options.columns))
    if match and len(headings) == len(layout.cells):
        renamed = _best([_renamed(layout, headings)], options, options.method or match.kind.method)
        if renamed is None or renamed.kind is not match.kind:
            return None
    elif match:
        return None
    return ColumnMapping(options.method or "", headings)


def _guess(layout: Layout, options: ImportOptions) -> tuple[str, ...]:
    """Return the headings of bare numbers that can hardly be anything else."""
    rows = layout.rows(200)
    if any(layout.cells) or any(len(row) != len(layout.cells) for row in rows):
        return ()
    values = np.array([[to_number(cell) or np.nan for cell in row] for row in rows]).T
    if len(values) == 4 and (abs(values[1] - 5e5) < 4e5).all() and (values[2] > 1e5).all():
        return ("Station", "Easting (m)", "Northing (m)", "Elevation (m)")
    for kind in TABLE_KINDS.values():
        named = options.method == kind.method
        if (named or not options.method) and (headings := kind.guess_headings(values, named)):
            return headings
    return ()


def _unknown(sighting: Sighting) -> str:
    mapping, width = sighting.mapping, len(sighting.headings)
    what = TABLE_METHODS.get(sighting.nearest, "any method")
    lack = f" Still missing: {sighting.missing}." if sighting.missing else ""
    if mapping and len(mapping.headings) != width:
        return (
            f"the table has {width} columns, but the option columns names {len(mapping.headings)}."
        )
    if mapping:
        return f"the columns as mapped are not yet enough for {what}.{lack}"
    if not any(sighting.headings):
        said = "the table has no headings"
    elif any(sighting.readings):
        said = f"the headings {_listed(sighting.headings)} are not enough for {what}"
    else:
        said = f"the headings {_listed(sighting.headings)} are not recognised"
    return f"{said}.{lack} Say what its {width} columns hold (option columns)."


def _listed(headings: Sequence[str]) -> str:
    return ", ".join(quoted(heading) for heading in headings[:8] if heading) + (
        ", …" if len(headings) > 8 else ""
    )
