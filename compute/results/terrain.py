"""The ground along a line and at stations."""

from typing import Annotated

from compute.results.base import Columns, Notes, NullableNumbers, Result, RunResult, about, optional


class HeightComparison(Result):
    """The grid's heights less the measured ones."""

    count: Annotated[int, about("Of the points that have both.")]
    mean: Annotated[float, about("Of the differences.", "m")]
    deviation: Annotated[float, about("Their standard deviation.", "m")]
    at_90: Annotated[float, about("The same at 90 % confidence.", "m")]
    outliers: Annotated[int, about("How many lie far from the median.")]
    deviation_without: Annotated[float, about("The standard deviation of the rest.", "m")]


class TerrainResult(RunResult):
    crs: Annotated[str, about("The coordinate system used.")]
    cell: Annotated[float, about("The size of a cell.", "m")]
    notes: Notes
    columns: Annotated[
        Columns | None,
        optional(
            "With a line, by `distance`: the `elevation` and its `trend`; across the swath the "
            "`mean`, `lowest` and `highest`; and the standard deviation `roughness` and the "
            "`roughness_mean` of its finest detail.",
            "m",
        ),
    ] = None
    width: Annotated[float | None, optional("Of the swath.", "m")] = None
    gradient: Annotated[float | None, optional("Of the trend.", "1")] = None
    heights: Annotated[NullableNumbers | None, optional("At the points. Null outside.", "m")] = None
    comparison: Annotated[
        HeightComparison | None, about("With points: grid less measured, or null under two.")
    ] = None
