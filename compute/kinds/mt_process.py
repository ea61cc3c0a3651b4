"""Impedances and tippers from MT time series."""

from collections.abc import Sequence

from compute.constants import Document
from compute.data.records import SERIES, Record
from compute.errors import InputError
from compute.kinds.base import Kind, Limits
from compute.parts import Outcome, Part, Progress, gather
from compute.processing.series_recipe import SeriesSettings
from compute.results import MtProcessResult, ProcessedMtStation
from compute.results.base import dumping
from compute.workflows.mt_processing import process_series
from compute.workflows.sensors import with_response_tables


def _is_remote(settings: SeriesSettings, record: Record) -> bool:
    return settings.remote in (
        record.name,
        record.station,
        record.name.replace("\\", "/").rsplit("/")[-1],
    )


def _divide(
    settings: SeriesSettings, records: Sequence[Record]
) -> tuple[SeriesSettings, list[Part]]:
    if settings.remote is None:
        pair = len(records) == 2 and records[0].station != records[1].station
        settings = settings.model_copy(update={"remote": records[1].name if pair else ""})
    remotes = [
        index
        for index, record in enumerate(records)
        if settings.remote and _is_remote(settings, record)
    ]
    if settings.remote and (len(remotes) != 1 or len(records) < 2):
        raise InputError(f'The remote "{settings.remote}" must name one record, beside another.')
    own = [index for index in range(len(records)) if index not in remotes]
    for index in own:  # So that a table is asked about before anything runs.
        with_response_tables(settings, records[index])
    return settings, [
        Part(f"{records[index].station} ({number})"[-200:], (index, *remotes))
        for number, index in enumerate(own, 1)
    ]


def _compute(
    settings: SeriesSettings, records: Sequence[Record], progress: Progress
) -> ProcessedMtStation:
    remote = next(
        (record for record in records if settings.remote and _is_remote(settings, record)), None
    )
    local = next(record for record in records if record is not remote)
    return process_series(local, remote, settings, progress)


def _merge(outcomes: Sequence[Outcome]) -> Document:
    result = gather(outcomes, "station")
    return result | {name: result["stations"][0][name] for name in ("columns", "notes")}


MT_PROCESS = Kind(
    name="mt-process",
    title="Processing",
    description="The impedance tensor and tipper of MT time series, with their errors.",
    methods=(SERIES,),
    settings=SeriesSettings,
    result=MtProcessResult,
    part_result=ProcessedMtStation,
    compute=dumping(_compute),
    merge=_merge,
    limits=Limits("long", 1800, 4000),
    divide=_divide,
)
