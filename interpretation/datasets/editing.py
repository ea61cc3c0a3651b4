"""Masks, error floors and corrections: revisions on top of measurements that never change."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from compute import InputError
from compute.data.masking import NOISE, POLARISED, SPIKE
from compute.data.measured import Masks
from compute.methods.documents import from_document
from compute.methods.masking import default_masks
from compute.schema import Schema, setting
from compute.wording import counted, listed, rounded
from interpretation.common.history import Watch
from interpretation.datasets.methods import PRESENTATIONS
from interpretation.models import Dataset, Revision, User

BY_HAND = "masked by hand"


class Edit(Schema):
    """A change to one dataset. What it does not mention stays as it is."""

    mask: dict[str, list[int]] = setting(
        {},
        "Mask",
        'Indices of points to leave out, by channel: "voltage", "xy", "yx", "rho", "ratio" '
        'or "spectrum".',
    )
    unmask: dict[str, list[int]] = setting({}, "Unmask", "Indices of points to use again.")
    reset_masks: bool = setting(False, "Reset masks", "Start again from the default masks.")
    reverse_polarity: bool = setting(
        False,
        "Reverse polarity",
        "Negate a transient. Its default masks follow, and those set by hand stay.",
    )
    error_floor: float | None = setting(
        None, "Error floor", "Null follows the data.", unit="fraction", ge=1e-4, le=1
    )
    system: dict[str, Any] = setting(
        {}, "System", "Corrections in SI units, such as a ramp, or the `distortion` of MT data."
    )


@transaction.atomic
def apply(edits: Mapping[int, Edit], user: User) -> None:
    """Apply edits, keyed by dataset id, as one step that one undo takes back."""
    now, notes = timezone.now(), {}
    owners, watch = set(), Watch(Dataset.objects.filter(pk__in=edits))
    for dataset in _locked(list(edits)):
        revision = _revise(dataset, edits[dataset.pk])
        if revision.note:
            revision.author, revision.created_at = user, now
            revision.save()
            put_in_force(dataset, revision)
            notes[revision.note] = dataset
            owners.add(dataset.owner)
    if notes:
        note, dataset = notes.popitem()
        text = f"{'edited the data' if notes else note} at {dataset.owner}"
        text += f" and {len(owners) - 1} more" if len(owners) > 1 else ""
        watch.store(dataset.home.record(user, text, dataset.get_absolute_url()))


def last_step(datasets: Sequence[Dataset]) -> list[Dataset]:
    """Return the datasets that the newest edit in force has changed."""
    edited = [dataset for dataset in datasets if dataset.current.parent_id]
    newest = max((dataset.current.created_at for dataset in edited), default=None)
    return [dataset for dataset in edited if dataset.current.created_at == newest]


@transaction.atomic
def undo(ids: Sequence[int], user: User) -> None:
    """Take back the newest edit of these datasets. Runs on the older state are current again."""
    watch = Watch(Dataset.objects.filter(pk__in=ids))
    changed = last_step(_locked(ids))
    if not changed:
        raise InputError("There is no edit to undo.")
    for dataset in changed:
        put_in_force(dataset, dataset.current.parent)
    text = f"undid an edit at {dataset.owner}"
    watch.store(dataset.home.record(user, text, dataset.get_absolute_url()))


def put_in_force(dataset: Dataset, revision: Revision | None) -> None:
    dataset.revision = revision
    if dataset.sample_id:  # Editing a sounding must not shift the colours of every section.
        dataset.note_span(dataset.spectrum())
    dataset.save(update_fields=["revision", "lowest_resistivity", "highest_resistivity"])


def _locked(ids: Sequence[int]) -> list[Dataset]:
    return list(Dataset.objects.select_for_update().filter(pk__in=ids))


def _revise(dataset: Dataset, edit: Edit) -> Revision:
    """Return the unsaved revision after an edit. Its note is empty if nothing changes."""
    old = dataset.current
    if (
        edit.system
        and "system" not in dataset.measured
        and not PRESENTATIONS[dataset.method].corrects_without_system(edit.system, old.system)
    ):
        raise InputError(f"{dataset.label} data have no system to correct.")
    present = dataset.document().get("system", {})
    corrected = {name: value for name, value in edit.system.items() if value != present.get(name)}
    if edit.reverse_polarity:
        if "calibration" not in present:
            raise InputError(f"{dataset.label} data have no polarity to reverse.")
        if "calibration" in corrected:
            raise InputError("Give either a calibration, which may be negative, or a reversal.")
        corrected["calibration"] = -present["calibration"]
    floor = edit.error_floor if "error_floor" in edit.model_fields_set else old.error_floor
    new = Revision(
        dataset=dataset,
        parent=old,
        masks=old.masks,
        error_floor=floor,
        system=old.system | corrected,
    )
    sounding = from_document(dataset.document(new), str(dataset))

    start = default_masks(sounding) if edit.reset_masks else old.masks
    notes = ["reset the masks"] if _as_lists(start) != old.masks else []
    factor = present.get("calibration", 1.0)
    if float(corrected.get("calibration", factor)) * factor < 0:
        notes.append("reversed the polarity")
        start = _after_reversal(start, default_masks(sounding))
        if corrected["calibration"] == -factor:
            del corrected["calibration"]
    new.masks = _as_lists(start)
    for verb, points, reason in (("masked", edit.mask, BY_HAND), ("unmasked", edit.unmask, "")):
        if changes := sum(_mark(new.masks, channel, points[channel], reason) for channel in points):
            notes.append(f"{verb} {counted(changes, 'point')}")
    if floor != old.error_floor:
        notes.append(
            f"set the error floor to {f'{rounded(100 * floor)} %' if floor else 'automatic'}"
        )
    if corrected:
        notes.append(f"corrected the {listed([name.replace('_', ' ') for name in corrected])}")
    new.note = listed(notes, 5)[:200]
    return new


def _as_lists(masks: Masks) -> dict[str, list[str]]:
    return {channel: list(reasons) for channel, reasons in masks.items()}


def _after_reversal(masks: Masks, defaults: Masks) -> Masks:
    """Return the default masks of the new sign, with those that were set by hand."""
    return {
        channel: [
            BY_HAND if old == BY_HAND else default
            for old, default in zip(masks[channel], reasons, strict=True)
        ]
        for channel, reasons in defaults.items()
    }


def _mark(masks: dict[str, list[str]], channel: str, points: list[int], reason: str) -> int:
    """Mask or unmask points, and return how many of them change."""
    if channel not in masks:
        raise InputError(
            f'There is no channel "{channel}"; this dataset has {listed(list(masks))}.'
        )
    reasons = masks[channel]
    for point in points:
        if not 0 <= point < len(reasons):
            raise InputError(f"There is no point {point}; they run from 0 to {len(reasons) - 1}.")
    # Reversed gates are masked or not as the model has it, so either edit settles them.
    # A fit with an offset takes in gates at the noise level, unless they were masked by hand.
    unsettled = (POLARISED, NOISE, SPIKE) if reason else (POLARISED,)
    changing = {
        point
        for point in points
        if bool(reasons[point]) != bool(reason) or reasons[point] in unsettled
    }
    for point in changing:
        reasons[point] = reason
    return len(changing)
