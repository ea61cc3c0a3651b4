"""What the pages of runs without a spectrum show."""

from compute.lab.geochemistry import DIAGRAMS
from compute.results import AgeResult, ArchieResult, GeochemistryResult, PulseDecayResult
from compute.wording import rounded
from interpretation.common.views import Request
from interpretation.laboratory.figures.permeability import pulse_decay_figures, pulse_decay_verdict
from interpretation.models import Run, State
from interpretation.runs.views.registry import Contents

_DIAGRAM_TITLES = dict(
    zip(DIAGRAMS, ("By Rb and Y + Nb", "By Nb and Y", "By Zr and Ga/Al"), strict=True)
)


def pulse_decay_contents(request: Request, run: Run) -> Contents:
    if run.state != State.DONE:
        return Contents()
    context = {"result": PulseDecayResult.load(run.result)}
    return Contents(pulse_decay_figures(run), pulse_decay_verdict(run), context)


def archie_contents(request: Request, run: Run) -> Contents:
    if run.state != State.DONE:
        return Contents()
    return Contents(context={"answer": ArchieResult.load(run.result)})


def age_contents(request: Request, run: Run) -> Contents:
    if run.state != State.DONE:
        return Contents()
    result = AgeResult.load(run.result)
    error = f"{rounded(result.error, 2)} Ma" if result.error else "Not given"
    facts = [("Age", f"{rounded(result.age, 4)} Ma"), ("Error, as 1σ", error)]
    return Contents(context={"facts": facts})


def geochemistry_contents(request: Request, run: Run) -> Contents:
    if run.state != State.DONE:
        return Contents()
    result = GeochemistryResult.load(run.result)
    facts = [(_DIAGRAM_TITLES[name], field or "–") for name, field in result.fields.items()]
    for title, ratios in (
        ("Over the primitive mantle", result.mantle),
        ("Over C1 chondrite", result.chondrite),
    ):
        words = (f"{element} {rounded(ratio)}×" for element, ratio in ratios.items())
        facts.append((title, ", ".join(words) or "–"))
    return Contents(context={"facts": facts})
