"""The findings of many stations, as those of the one model that they share."""

from collections.abc import Iterable

from compute.constants import Document
from compute.results.trust import TRUST_LEVELS, Finding, Trust

# Our own limits, as shares of the stations. Their neighbours carry a section past a few doubtful
# ones, whose ground is marked.
_POOR_SHARE, _DOUBTFUL_SHARE = 1 / 3, 1 / 4


def trust_of_line(levels: Iterable[Trust], stations: int) -> Trust:
    """Return what the verdicts of some of its stations leave of a model's.

    Examples
    --------
    >>> trust_of_line(["caution"], 10), trust_of_line(["poor"], 10), trust_of_line(["poor"], 2)
    ('good', 'caution', 'poor')
    """
    doubtful = [level for level in levels if level != "good"]
    if doubtful.count("poor") > _POOR_SHARE * stations:
        return "poor"
    return "caution" if "poor" in doubtful or len(doubtful) > _DOUBTFUL_SHARE * stations else "good"


def gathered(findings: Iterable[Finding], stations: int) -> list[Finding]:
    """Return one finding for each code, in the words of the station where it is worst.

    Parameters
    ----------
    findings : iterable of Finding
        Each with its `station`.
    stations : int
        How many the model has, with or without findings.
    """
    groups: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: -TRUST_LEVELS.index(finding.trust)):
        groups.setdefault(finding.code, []).append(finding)
    return [_joined(group, stations) for group in groups.values()]


def _joined(findings: list[Finding], stations: int) -> Finding:
    levels: dict[str, Trust] = {}
    for finding in findings:
        levels.setdefault(finding.station or "", finding.trust)
    first, remedies = findings[0], [remedy for found in findings for remedy in found.remedies]
    changes: Document = {
        "trust": trust_of_line(levels.values(), stations),
        "points": [points for finding in findings for points in finding.points],
        "remedies": list({remedy.model_dump_json(): remedy for remedy in remedies}.values()),
    }
    if len(levels) > 1:
        where = f"At {len(levels)} of {stations} stations, such as {first.station}"
        changes |= {"station": None, "message": f"{where}: {first.message}"}
    return first.model_copy(update=changes)
