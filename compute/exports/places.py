"""Points and lines for maps and globes: GeoJSON (RFC 7946) and KML 2.2."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from compute.data.names import printable


@dataclass(frozen=True)
class Mark:
    """A point or a line, as [longitude, latitude] pairs in WGS 84."""

    kind: str
    name: str
    points: Sequence[Sequence[float]]
    facts: Mapping[str, str | float | None]


def geojson(marks: Sequence[Mark]) -> str:
    """Return a feature collection, with one feature for each mark.

    Parameters
    ----------
    marks : sequence of Mark
        With longitudes and latitudes in degrees.
    """
    features = []
    for mark in marks:
        points = [[round(coordinate, 8) for coordinate in point] for point in mark.points]
        line = {"type": "LineString", "coordinates": points}
        features.append(
            {
                "type": "Feature",
                "geometry": line
                if len(points) > 1
                else {"type": "Point", "coordinates": points[0]},
                "properties": {"name": mark.name, "kind": mark.kind, **mark.facts},
            }
        )
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def kml(title: str, marks: Sequence[Mark]) -> bytes:
    """Return a folder for each kind. There are no descriptions, which viewers would run as HTML."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _named(root, "Document", title)
    folders = {
        kind: _named(document, "Folder", f"{kind.capitalize()}s")
        for kind in dict.fromkeys(mark.kind for mark in marks)
    }
    for mark in marks:
        placemark = _named(folders[mark.kind], "Placemark", mark.name)
        facts = SubElement(placemark, "ExtendedData")
        for name, value in mark.facts.items():
            if value not in (None, ""):
                SubElement(SubElement(facts, "Data", name=name), "value").text = printable(
                    str(value)
                )
        shape = SubElement(placemark, "LineString" if len(mark.points) > 1 else "Point")
        if len(mark.points) > 1:
            SubElement(shape, "tessellate").text = "1"
        SubElement(shape, "coordinates").text = " ".join(
            "{:.8f},{:.8f}".format(*point) for point in mark.points
        )
    indent(root)
    return tostring(root, "utf-8", xml_declaration=True)


def _named(parent: Element, tag: str, name: str) -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = printable(name)
    return element
