"""The result pages of the kinds that work on samples."""

from compute.kinds.archie import ARCHIE
from compute.kinds.fit_cole_cole import FIT_COLE_COLE
from compute.kinds.fit_debye import FIT_DEBYE
from compute.kinds.fit_series import FIT_SERIES
from compute.kinds.pulse_decay import PULSE_DECAY
from compute.kinds.rocks import GEOCHEMISTRY, K_AR_AGE
from interpretation.laboratory.views import calculations
from interpretation.laboratory.views.fitting import fit_contents
from interpretation.runs.views.registry import Menu, ResultPage, calculation

LABORATORY_PAGES = (
    *(
        ResultPage(kind, fit_contents, "laboratory/fits.html", started_at="fit-sample")
        for kind in (FIT_COLE_COLE, FIT_DEBYE, FIT_SERIES)
    ),
    calculation(
        PULSE_DECAY,
        calculations.pulse_decay_contents,
        Menu.TIPPERS_AND_CORES,
        template="laboratory/pulse_decay.html",
        prefilled=("sample",),
    ),
    # The laboratory's own pages work these out at once, without a run.
    ResultPage(ARCHIE, calculations.archie_contents, "laboratory/archie_run.html"),
    ResultPage(GEOCHEMISTRY, calculations.geochemistry_contents, "laboratory/rock_run.html"),
    ResultPage(K_AR_AGE, calculations.age_contents, "laboratory/rock_run.html"),
)
