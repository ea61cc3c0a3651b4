"""Times imports of many EDI files through the API, and refusals of what is past the limits.

Each case gets a fresh server, whose peak memory is read from /proc.
"""

import json
import re
import tempfile
import time
import urllib.error
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tests import samples
from tests.site import Site
from tests.support import shared

MEGABYTE = 1024**2
Files = list[tuple[str, bytes]]


def edi_files(count: int) -> Files:
    """Return copies of a field file, at stations along a winding line."""
    template = Path(shared("field/mt/profile-baohuashan-amt-L18/18-001A.edi")[0]).read_text()
    files = []
    for number in range(count):
        text = re.sub(r"DATAID=.*", f'DATAID="S{number}"', template)
        text = re.sub(r"LAT=.*", f"LAT={32 + 0.2 * np.sin(number / 300):.6f}", text)
        files.append(
            (f"{number}.edi", re.sub(r"LONG=.*", f"LONG={117 + number / 2000:.6f}", text).encode())
        )
    return files


def zipped(count: int, content: bytes) -> Files:
    return [("all.zip", samples.zipped({f"{number}.txt": content for number in range(count)}))]


def table(heading: str, row: Callable[[int], str], rows: int) -> bytes:
    return "\n".join([heading, *map(row, range(rows))]).encode()


CASES: dict[str, Callable[[], Files]] = {
    **{
        f"{count:,} EDI files": lambda count=count: edi_files(count)
        for count in (1000, 3000, 10_000)
    },
    "a file of 200 MB": lambda: [("large.edi", b"0 " * 100 * MEGABYTE)],
    "20,001 files": lambda: zipped(20_001, b"1"),
    "700,000 files": lambda: zipped(700_000, b""),
    "a zip that unpacks to 1.9 GB": lambda: zipped(100, b"0" * 19 * MEGABYTE),
    "3 million rows": lambda: [("rows.csv", b"AB/2,Rho\n" + b"1,2\n" * 3_000_000)],
    "6 million cells": lambda: [
        ("cells.csv", table("AB/2,Rho" + ",x" * 98, lambda _: "11," * 100, 60_000))
    ],
    "31,000 soundings": lambda: [("many.csv", table("Station,AB/2,Rho", "S{},1,2".format, 31_000))],
}


def main() -> None:
    for name, make in CASES.items():
        files = make()
        with tempfile.TemporaryDirectory() as folder, Site(folder, "--workers", "0") as site:
            site.use_account("geophysicist")
            survey, start = site.api("surveys/", {"name": "Large"})["id"], time.perf_counter()
            try:
                answer = site.api(f"surveys/{survey}/imports/", files=files)
                outcome = f"{len(answer['datasets'])} datasets"
            except urllib.error.HTTPError as refusal:
                outcome = json.load(refusal)["detail"][:90]
            seconds = time.perf_counter() - start
            status = Path(f"/proc/{site.process.pid}/status").read_text()
            peak = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024
        print(f"{name}: {seconds:.1f} s, {peak:.0f} MB; {outcome}", flush=True)


if __name__ == "__main__":
    main()
