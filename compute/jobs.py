"""Run a job without a database: a kind, its settings and its data."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from compute.constants import Document
from compute.data.positions import crs_code
from compute.data.records import RAW, SERIES, SINE, Record
from compute.errors import InputError, validate
from compute.formats.batch import read_paths
from compute.formats.limits import LARGEST_RECORD
from compute.formats.rasters import read_raster
from compute.formats.raw import reading
from compute.formats.raw.sorting import Source
from compute.kinds import find_kind
from compute.kinds.base import Kind, Placed
from compute.methods.documents import from_document
from compute.parts import Outcome, Part, ignore_progress
from compute.schema import Schema
from compute.terrain.rasters import ELEVATION

JOB_FORMAT = 1


class Job(Schema):
    kind: str
    settings: dict[str, Any] = {}
    files: list[str] = []
    options: dict[str, Any] = {}
    datasets: list[Any] = []
    format: Literal[1] = 1
    code_version: str = ""


def _content(path: str) -> bytes:
    try:
        with Path(path).open("rb") as stream:
            return stream.read(LARGEST_RECORD + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: it cannot be opened ({getattr(error, 'strerror', error)})."
        ) from None


def _sources(paths: Sequence[str]) -> list[Source]:
    """A folder stands for all the files under it."""
    found = []
    for path in paths:
        inside = []
        with contextlib.suppress(OSError, ValueError):  # Opening it says what is wrong.
            inside = [file for file in Path(path).rglob("[!.]*") if file.is_file()] if path else []
        found += sorted(map(str, inside)) or [path]
    return [(path, partial(_content, path)) for path in found]


def _records(job: Job, options: Document, *, can_take_sine: bool) -> list[Record]:
    """The file that the settings call a sine needs none of the options of the others."""
    sources, sines = _sources(job.files), list[Record]()
    if can_take_sine and job.settings.get("sine") and options.get("method") != SERIES:
        wanted = job.settings.get("sine_record") or ("" if job.datasets else sources[0][0])
        sines = [
            reading.read_record(path, fetch(), options | {"method": SINE})
            for path, fetch in sources
            if path == wanted
        ]
        sources = [source for source in sources if source[0] != wanted]
    others = reading.read_records(sources, options) if sources else ()
    return [*sines, *(imported.record for imported in others)]


def run(job: Document) -> Document:
    """Do what `compute.run` describes."""
    checked = validate(Job, job, "job")
    kind = find_kind(checked.kind)
    raw = [method for method in kind.methods if method in RAW]
    stated = {name: checked.settings.get(name) for name in ("sample_rate", "channels")}
    options = ({"method": raw[0]} if len(raw) == 1 else {}) | checked.options
    options |= {name: value for name, value in stated.items() if value is not None}
    soundings: list[Any] = [
        reading.from_document(document, f"dataset {number}", options)
        if isinstance(document, dict) and document.get("method") in RAW
        else from_document(document, f"dataset {number}")
        for number, document in enumerate(checked.datasets, 1)
    ]
    remarks: Document = {}
    if checked.files and raw:
        station = str(options.pop("station", ""))
        records = [
            replace(record, station=station or record.station)
            for record in _records(checked, options, can_take_sine=SINE in raw)
        ]
        soundings += records
        remarks = {
            "assumed": list(dict.fromkeys(remark for own in records for remark in own.assumed))
        }
    elif ELEVATION in kind.methods:
        crs = crs_code(options["crs"]) if options.get("crs") else None
        soundings += [read_raster(path, _content(path), crs=crs) for path in checked.files]
    elif checked.files:
        batch = read_paths(checked.files, checked.options)
        soundings += [
            replace(found.sounding, position=batch.position_of(found)) for found in batch.soundings
        ]
        remarks = {"assumed": batch.assumed, "warnings": batch.warnings}

    settings = kind.check(checked.settings, [sounding.method for sounding in soundings])
    if kind.divide:
        settings, parts = kind.divide(settings, soundings)
    else:
        parts = kind.plan(settings, [sounding.station for sounding in soundings])
    groups = [[soundings[index] for index in part.datasets] for part in parts]
    outcomes = _outcomes(kind, settings, parts, groups)
    result = kind.merge(_reviewed(kind, outcomes, groups))
    return result | remarks | ({"warnings": result.get("notes", [])} if raw and remarks else {})


def _outcomes(
    kind: Kind, settings: Schema, parts: Sequence[Part], groups: Sequence[Sequence[Any]]
) -> list[Outcome]:
    if together := kind.as_one(settings, len(parts)):
        return together.compute(settings, groups, ignore_progress)
    outcomes = []
    for part, group in zip(parts, groups, strict=True):
        try:
            result = kind.compute(kind.settings_of(settings, part.label), group, ignore_progress)
            outcomes.append(Outcome(part.label, result))
        except InputError as error:
            outcomes.append(Outcome(part.label, None, str(error)))
    return outcomes


def _reviewed(
    kind: Kind, outcomes: list[Outcome], groups: Sequence[Sequence[Any]]
) -> list[Outcome]:
    if kind.review is None:
        return outcomes
    placed = {
        outcome.label: Placed(outcome.result, max((own.position for own in group), key=bool))
        for outcome, group in zip(outcomes, groups, strict=True)
        if outcome.result
    }
    changes = dict(zip(placed, kind.review(list(placed.values()), []), strict=True))
    return [
        replace(outcome, result=outcome.result and outcome.result | changes[outcome.label])
        for outcome in outcomes
    ]
