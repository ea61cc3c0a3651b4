"""Findings that are planted in stored results."""

from compute.results.trust import Finding, Judged, verdict


def plant(run, label, *findings):
    """Give one station or sample of a finished run these findings, and their verdict."""
    part = run.parts.get(label=label)
    judged = Judged(**verdict(Finding(**finding) for finding in findings)).dump()
    _store(run, part, lambda result: result | judged)


def without_verdicts(run):
    """Make a finished 1D run look as the first release stored it."""
    added = ("trust", "findings", "relative_misfit", "treat_troubles", "untreated")

    def stripped(document):
        return {name: value for name, value in document.items() if name not in added}

    for part in run.parts.all():
        _store(run, part, stripped)
    run.settings = stripped(run.settings) | {"robust": False, "component": "determinant"}
    run.save()


def _store(run, part, change):
    part.result, part.outline = change(part.result), change(part.outline)
    part.save()
    run.refresh_from_db()
    noun = "sample" if part.sample_id else "station"
    run.result[f"{noun}s"] = [
        change(entry) if entry[noun] == part.label else entry for entry in run.result[f"{noun}s"]
    ]
    run.save()
