"""The demo's units, boreholes, samples, sections and discussion."""

from collections.abc import Sequence

import numpy as np

from compute.data.drawings import Drawing, Feature
from compute.formats.findings import Found
from compute.synthetic import garzweiler_rocks as rocks
from compute.synthetic.garzweiler import Site
from interpretation.datasets import borehole_logs, editing, importing
from interpretation.geology import sections
from interpretation.geology.sections import Backdrop
from interpretation.models import Borehole, Profile, Sample, Survey, Unit, User
from interpretation.surveys import places
from interpretation.team import discussion

_COAL, _MAIN_SEAM = "Garzweiler Coal", "Frimmersdorf Coal"


def add_rocks(survey: Survey, user: User, sites: dict[str, Site]) -> None:
    units = {
        name: survey.units.create(
            name=name, colour=colour, pattern=pattern, order=order, descriptions=[words]
        )
        for order, (name, colour, pattern, words) in enumerate(rocks.UNITS, 1)
    }
    records = {name: rocks.borehole(name, sites[station]) for name, station in rocks.HOLES.items()}
    holes = {name: Borehole(survey=survey, name=name) for name in records}
    for name, hole in holes.items():
        places.move(hole, records[name].position)
        borehole_logs.add_record(hole, records[name])
        hole.save()

    entries = []
    for plug in rocks.plugs(records):
        sample = Sample.objects.create(
            survey=survey,
            name=plug.name,
            description=rocks.CREDIT if plug.unit else "A synthetic spectrum of a plain resistor.",
            unit=units.get(plug.unit),
            borehole=holes.get(plug.hole),
            depth=plug.depth,
            dummy=not plug.unit,
            resistivity=plug.resistivity,
            resistivity_spread=plug.spread,
        )
        entries += [(sample, Found(plug.spectrum), None)] if plug.spectrum else []
    datasets = importing.add_datasets(user, entries)
    frequency, (lowest, highest) = datasets[0].spectrum().frequency, rocks.USABLE_BAND
    outside = np.flatnonzero((frequency < 0.99 * lowest) | (frequency > 1.01 * highest)).tolist()
    edit = editing.Edit(mask={"spectrum": outside})
    editing.apply(
        {dataset.pk: edit for dataset in datasets if not dataset.owner.name.startswith("Dummy")},
        user,
    )


def add_sections(
    survey: Survey, geologist: User, geophysicist: User, sites: dict[str, Site]
) -> None:
    """Draw the true seams on the long profiles, and give one of them a rival and a discussion."""
    units = {unit.name: unit for unit in survey.units.all()}
    for profile in survey.profiles.filter(
        name__in=["Coal area I", "Sand area I", "Coal area II"]
    ).order_by("-name"):
        seams = [_seam(profile, sites, units[name]) for name in (_COAL, _MAIN_SEAM)]
        section = sections.create(
            profile,
            geologist,
            "Two unbroken seams",
            Drawing(features=seams[:1]),
            Backdrop("tem"),
            "The upper seam",
        )
        sections.save(
            section, geologist, 1, Drawing(features=seams), Backdrop("tem"), "Added the main seam"
        )
        sections.accept(section, geologist)
        if profile.name == "Coal area II":
            argued, upper, lower = section, seams[0], seams[1]

    rival = sections.copy(argued, geophysicist, "Main seam faulted")
    fault = Feature(id="fault", kind="fault", points=[(335, 30), (375, -50)], name="Possible fault")
    features = [upper, _block(lower, "west", 0, 355, 0), _block(lower, "east", 360, 500, -7), fault]
    sections.save(
        rival,
        geophysicist,
        1,
        Drawing(features=features),
        Backdrop("tem"),
        "A throw of 7 m east of the borehole",
    )

    thread = discussion.start(
        argued,
        geologist,
        f"@{geophysicist} The main seam looks thicker in the TEM models than in WS 1380. "
        "Is that real?",
        [300.0, -28.0],
    )
    discussion.reply(
        thread,
        geophysicist,
        "No: a smooth model smears it. Only its conductance is well resolved, "
        "so trust the borehole for the thickness.",
    )
    thread = discussion.start(
        rival, geologist, "The upper seam is not offset, and this fault would have to cut it."
    )
    discussion.reply(thread, geophysicist, "Agreed. Keeping it as a rival only.")
    discussion.resolve(thread, geophysicist, True)


def _seam(profile: Profile, sites: dict[str, Site], unit: Unit) -> Feature:
    tops: list[tuple[float, float]] = []
    bases: list[tuple[float, float]] = []
    for stop in list(profile.stops.select_related("station"))[::2]:
        site = sites[stop.station.name]
        layer = rocks.layer_units(site).index(unit.order - 1)
        top, base = (site.elevation - site.earth.tops[layer : layer + 2]).round(2).tolist()
        tops.append((round(stop.distance), top))
        bases.insert(0, (round(stop.distance), base))
    return Feature(id=f"seam{unit.order}", kind="body", points=tops + bases, unit=unit.pk)


def _block(seam: Feature, name: str, left: float, right: float, throw: float) -> Feature:
    def edge(ends: Sequence[float], side: str) -> list[tuple[float, float]]:
        return list(
            zip(
                ends,
                (seam.elevations(np.array(ends, float), side) + throw).round(2).tolist(),
                strict=True,
            )
        )

    points = edge([left, right], "top") + edge([min(right + 10, 500), left and left + 10], "base")
    return Feature(id=name, kind="body", points=points, unit=seam.unit)
