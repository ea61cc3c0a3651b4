"""Instrument presets and remembered mappings of columns."""

from collections.abc import Iterable

from compute import InputError
from compute.constants import Document
from compute.data.names import tidy
from compute.formats.options import Instrument
from compute.formats.tables.reading import ColumnMapping, Sighting
from interpretation.models import Preset, User


def save_preset(user: User, name: str, options: Instrument) -> Preset:
    """Keep the options that describe an instrument, in place of any preset of that name."""
    values = options.model_dump(include=set(Instrument.model_fields), exclude_none=True)
    if not (values and tidy(name)):
        raise InputError("A preset needs a name, and at least one setting of an instrument.")
    return user.presets.update_or_create(name=tidy(name), defaults={"options": values})[0]


def preset_options(user: User, name: str) -> Document:
    preset = user.presets.filter(name=tidy(name)).first()
    if preset is None:
        raise InputError(f'You have no preset "{name}".')
    return preset.options


def mappings_of(user: User) -> dict[str, ColumnMapping]:
    return {
        mapping.key: ColumnMapping(mapping.method, tuple(mapping.headings), remembered=True)
        for mapping in user.mappings.all()
    }


def remember(user: User, tables: Iterable[Sighting]) -> None:
    """Keep the mappings that an import was read with."""
    for table in tables:
        if not (table.method and table.mapping) or table.mapping.remembered:
            continue
        values = {"method": table.method, "headings": list(table.mapping.headings)}
        user.mappings.update_or_create(
            key=table.key, defaults=values | {"example": table.file[-200:]}
        )
