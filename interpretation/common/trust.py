"""Verdicts and findings as pages and figures show them. They are computed in `compute` alone."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from compute.results.trust import TRUST_LEVELS, Finding, Trust, worst
from compute.wording import counted, listed

NO_VERDICT = "no verdict"
# By verdict. None is that of a result which was stored without one.
TRUST_COLOURS: dict[Trust | None, str] = {
    "good": "#4c9f70",
    "caution": "#e0a52e",
    "poor": "#c8483c",
    None: "#9aa7ae",
}
# Plotly's marker symbols and bar patterns, so that no figure tells a verdict by colour alone.
TRUST_SYMBOLS: dict[Trust | None, str] = {
    "good": "circle",
    "caution": "diamond",
    "poor": "x",
    None: "circle-open",
}
TRUST_PATTERNS: dict[Trust | None, str] = {"good": "", "caution": "/", "poor": "x", None: ""}
# Of the codes that do not read well as words.
_NAMES = {
    "at_bounds": "parameter at a bound",
    "neighbours": "mismatch with neighbours",
    "three_d_data": "3D ground",
    "three_dimensional": "3D ground",
}


@dataclass(frozen=True)
class Trouble:
    """The findings that share a code, the worst first."""

    code: str
    findings: list[Finding]

    @property
    def name(self) -> str:
        return _NAMES.get(self.code) or self.code.replace("_", " ")

    @property
    def title(self) -> str:
        return self.name[:1].upper() + self.name[1:]

    @property
    def trust(self) -> Trust:
        return worst(finding.trust for finding in self.findings)

    @cached_property
    def stations(self) -> list[str]:
        """The names of those that have it, in a result of several stations."""
        return list(dict.fromkeys(found.station for found in self.findings if found.station))

    @cached_property
    def messages(self) -> list[tuple[Finding, list[str]]]:
        """A finding for each different message, with the names of the stations that have it."""
        alike: dict[tuple[str, ...], tuple[Finding, list[str]]] = {}
        for finding in self.findings:
            key = (finding.message, finding.trust, *(remedy.label for remedy in finding.remedies))
            _, stations = alike.setdefault(key, (finding, []))
            if finding.station and finding.station not in stations:
                stations.append(finding.station)
        return list(alike.values())

    @property
    def is_long(self) -> bool:
        """Whether its messages are folded under its `summary`."""
        return len(self.stations) > 1 or len(self.findings) > 2

    @cached_property
    def is_mixed(self) -> bool:
        return len({finding.trust for finding in self.findings}) > 1

    @property
    def summary(self) -> str:
        """Words such as "Misfit at 3 stations (2 caution and 1 poor): T4, T1 and T2"."""
        if len(self.stations) < 2:
            return f"{self.title} ({counted(len(self.findings), 'finding')})"
        # The worst finding of a station comes first, and is kept.
        levels = {finding.station: finding.trust for finding in reversed(self.findings)}
        lowered = tally(trust for trust in levels.values() if trust != "good")
        mix = f" ({lowered})" if len(set(levels.values())) > 1 else ""
        where = counted(len(self.stations), "station")
        return f"{self.title} at {where}{mix}: {listed(self.stations)}"

    @cached_property
    def _reach(self) -> dict[str, int]:
        """By the label of each remedy, the number of stations that offer it."""
        stations: dict[str, set[str | None]] = {}
        for finding in self.findings:
            for remedy in finding.remedies:
                stations.setdefault(remedy.label, set()).add(finding.station)
        return {label: len(names) for label, names in stations.items()}

    @property
    def shared_remedies(self) -> list[tuple[str, str]]:
        """The label and the button's words of each remedy that is not just one station's own."""
        if len(self.stations) < 2:
            return [(label, label) for label in self._reach]
        shared = {label: count for label, count in self._reach.items() if count > 1}
        return [(label, f"{label} ({count} stations)") for label, count in shared.items()]

    def own_remedies(self, finding: Finding) -> list[tuple[str, str]]:
        """Return the same of the remedies that only one station among several has."""
        labels = [remedy.label for remedy in finding.remedies] if len(self.stations) > 1 else []
        return [(label, label) for label in labels if self._reach[label] == 1]


def by_code(findings: Iterable[Finding]) -> list[Trouble]:
    """Gather findings by their code: the worst first, and of those the most widespread."""
    groups: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: -TRUST_LEVELS.index(finding.trust)):
        groups.setdefault(finding.code, []).append(finding)
    return sorted(
        (Trouble(code, group) for code, group in groups.items()),
        key=lambda trouble: (-TRUST_LEVELS.index(trouble.trust), -len(trouble.stations)),
    )


def overall(verdicts: Iterable[Trust | None]) -> Trust | None:
    """Return the lowest of some verdicts. It is not good while any is missing.

    Examples
    --------
    >>> overall(["good", None]), overall(["caution", None])
    (None, 'caution')
    """
    levels = set(verdicts)
    lowest = worst(level for level in levels if level)
    return None if lowest == "good" and None in levels else lowest


def tally(verdicts: Iterable[Trust | None]) -> str:
    """Say how many results have each verdict.

    Examples
    --------
    >>> tally(["poor", "good", None, "good"])
    '2 good, 1 poor and 1 without a verdict'
    """
    counts = Counter(verdicts)
    return listed(
        [
            f"{counts[trust]} {trust or 'without a verdict'}"
            for trust in (*TRUST_LEVELS, None)
            if counts[trust]
        ]
    )


def codes_of(findings: Iterable[Finding]) -> str:
    """Return the codes of some findings for a cell of a table: each once, the worst first."""
    return " ".join(trouble.code for trouble in by_code(findings))
