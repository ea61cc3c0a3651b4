"""Invert every real survey in 1D with the defaults, and compare with published models.

usage: python -m benchmarks.field_surveys [PART_OF_A_NAME]...
"""

import os
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numpy as np

import compute
from compute.data.earth import LayeredEarth
from compute.results.trust import TRUST_LEVELS
from tests.support import shared
from tests.tzibana import earth_of, published

Station = dict[str, Any]


class Survey(NamedTuple):
    """A folder under the field data. Each entry of `jobs` holds the patterns of one import."""

    folder: str
    jobs: tuple[str, ...]
    options: dict[str, Any] | None = None
    model: Callable[[str, str], LayeredEarth | None] | None = None


def zond_model(folder: str, station: str) -> LayeredEarth | None:
    paths = map(Path, shared(f"field/{folder}/models/*"))
    return next((published(own) for own in paths if own.stem == station.lower()), None)


def table_model(folder: str, station: str) -> LayeredEarth | None:
    for path in shared(f"field/{folder}/models/*.csv"):
        if path.endswith(f"_{station}.csv"):
            thickness, resistivity = np.loadtxt(path, delimiter=",", skiprows=1)[:, 3:5].T
            return LayeredEarth(resistivity, thickness[:-1])
    return None


SURVEYS = [
    Survey("tem/temfast-tzibana", ("raw/* *.txt",), model=zond_model),
    Survey("tem/temfast-metzabok", ("raw/* *.txt",), model=zond_model),
    Survey("tem/temfast-sodalakes", ("*_txt.tem",)),
    Survey("tem/temfast-sodalakes", ("*comp*",), model=table_model),
    Survey("tem/temfast-hengstberg-ip", ("*.tem p10_xz.csv",), model=table_model),
    Survey("tem/protem-rankin-inlet", ("*.csv",), {"loop_side": 100}),
    Survey("tem/usf-walktem", ("*.usf",)),
    Survey("tem/zonge-temavg-jiangsu", ("TEM100.AVG", "TEM1020.AVG")),
    Survey("ves/myanmar", ("*.csv",)),
    Survey("ves/pygimli", ("*.ves",)),
    Survey("awkward/cote-divoire", ("boundiali_ves.csv", "ves_gbalo.csv")),
    Survey("mt/profile-paralana", ("*.edi",)),
    Survey("mt/profile-baohuashan-amt-L18", ("*.edi",)),
    Survey("mt/profile-baohuashan-amt-L22", ("*.edi",)),
    Survey("mt/profile-kap03", ("*.edi",)),
    Survey("mt/mt-array-gabbs", ("*.edi",)),
    Survey("mt/csamt-zonge-L14", ("L14.*",)),
]


def difference(station: Station, theirs: LayeredEarth) -> float:
    """Return the RMS difference in decades, down to our depth or their half-space."""
    depths = np.linspace(0, min(station["depth_of_investigation"], theirs.tops[-1]), 50)
    ratio = earth_of(station).resistivity_at(depths) / theirs.resistivity_at(depths)
    return float(np.sqrt(np.mean(np.log10(ratio) ** 2)))


def inverted(survey: Survey) -> tuple[list[Station], int]:
    """Return the stations that have a model, and how many have none."""
    stations, failed = [], 0
    for patterns in survey.jobs:
        files = [
            path for own in patterns.split() for path in shared(f"field/{survey.folder}/{own}")
        ]
        result = compute.run({"kind": "invert-1d", "files": files, "options": survey.options or {}})
        stations, failed = stations + result["stations"], failed + len(result["failed"])
    return stations, failed


def report(survey: Survey) -> None:
    stations, failed = inverted(survey)
    verdicts = Counter(station["trust"] for station in stations)
    codes = Counter(
        code for station in stations for code in {own["code"] for own in station["findings"]}
    )
    differences = [
        difference(station, theirs)
        for station in stations
        if survey.model and station["trust"] != "poor"
        if (theirs := survey.model(survey.folder, station["station"]))
    ]
    agreement = (
        f"{np.median(differences):.2f}, most {max(differences):.2f}, at {len(differences)}"
        if differences
        else ""
    )
    counts = " | ".join(str(verdicts[level]) for level in TRUST_LEVELS)
    chief = ", ".join(f"`{code}` {count}" for code, count in codes.most_common(4))
    print(f"| {survey.folder} | {counts} | {failed} | {chief} | {agreement} |", flush=True)


if __name__ == "__main__":
    print("| Survey | Good | Caution | Poor | No model | Chief findings | Difference (decades) |")
    print("|---" * 7 + "|")
    for survey in SURVEYS:
        if any(part in survey.folder for part in sys.argv[1:] or [""]):
            report(survey)
