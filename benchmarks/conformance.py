"""Runs every phase of schemathesis against the API, on PostgreSQL and on SQLite.

python -m benchmarks.conformance [EXAMPLES]
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from tests import conformance
from tests.site import Site
from tests.team.deployment import Team

UNLIMITED = {"EMWEB_RATE_LIMIT": "1000000"}


def main(examples: str = "15") -> int:
    failed = False
    sites = {
        "PostgreSQL": partial(Team, **UNLIMITED),
        "SQLite": partial(Site, environment=UNLIMITED),
    }
    for name, start in sites.items():
        with tempfile.TemporaryDirectory() as folder, start(Path(folder)) as site:
            conformance.furnish(site)
            reports, count = conformance.violations(site, "--max-examples", examples)
        print(*reports, f"{name}: {count} requests, {len(reports)} failed stages", sep="\n")
        failed |= bool(reports)
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
