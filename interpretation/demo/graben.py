"""The units, the rival sections and the surroundings of the Jingsutu demo."""

from django.core.files.uploadedfile import SimpleUploadedFile

from compute.data.drawings import Drawing, Feature
from compute.synthetic import jingsutu
from compute.synthetic import jingsutu_setting as setting
from interpretation.geology import sections
from interpretation.geology.sections import Backdrop
from interpretation.laboratory import rocks
from interpretation.models import Outline, Survey, User
from interpretation.surveys import layers, outlines

_LOOKS = {
    "Dry cover": ("#e6d7a8", "dots"),
    "Brine-filled clay": ("#8c6d5a", "dashes"),
    "Wedge under the rhyolite": ("#d9a9a0", "circles"),
    "Saline fill": ("#c9b27c", "dashes"),
    "Brackish fill": ("#b9c9a0", "dots"),
    "Eastern basement": ("#a9b4c9", "crosses"),
}
_LEFT, _RIGHT, _BOTTOM = -50.0, 4350.0, 560.0
_FIRST_IDEAS: dict[str, list[tuple[float, float]]] = {
    "Brine-filled clay": [(900, 150), (2900, 25), (2900, 55), (900, 220)],
    "Saline fill": [
        (400, 150),
        (900, 150),
        (1500, 10),
        (3300, 10),
        (3000, 230),
        (2600, 300),
        (900, 300),
    ],
}


def add_setting(survey: Survey, geologist: User) -> None:
    for name, content, options in (
        ("Relief (synthetic).tif", setting.relief(), {"name": "Relief (synthetic)"}),
        (
            "Epicentres (synthetic).csv",
            setting.earthquakes().encode(),
            {"name": "Epicentres (synthetic)", "kind": "points", "crs": jingsutu.CRS},
        ),
    ):
        layers.add(
            survey,
            geologist,
            layers.LayerOptions.model_validate(options),
            SimpleUploadedFile(name, content),
        )
    for name, (kind, points) in setting.LINES.items():
        values = {
            "name": name,
            "kind": kind,
            "points": [jingsutu.place(*point) for point in points],
        }
        outlines.save(Outline(survey=survey), geologist, values)
    rocks.add(survey, geologist, "Analyses (synthetic).csv", setting.analyses().encode(), False)
    rocks.add(survey, geologist, "Ages (synthetic).csv", setting.AGES.encode(), True)


def add_geology(survey: Survey, geologist: User) -> None:
    """Draw the true bodies and a first idea of them, both for the visitor to test."""
    units = {
        name: survey.units.create(
            name=name,
            colour=colour,
            pattern=pattern,
            order=order,
            lowest_resistivity=round(jingsutu.BODIES[name][0] / 1.25, 2),
            highest_resistivity=jingsutu.BODIES[name][0] * 1.25,
        )
        for order, (name, (colour, pattern)) in enumerate(_LOOKS.items(), 1)
    }
    for title, changed in (("Half-graben", {}), ("Shallow basin", _FIRST_IDEAS)):
        features = []
        for name, (_, true) in reversed(jingsutu.BODIES.items()):
            corners = changed.get(name, true)
            points = [
                (min(max(x, _LEFT), _RIGHT), jingsutu.ELEVATION - min(z, _BOTTOM))
                for x, z in corners
            ]
            unit = units[name]
            features.append(
                Feature(id=f"body{unit.order}", kind="body", points=points, unit=unit.pk)
            )
        section = sections.create(
            survey.profiles.get(), geologist, title, Drawing(features=features), Backdrop("tem")
        )
        section.host = {"resistivity": [jingsutu.BASEMENT], "thickness": []}
        section.save(update_fields=["host"])
    corners = [(1900, 80), (2400, 80), (2450, 500), (1950, 450)]
    values = {
        "name": "Salt pan beside the line (a guess)",
        "top": 0,
        "base": 40,
        "resistivity": 0.5,
    }
    outlines.save(
        Outline(survey=survey),
        geologist,
        values | {"points": [jingsutu.place(*point) for point in corners]},
    )
