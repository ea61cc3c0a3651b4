"""The result pages of the kinds that process, model and invert soundings."""

from compute.kinds.appraise_1d import APPRAISE_1D
from compute.kinds.calibrate import CALIBRATE
from compute.kinds.feasibility import FEASIBILITY
from compute.kinds.forward_1d import FORWARD_1D
from compute.kinds.forward_2d import FORWARD_2D
from compute.kinds.forward_3d import FORWARD_3D
from compute.kinds.forward_anisotropic import FORWARD_ANISOTROPIC
from compute.kinds.invert_1d import INVERT_1D
from compute.kinds.invert_2d import INVERT_2D
from compute.kinds.mt_process import MT_PROCESS
from compute.kinds.mt_strike import MT_STRIKE
from compute.kinds.separate_modes import SEPARATE_MODES
from compute.kinds.sq_sounding import SQ_SOUNDING
from compute.kinds.tem_process import TEM_MERGE, TEM_PROCESS
from compute.kinds.tides import TIDAL_CHANNEL, TIDAL_FIELD
from compute.kinds.vertical_gradient import VERTICAL_GRADIENT
from interpretation.geology.views import modelled
from interpretation.runs.views.registry import (
    Menu,
    ResultPage,
    calculation,
    when_done,
)
from interpretation.soundings import summary
from interpretation.soundings.figures import calculations, forward_1d
from interpretation.soundings.views import recordings, results, two_dimensions

SOUNDING_PAGES = (
    ResultPage(
        INVERT_1D,
        results.inversion_contents,
        "soundings/runs/models.html",
        started_at="invert-station",
        describe_settings=summary.describe_settings,
        comparable=True,
    ),
    ResultPage(
        APPRAISE_1D, results.appraisal_contents, "soundings/runs/models.html", started_at="appraise"
    ),
    ResultPage(
        INVERT_2D,
        two_dimensions.inversion_contents,
        "soundings/inversion_2d.html",
        started_at="invert-2d",
    ),
    ResultPage(MT_STRIKE, results.strike_contents, "soundings/runs/strike.html"),
    ResultPage(
        FEASIBILITY,
        results.feasibility_contents,
        "soundings/runs/feasibility.html",
        started_at="study",
        menu=Menu.MODELS,
    ),
    ResultPage(FORWARD_1D, when_done(forward_1d.response_figures)),
    ResultPage(FORWARD_2D, results.forward_2d_contents, started_at="model-2d", menu=Menu.MODELS),
    ResultPage(FORWARD_3D, modelled.model_contents, modelled.TEMPLATE, started_at="model-2d"),
    *(
        ResultPage(
            kind,
            recordings.processing_contents,
            "soundings/processing/run.html",
            started_at="processing",
        )
        for kind in (TEM_PROCESS, TEM_MERGE, MT_PROCESS)
    ),
    ResultPage(
        CALIBRATE,
        recordings.calibration_contents,
        "soundings/processing/calibration.html",
        started_at="calibrate",
    ),
    calculation(
        FORWARD_ANISOTROPIC,
        when_done(calculations.anisotropic_figures, calculations.anisotropic_verdict),
        Menu.MODELS,
    ),
    calculation(SEPARATE_MODES, results.separation_contents, Menu.TIPPERS_AND_CORES),
    calculation(
        SQ_SOUNDING,
        when_done(calculations.sq_figures, calculations.sq_verdict),
        Menu.DEEP_SOUNDING,
        template="soundings/runs/sounding.html",
    ),
    calculation(
        VERTICAL_GRADIENT,
        when_done(calculations.gradient_figures, calculations.gradient_verdict),
        Menu.DEEP_SOUNDING,
    ),
    calculation(
        TIDAL_FIELD,
        when_done(calculations.tidal_field_figures, calculations.tidal_field_verdict),
        Menu.DEEP_SOUNDING,
    ),
    calculation(
        TIDAL_CHANNEL,
        when_done(calculations.tidal_channel_figures, calculations.tidal_channel_verdict),
        Menu.DEEP_SOUNDING,
    ),
)
