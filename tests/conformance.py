"""schemathesis against a running site's own schema."""

import re
import subprocess
import sys

from tests.support import ROOT

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "unsupported_method",
]


def furnish(site):
    """Give a fresh site one of each record, so that the id 1 names something everywhere."""
    site.token = site.add_user("tester", "--token", "--admin")
    archive = (ROOT / "tests" / "releases" / "1.emweb.zip").read_bytes()
    site.api("surveys/archives/", files=[("1.emweb.zip", archive)], field="archive")
    site.api("surveys/1/links/", {"role": "viewer"})
    site.api("presets/", {"name": "Own", "options": {"ramp": 1e-6}})


def violations(site, *options):
    """Return schemathesis's reports of failures, and the number of requests that it made."""
    (site.folder / "schemathesis.toml").write_text('[parameters]\n"path.id" = 1\n')
    common = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{site.origin}/api/v1/schema/"),
        *("--header", f"Authorization: Bearer {site.token}", "--checks", ",".join(CHECKS)),
        *("--seed", "1", "--suppress-health-check", "all", "--generation-database", "none"),
        *("--no-color", "--warnings", "off", *options),
    ]
    # Deleting comes last, and what would end the tester's own access last of all.
    own = "/(surveys|memberships|tokens)/.id./$"
    stages = (
        ["--exclude-method", "DELETE"],
        ["--include-method", "DELETE", "--exclude-path-regex", own],
        ["--include-name-regex", f"^DELETE .*{own}"],
    )
    ended = [
        subprocess.run([*common, *stage], cwd=site.folder, capture_output=True, text=True)
        for stage in stages
    ]
    reports = [process.stdout + process.stderr for process in ended if process.returncode]
    return reports, sum(
        int(n) for process in ended for n in re.findall(r"(\d+) generated", process.stdout)
    )
