"""Makes a borehole of a LAS file: its curves, its lithology, and what is left unused."""

import re
from collections.abc import Sequence
from dataclasses import replace

from compute.data.boreholes import BoreholeRecord, Interval, Log, formation_log
from compute.data.names import tidy
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.las import collar
from compute.formats.las.curves import Curves, curves_of, depth_scale
from compute.formats.las.rows import separator_of, steps_of
from compute.formats.las.sections import Entry, Header, Section, definition_of, sections_of, split
from compute.formats.options import ImportOptions
from compute.formats.tables.strata import interval
from compute.formats.text import LineError, Text, number, quoted
from compute.formats.unused import list_unused
from compute.wording import listed

_RESISTIVITY = re.compile(r"resist|conduct|^(res|rt|il[dm]|ll[ds]|cond)\b", re.I)
_BOUNDARIES = (re.compile(r"LITHT$|.*(TOP|FROM)"), re.compile(r"LITHB$|.*(BOT|BASE)|TO$"))

Stratum = tuple[int, float, float, str]


def recognises(text: Text) -> bool:
    headings = [line for line in text.lines[:1000] if line.lstrip().startswith("~")]
    letters = {line.lstrip("~ \t")[:1].upper() for line in headings}
    return "V" in letters or {"C", "A"} <= letters


def read(text: Text, options: ImportOptions) -> Findings:
    findings, sections = Findings(), sections_of(text)
    header = Header(sections)
    runs: list[Curves] = []
    strata: list[Stratum] = []
    scales = []
    for data in (section for section in sections if section.part == "data" and section.lines):
        definition = definition_of(data, sections)
        columns = definition.entries() if definition else []
        if data.subject == "lithology":
            described, scale = _strata(data, columns, header, options, findings)
            strata += described
            scales.append(scale)
        elif data.subject == "log":
            if not columns:
                raise LineError(data.line, "no section ~Curve says what these data are.")
            if (steps := steps_of(data, columns, header, options, findings)).rows:
                runs.append(curves_of(steps, header, options, findings))
                scales.insert(0, runs[-1].scale)
    if not (strata or any(run.values for run in runs)):
        raise InputError("it holds neither curves nor lithology. It may be cut short.")

    name = _name(header, text, findings)
    elevation, height = collar.levels(header, scales[0], options, findings)
    position = replace(collar.place(header, options, findings), elevation=elevation)
    logs = tuple(log for run in runs for log in run.logs(height))
    intervals: tuple[Interval, ...] = tuple(
        interval(line, top - height, base - height, words) for line, top, base, words in strata
    )
    findings.boreholes.append(BoreholeRecord(name, position, intervals, logs, height))
    findings.warnings += _without_units(logs)
    list_unused(
        findings,
        sections=_unused_sections(sections),
        header_values=header.unused(),
        free_text_at_line=map(str, header.notes),
    )
    return findings


def _name(header: Header, text: Text, findings: Findings) -> str:
    stated = header.all("WELL")
    if len({entry.text for entry in stated}) > 1:
        findings.warnings.append(
            f"WELL is both {quoted(stated[0].text)} and {quoted(stated[-1].text)}; the first holds."
        )
    return tidy(header.word("WELL", "WN", "UWI")) or tidy(text.stem) or "Borehole"


def _strata(
    data: Section, columns: list[Entry], header: Header, options: ImportOptions, findings: Findings
) -> tuple[list[Stratum], float]:
    """Return the described intervals with the file's depths in m, and the length of their unit."""
    top, base = (
        next((index for index, own in enumerate(columns) if pattern.match(own.mnemonic)), usual)
        for usual, pattern in enumerate(_BOUNDARIES)
    )
    stated = [columns[index] for index in (top, base) if index < len(columns)]
    unit = next((entry.unit for entry in stated if entry.unit), header.unit("STRT"))
    scales = [
        depth_scale(replace(entry, unit=entry.unit or unit), options, findings)
        for entry in stated or [Entry(data.line, "LITHT")]
    ]
    strata, stated_separator = [], separator_of(header)
    for line, content in data.lines:
        separator = stated_separator if stated_separator in content else " "
        separator = "," if re.match(r"\s*[\d.]+\s*,\s*[\d.]+\s*,", content) else separator
        cells = split(line, content[:10_000], separator)
        if len(cells) <= max(2, top, base):
            raise LineError(line, "an interval needs a top, a base and a description.")
        words = [cell for index, cell in enumerate(cells) if index not in (top, base)]
        strata.append(
            (
                line,
                number(cells[top], line, "a depth") * scales[0],
                number(cells[base], line, "a depth") * scales[-1],
                f"{separator.strip()} ".join(word for word in words if word),
            )
        )
    return strata, scales[0]


def _without_units(logs: Sequence[Log]) -> list[str]:
    """Name the curves that would stand for the formation, if only their unit were known."""
    names = [
        quoted(log.name)
        for log in logs
        if _RESISTIVITY.search(f"{log.name} {log.description}") and log.resistivity() is None
    ]
    if not names or formation_log(logs):
        return []
    return [f"Without a unit such as OHMM or MS/M, these are no resistivity: {listed(names)}."]


def _unused_sections(sections: Sequence[Section]) -> list[str]:
    return [
        f"~{section.title}"
        for section in sections
        if section.lines
        and section.subject != "log"
        and section.part != "definition"
        and (section.subject, section.part) != ("lithology", "data")
    ]
