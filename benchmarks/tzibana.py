"""Compare our models of Lake Tzibaná with the published ones (Bücker et al. 2020).

usage: python -m benchmarks.tzibana
"""

import numpy as np

from compute.formats.batch import read_paths
from tests.support import invert, shared
from tests.tzibana import earth_of, misfit_on, published

SEDIMENT = np.arange(0.25, 20, 0.5)  # m below the lake floor


def on_gates(dataset: dict, time: np.ndarray) -> dict:
    """Return the dataset with every gate masked that the authors did not use."""
    used = np.isclose(np.array(dataset["columns"]["time"])[:, None], time, 1e-3, 0).any(axis=1)
    return dataset | {"masks": {"voltage": ["" if kept else "not used" for kept in used]}}


def main() -> None:
    print(
        "| Station | Their misfit (%) | Ours (%) | Our water (Ωm) | Ours, top fixed (%) "
        "| Their sediment (Ωm) | Ours (Ωm) | Difference (decades) |\n" + "|---" * 8 + "|"
    )
    folder = "field/tem/temfast-tzibana"
    for raw, model in zip(shared(f"{folder}/raw/*"), shared(f"{folder}/models/*"), strict=True):
        time, their_misfit, theirs = published(model)
        floor = float(theirs.thickness[0])
        (dataset,) = read_paths([raw], {}).describe()["datasets"]
        free = invert(dataset)
        fixed = invert(on_gates(dataset, time), top_resistivity=25, top_thickness=floor)
        water = np.log10(earth_of(free).resistivity_at(np.linspace(0, 0.7, 20) * floor)).mean()
        below = np.log10(
            [earth.resistivity_at(floor + SEDIMENT) for earth in (theirs, earth_of(fixed))]
        )
        their_mean, our_mean = 10 ** below.mean(axis=1)
        print(
            f"| {free['station']} | {their_misfit:.2f} | {misfit_on(free, time):.2f} "
            f"| {10**water:.0f} | {misfit_on(fixed, time):.2f} | {their_mean:.1f} | {our_mean:.1f} "
            f"| {np.sqrt(np.mean((below[1] - below[0]) ** 2)):.2f} |"
        )


if __name__ == "__main__":
    main()
