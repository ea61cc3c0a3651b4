"""The verdict on a result, and the findings behind it."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, get_args

from compute.constants import Document
from compute.results.base import DatasetId, Numbers, Result, about, optional

Trust = Literal["good", "caution", "poor"]
TRUST_LEVELS: tuple[Trust, ...] = get_args(Trust)  # From the best to the worst.


class MarkedPoints(Result):
    """Points of one dataset that a finding is about."""

    dataset: DatasetId
    channel: Annotated[str, about("As in the dataset's masks, such as `voltage`, `xy` or `rho`.")]
    index: Annotated[list[int], about("Their places in the dataset's columns, from 0.")]
    axis: Annotated[Numbers, about("Their times in s, frequencies in Hz or spacings in m.")]
    units: Annotated[dict[str, str], about("Of `index` and `axis`.")] = {}


class DatasetChange(Result):
    """An edit of a dataset, as the API takes it."""

    dataset: DatasetId
    edit: Annotated[Document, about("With `mask`, `unmask`, `error_floor` or `system`.")]


class Remedy(Result):
    """What one click does: it edits the datasets, and runs again with the settings changed."""

    label: Annotated[str, about("A few words for the button.")]
    settings: Annotated[Document, about("Those that change.")] = {}
    edits: Annotated[list[DatasetChange], about("Made before the new run.")] = []


class Finding(Result):
    """A trouble that was seen in the data or the model."""

    code: Annotated[str, about("Its kind, for programs. docs/trust.md lists them.")]
    message: Annotated[str, about("What was seen, and what was done about it.")]
    trust: Annotated[Trust, about("The best verdict that it leaves possible.")]
    action: Annotated[
        Literal["masked", "modelled"] | None, optional("What was done, if anything.")
    ] = None
    station: Annotated[str | None, optional("Where, in a result of several stations.")] = None
    points: Annotated[list[MarkedPoints], about("Those that show it.")] = []
    remedies: Annotated[list[Remedy], about("What can be tried, or how to undo the action.")] = []


class Judged(Result):
    """A result with a verdict. One that was stored without has None, and no findings."""

    trust: Annotated[
        Trust | None,
        optional(
            "`good`: a specialist would sign it. `caution`: use it, with the stated reason. "
            "`poor`: do not use it. Absent from results that were computed without a verdict."
        ),
    ] = None
    findings: Annotated[list[Finding], about("The troubles that were seen, the worst first.")] = []


def worst(levels: Iterable[Trust]) -> Trust:
    """Return the lowest of some verdicts, or "good" of none.

    Examples
    --------
    >>> worst(["good", "caution"])
    'caution'
    """
    return max(levels, key=TRUST_LEVELS.index, default="good")


def verdict(findings: Iterable[Finding]) -> dict[str, Any]:
    """Return the fields of `Judged`. The verdict is that of the worst finding."""
    ordered = sorted(findings, key=lambda finding: -TRUST_LEVELS.index(finding.trust))
    return {"trust": worst(finding.trust for finding in ordered), "findings": ordered}
