"""The kinds of run."""

from compute.errors import InputError
from compute.kinds.appraise_1d import APPRAISE_1D
from compute.kinds.archie import ARCHIE
from compute.kinds.base import Kind
from compute.kinds.calibrate import CALIBRATE
from compute.kinds.dipping_layer import DIPPING_LAYER
from compute.kinds.feasibility import FEASIBILITY
from compute.kinds.fit_cole_cole import FIT_COLE_COLE
from compute.kinds.fit_debye import FIT_DEBYE
from compute.kinds.fit_section import FIT_SECTION
from compute.kinds.fit_series import FIT_SERIES
from compute.kinds.forward_1d import FORWARD_1D
from compute.kinds.forward_2d import FORWARD_2D
from compute.kinds.forward_3d import FORWARD_3D
from compute.kinds.forward_anisotropic import FORWARD_ANISOTROPIC
from compute.kinds.invert_1d import INVERT_1D
from compute.kinds.invert_2d import INVERT_2D
from compute.kinds.mt_process import MT_PROCESS
from compute.kinds.mt_strike import MT_STRIKE
from compute.kinds.pulse_decay import PULSE_DECAY
from compute.kinds.rocks import GEOCHEMISTRY, K_AR_AGE
from compute.kinds.section_test import TEST_SECTION
from compute.kinds.separate_modes import SEPARATE_MODES
from compute.kinds.sq_sounding import SQ_SOUNDING
from compute.kinds.tem_process import TEM_MERGE, TEM_PROCESS
from compute.kinds.terrain import TERRAIN
from compute.kinds.tides import TIDAL_CHANNEL, TIDAL_FIELD
from compute.kinds.vertical_gradient import VERTICAL_GRADIENT
from compute.kinds.volume_test import TEST_VOLUME

KINDS = {
    kind.name: kind
    for kind in (
        INVERT_1D,
        FORWARD_1D,
        APPRAISE_1D,
        FEASIBILITY,
        MT_STRIKE,
        SEPARATE_MODES,
        FORWARD_ANISOTROPIC,
        FORWARD_2D,
        INVERT_2D,
        TEST_SECTION,
        FIT_SECTION,
        FORWARD_3D,
        TEST_VOLUME,
        DIPPING_LAYER,
        TEM_PROCESS,
        TEM_MERGE,
        MT_PROCESS,
        CALIBRATE,
        FIT_COLE_COLE,
        FIT_DEBYE,
        FIT_SERIES,
        ARCHIE,
        GEOCHEMISTRY,
        K_AR_AGE,
        PULSE_DECAY,
        SQ_SOUNDING,
        VERTICAL_GRADIENT,
        TIDAL_FIELD,
        TIDAL_CHANNEL,
        TERRAIN,
    )
}


def find_kind(name: str) -> Kind:
    """Return the kind with this name, or refuse with the names that exist."""
    if name not in KINDS:
        raise InputError(f'There is no kind "{name}". The kinds are: {", ".join(KINDS)}.')
    return KINDS[name]
