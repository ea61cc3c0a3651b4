"""Resistivity from dense tippers, as in VLF, and the TE and TM parts of dense impedances."""

from collections.abc import Sequence

from compute.data.soundings import MtSounding
from compute.kinds.base import Kind
from compute.methods.capabilities import IMPEDANCES
from compute.parts import Progress
from compute.results import SeparationResult
from compute.results.base import dumping
from compute.schema import Schema, setting
from compute.workflows.mode_separation import MAX_PERIODS, separate_modes


class SeparationSettings(Schema):
    resistivity: float | None = setting(
        None,
        "Background resistivity",
        "It sets the level of the maps. Empty takes it from the impedances at the rim.",
        unit="Ωm",
        ge=1e-3,
        le=1e8,
    )
    frequency: float | None = setting(
        None,
        "Frequency",
        f"Empty takes up to {MAX_PERIODS} from the data.",
        unit="Hz",
        ge=1e-9,
        le=1e9,
    )


def _compute(
    settings: SeparationSettings, soundings: Sequence[MtSounding], progress: Progress
) -> SeparationResult:
    return separate_modes(soundings, settings.resistivity, settings.frequency, progress)


SEPARATE_MODES = Kind(
    name="separate-modes",
    title="Mode separation",
    description="Apparent resistivity and phase from a dense line or grid of tippers, as in VLF. "
    "With impedances too, their inductive (TE) and galvanic (TM) parts.",
    methods=tuple(IMPEDANCES.methods()),
    settings=SeparationSettings,
    result=SeparationResult,
    compute=dumping(_compute),
    placed=True,
)
