"""A section as a small SVG picture, for lists."""

from interpretation.common.figures.colours import ColourScale
from interpretation.soundings.figures.hatching import HATCHINGS, doubtful_ground, svg_patterns
from interpretation.soundings.figures.section import veil_outline
from interpretation.soundings.stitching import Stitched

_WIDTH, _HEIGHT = 600, 200


def thumbnail(section: Stitched, scale: ColourScale) -> str:
    """Return the picture. It holds numbers and colours only, none of the users' text."""
    left, right = section.span
    lowest = section.lowest(section.natural_depth)
    highest = max(column.elevation for column in section.columns)

    def x(distance: float) -> int:
        return round(_WIDTH * (distance - left) / (right - left))

    def y(elevation: float) -> int:
        return round(_HEIGHT * (highest - elevation) / (highest - lowest))

    cells = [
        (column, top, base, value)
        for column in section.columns
        for top, base, value in column.cells(lowest).tolist()
    ]
    shapes = [
        f'<path d="M{x(column.left)} {y(top)}H{x(column.right)}V{y(base)}H{x(column.left)}" '
        f'fill="{colour}"/>'
        for (column, top, base, _), colour in zip(
            cells, scale.colours([value for *_, value in cells]), strict=True
        )
    ]
    shapes += [
        f'<path d="M{x(column.left)} {y(column.elevation)}H{x(column.right)}V{y(base)}'
        f'H{x(column.left)}" {paint}/>'
        for trust, columns in doubtful_ground(section, lowest)
        for paint in (
            f'fill="white" fill-opacity="{HATCHINGS[trust].veil}"',
            f'fill="url(#{trust})"',
        )
        for column, _, base in columns
    ]
    outline = [*veil_outline(section, lowest), (right, lowest), (left, lowest)]
    points = " ".join(f"{x(distance)},{y(elevation)}" for distance, elevation in outline)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'preserveAspectRatio="none" shape-rendering="crispEdges">'
        f"<defs>{svg_patterns()}</defs>{''.join(shapes)}"
        f'<polygon points="{points}" fill="white" fill-opacity="0.72"/></svg>'
    )
