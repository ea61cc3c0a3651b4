"""Writing a survey's archive."""

import json
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any

from django.conf import settings

from compute.constants import Document
from compute.formats.archives import SURVEY_MANIFEST
from interpretation.common.snapshots import snapshot
from interpretation.common.survey_records import RECORDS
from interpretation.exchange.archive import contents
from interpretation.models import Change, Comment, SourceFile, Survey, User
from interpretation.models.accounts import AWAY


def pack(survey: Survey, stream: IO[bytes]) -> None:
    """Write all that a survey holds at this moment, deleted records too."""
    with snapshot(), zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        names = {
            pk: name.removesuffix(AWAY) for pk, name in User.objects.values_list("pk", "username")
        }
        counts = {}
        for model in RECORDS:
            count = 0
            with archive.open(contents.member_name(model), "w", force_zip64=True) as member:
                for row in _rows(model, survey, names):
                    member.write(json.dumps(row, default=datetime.isoformat).encode() + b"\n")
                    count += 1
            counts[model._meta.model_name] = count
        files = SourceFile.objects.filter(survey=survey).values_list("pk", "content")
        for pk, content in files.iterator(1):
            archive.writestr(contents.file_name(pk), bytes(content))
        manifest = {
            "format": contents.FORMAT,
            "version": contents.VERSION,
            "written_by": f"emweb {settings.CODE_VERSION}",
            "records": counts,
            "members": dict(survey.memberships.values_list("user__username", "role")),
        }
        archive.writestr(SURVEY_MANIFEST, json.dumps(manifest, indent=2))


def _rows(model: Any, survey: Survey, names: dict[int, str]) -> Iterator[Document]:
    records = model._base_manager.filter(**{RECORDS[model]: survey.pk}).order_by("pk")
    # Any member may download an archive, and a deleted comment is for its author alone.
    deleted = Comment.objects.exclude(deleted_at=None).values("pk")
    if model is Comment:
        records = records.exclude(pk__in=deleted)
    elif model is Change:
        records = records.exclude(subject="comment", subject_id__in=deleted)
    fields = contents.stored_fields(model)
    authors = [field.name for field in fields if field.related_model is User]
    linked: dict[str, dict[int, list[int]]] = {}
    for link in contents.links(model):
        for pk, other in records.order_by("pk", link.name).values_list("pk", link.name):
            linked.setdefault(link.name, {}).setdefault(pk, []).extend(filter(None, [other]))
    for row in records.values("id", *(field.name for field in fields)).iterator(50):
        row |= {name: names.get(row[name]) for name in authors}
        yield row | {name: by_record[row["id"]] for name, by_record in linked.items()}
