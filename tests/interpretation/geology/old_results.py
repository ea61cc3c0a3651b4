"""Results of sections, as the first release stored them."""

_ADDED = ("trust", "findings", "relative_misfit", "relative_error", "anomalies")


def without_verdict(result):
    kept = {name: value for name, value in result.items() if name not in _ADDED}
    if "stations" in kept:
        kept["stations"] = [without_verdict(station) for station in kept["stations"]]
    return kept
