"""The registry of result pages: what the page of a run shows, and where its kind is started.

Each subject declares the pages of its kinds in `views/result_pages.py`, and `interpretation.urls`
registers them with the subject's addresses.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum

from compute.constants import Document
from compute.kinds import KINDS
from compute.kinds.base import Kind
from interpretation.common.figures.base import Figure
from interpretation.common.views import Request
from interpretation.models import Run, State

COMMON_FORM = "calculate"  # The route of the form that is made from a kind's settings alone.


class Menu(Enum):
    """The headings of the page "Model or calculate", in their order."""

    MODELS = "Plan and model"
    TIPPERS_AND_CORES = "Dense tippers and cores"
    DEEP_SOUNDING = "Deep sounding"


@dataclass(frozen=True)
class Contents:
    """What the page of one run shows, beside the state, settings and log that every run has.

    Attributes
    ----------
    figures
        The template gets them by name as `figures`, and in order as `listed`. None is skipped.
    verdict
        The result in a few sentences.
    context
        Whatever else the template needs.
    template
        Replaces the kind's usual template for this run.
    """

    figures: Sequence[Figure | None] = ()
    verdict: str = ""
    context: Document = field(default_factory=dict)
    template: str = ""


ContentsOf = Callable[[Request, Run], Contents]


def when_done(
    figures: Callable[[Run], Sequence[Figure | None]] = lambda run: (),
    verdict: Callable[[Run], str] = lambda run: "",
) -> ContentsOf:
    """Return the contents of a page that has no choices, and is empty until its run is done."""

    def contents(request: Request, run: Run) -> Contents:
        return Contents(figures(run), verdict(run)) if run.state == State.DONE else Contents()

    return contents


@dataclass(frozen=True)
class ResultPage:
    """All that the pages know of a kind of run.

    Attributes
    ----------
    contents
        Gives the figures and the verdict. It is called in every state of the run.
    template
        It extends `runs/run.html`. The usual one lists the figures and the result's numbers.
    started_at
        The name of the route that starts the kind. Empty if only the API does.
    menu
        Where "Model or calculate" offers it. Its route then takes the id of a survey.
    prefilled
        The settings that the address of the common form may fill in.
    describe_settings
        Says in a few words what sets a run apart from others, for the list of runs.
    comparable
        Whether finished runs can be ticked in that list, to be compared.
    """

    kind: Kind
    contents: ContentsOf = field(default_factory=when_done)
    template: str = "runs/result.html"
    started_at: str = ""
    menu: Menu | None = None
    prefilled: tuple[str, ...] = ()
    describe_settings: Callable[[Run], str] = lambda run: ""
    comparable: bool = False

    @property
    def has_common_form(self) -> bool:
        return self.started_at == COMMON_FORM


def calculation(
    kind: Kind,
    contents: ContentsOf,
    menu: Menu,
    *,
    template: str = "runs/calculation.html",
    prefilled: tuple[str, ...] = (),
) -> ResultPage:
    """Declare the page of a kind that the common form starts, and that leads back to it."""
    return ResultPage(kind, contents, template, COMMON_FORM, menu, prefilled)


PAGES: dict[str, ResultPage] = {}


def register(pages: Iterable[ResultPage]) -> None:
    """Add pages to the registry. Raise `ValueError` if a kind has another already."""
    for page in pages:
        if PAGES.setdefault(page.kind.name, page) is not page:
            raise ValueError(f"The kind {page.kind.name} has two result pages.")


def page_of(run: Run) -> ResultPage:
    """Return the page of a run. A kind that was added from outside gets a list of its parts."""
    return PAGES.get(run.kind) or ResultPage(KINDS[run.kind], _parts, "runs/parts.html")


def _parts(request: Request, run: Run) -> Contents:
    return Contents(context={"parts": run.parts.defer("result", "outline")})


def offered_under(menu: Menu) -> list[ResultPage]:
    """Return the pages under a heading: in the order of the kinds, those with own forms first."""
    pages = [PAGES[name] for name in KINDS if name in PAGES and PAGES[name].menu is menu]
    return sorted(pages, key=lambda page: page.has_common_form)
