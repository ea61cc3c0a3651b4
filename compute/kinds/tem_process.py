"""Soundings from sampled transients, and one sounding from a station's gated segments."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from compute.data.records import TRANSIENTS
from compute.data.soundings import Decay
from compute.kinds.base import Kind, Limits
from compute.methods.capabilities import GATES
from compute.methods.masking import default_masks
from compute.parts import Progress, by_station, gather
from compute.processing.transient_recipe import Joining, TransientSettings
from compute.results import MergedStation, ProcessedTemStation, TemMergeResult, TemProcessResult
from compute.results.base import dumping
from compute.workflows.tem_processing import join_segments, process_transients


def _merge_segments(settings: Joining, soundings: Sequence[Decay], _: Progress) -> MergedStation:
    masked = [
        replace(sounding, masks=sounding.masks or default_masks(sounding)) for sounding in soundings
    ]
    return join_segments(
        settings, [(f"Segment {number}", sounding) for number, sounding in enumerate(masked, 1)]
    )


TEM_PROCESS = Kind(
    name="tem-process",
    title="Processing",
    description="Filters, gates and stacks TEM or LOTEM transients, and joins their segments.",
    methods=(TRANSIENTS,),
    settings=TransientSettings,
    result=TemProcessResult,
    part_result=ProcessedTemStation,
    compute=dumping(process_transients),
    split=by_station,
    merge=partial(gather, noun="station"),
    limits=Limits("quick", 900),
)

TEM_MERGE = Kind(
    name="tem-merge",
    title="Merging",
    description="Joins the gated segments of each station, as they are masked.",
    methods=tuple(GATES.methods()),
    settings=Joining,
    result=TemMergeResult,
    part_result=MergedStation,
    compute=dumping(_merge_segments),
    split=by_station,
    merge=partial(gather, noun="station"),
)
