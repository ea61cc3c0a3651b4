"""The sentence that lists what an instrument's file holds and its reader does not use."""

from collections.abc import Iterable

from compute.data.names import printable
from compute.formats.findings import Findings
from compute.wording import listed

_MOST_NAMES = 40


def list_unused(findings: Findings, **groups: Iterable[str]) -> None:
    """Name the unused parts of a file, by kind. Files of one layout get the same sentence.

    Examples
    --------
    >>> findings = Findings()
    >>> list_unused(findings, blocks=["ZSKEW", "COH"], columns=[], header_values=["LOC"])
    >>> findings.assumed
    ['Not used: blocks COH and ZSKEW; header values LOC.']
    """
    parts = [
        f"{kind.replace('_', ' ')} {listed(names, _MOST_NAMES)}"
        for kind, group in groups.items()
        if (names := sorted({printable(name[:40]) for name in group if name}))
    ]
    if parts:
        findings.assumed.append(f"Not used: {'; '.join(parts)}.")
