"""Opening an archive as a new survey. It may come from anybody, so every value is checked."""

import json
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, transaction

from compute import InputError
from compute.constants import Document
from compute.data.names import tidy
from compute.formats import limits
from compute.formats.archives import SURVEY_MANIFEST, ZIP_FAULTS, is_plain, open_zip
from compute.formats.limits import MEGABYTE
from compute.wording import listed
from interpretation.common import access
from interpretation.common.survey_records import RECORDS
from interpretation.exchange.archive import acceptances, contents, documents
from interpretation.models import Dataset, Membership, Role, SourceFile, Survey, User
from interpretation.models.accounts import AWAY
from interpretation.team import audit

LARGEST_ARCHIVE = 8000 * MEGABYTE  # Unpacked.
_LONGEST_LINE = 100 * MEGABYTE
MAX_RECORDS = 2_000_000
_MAX_AUTHORS = 1000
_BAD_RECORD = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError)


def unpack(name: str, stream: IO[bytes], user: User) -> Survey:
    """Return the archive's survey, stored whole or not at all, with the user as its owner."""
    access.require_unlimited(user)
    try:
        with open_zip(stream) as archive, transaction.atomic():
            manifest = _manifest(archive)
            survey = _Unpacker(archive, user).unpack(manifest["records"])
            acceptances.settle(survey, manifest["version"])
            Membership.objects.create(survey=survey, user=user, role=Role.OWNER)
            members = [
                f"{tidy(key)} ({tidy(str(role))})" for key, role in manifest["members"].items()
            ]
            survey.record(
                user, f"opened this survey from an archive. Its members were {listed(members, 50)}"
            )
            audit.note(user, "opened it from an archive, as its owner", survey)
            return survey
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (*ZIP_FAULTS, KeyError):
        raise InputError(f"{name}: the archive is damaged or incomplete.") from None


def _manifest(archive: zipfile.ZipFile) -> Document:
    members = archive.infolist()
    if SURVEY_MANIFEST not in archive.namelist() or not all(map(is_plain, members)):
        raise InputError(
            "this is not the archive of a survey. Import field files into a new survey."
        )
    if sum(info.file_size for info in members) > LARGEST_ARCHIVE:
        raise InputError(f"an archive holds at most {LARGEST_ARCHIVE // MEGABYTE:,} MB unpacked.")
    with archive.open(SURVEY_MANIFEST) as member:
        manifest = json.loads(member.read(MEGABYTE))
    shapes = {"version": int, "records": dict, "members": dict}
    if not isinstance(manifest, dict) or manifest.get("format") != contents.FORMAT:
        raise ValueError
    if isinstance(manifest.get("version"), int) and manifest["version"] > contents.VERSION:
        raise InputError(
            f"it has format version {manifest['version']}, and this emweb reads up to "
            f"{contents.VERSION}. Upgrade emweb first."
        )
    if not all(isinstance(manifest.get(key), shape) for key, shape in shapes.items()):
        raise ValueError
    if not all(isinstance(count, int) and count >= 0 for count in manifest["records"].values()):
        raise ValueError
    if sum(manifest["records"].values()) > MAX_RECORDS:
        raise InputError(f"an archive holds at most {MAX_RECORDS:,} records.")
    return manifest


def _no_constant(word: str) -> None:
    raise ValueError(f"{word} is not a number")


class _Unpacker:
    def __init__(self, archive: zipfile.ZipFile, user: User) -> None:
        self._archive = archive
        self._authors = {user.username: user.pk}
        self._ids: dict[str, dict[int, int]] = {model._meta.model_name: {} for model in RECORDS}
        self._revisions_in_force: dict[int, int] = {}

    def unpack(self, counts: dict[str, int]) -> Survey:
        for model in RECORDS:
            member, expected = contents.member_name(model), counts.get(model._meta.model_name, 0)
            for line, content in enumerate(self._lines(member, expected), 1):
                try:
                    self._store(model, json.loads(content, parse_constant=_no_constant))
                except (*_BAD_RECORD, ValidationError, IntegrityError, DataError) as error:
                    cause = tidy(f"{type(error).__name__}: {error}")
                    raise InputError(
                        f"{member}, line {line}: the record is not valid ({cause})."
                    ) from None
        for dataset, revision in self._revisions_in_force.items():
            own = Dataset.objects.filter(pk=dataset, revisions=self._ids["revision"][revision])
            if not own.update(revision=self._ids["revision"][revision]):
                raise ValueError
        (survey,) = self._ids["survey"].values()
        return Survey.objects.get(pk=survey)

    def _lines(self, name: str, expected: int) -> Iterator[bytes]:
        if not expected:
            return  # Also a kind of record that the archive's version did not have.
        with self._archive.open(name) as member:
            for _ in range(expected):
                line = member.readline(_LONGEST_LINE)
                if not line.endswith(b"\n"):
                    raise InputError(
                        f"{name} is cut short, or has a record above "
                        f"{_LONGEST_LINE // MEGABYTE} MB."
                    )
                yield line
            if member.read(1):
                raise InputError(f"{name} has more records than the archive announces.")

    def _store(self, model: Any, row: Document) -> None:
        record, ids = model(), self._ids[model._meta.model_name]
        in_force = row.pop("revision") if model is Dataset else None
        for field in contents.stored_fields(model):
            if field.name in row:  # Fields that came later keep their defaults.
                setattr(record, field.attname, self._value(field, row[field.name]))
        if model is SourceFile:
            record.content = self._file(row["id"])
        if row["id"] in ids:
            raise ValueError("its id occurs twice")
        documents.adapt(record, self._ids)
        record.save_base(raw=True, force_insert=True)  # Raw keeps the times of creation.
        ids[row["id"]] = record.pk
        if model is Dataset:
            self._revisions_in_force[record.pk] = int(in_force or 0)
        for link in contents.links(model):
            others = self._ids[link.related_model._meta.model_name]
            getattr(record, link.name).add(*(others[old_id] for old_id in row.get(link.name, ())))

    def _value(self, field: Any, value: Any) -> Any:
        if field.related_model is User and value is not None:
            return self._author(value)
        return documents.field_value(field, value, self._ids)

    def _author(self, name: str) -> int:
        """Return a stand-in that cannot sign in. An archive must not speak for local accounts."""
        if name not in self._authors:
            if len(self._authors) > _MAX_AUTHORS:
                raise ValueError(f"an archive has at most {_MAX_AUTHORS} authors")
            defaults = {"is_active": False, "password": "!"}
            stand_in, _ = User.objects.get_or_create(username=tidy(name) + AWAY, defaults=defaults)
            self._authors[name] = stand_in.pk
        return self._authors[name]

    def _file(self, source_id: int) -> bytes:
        with self._archive.open(contents.file_name(source_id)) as member:
            content = member.read(limits.LARGEST_RECORD + 1)
        if len(content) > limits.LARGEST_RECORD:
            raise ValueError("its file is too large")
        return content
