"""Importing the analyses and the ages of samples."""

from django.db import transaction

from compute import InputError
from compute.errors import validate
from compute.formats.tables.rocks import read_rocks
from compute.kinds.rocks import GeochemistrySettings
from compute.wording import counted
from interpretation.common.history import Watch
from interpretation.models import Sample, SourceFile, Survey, Unit, User
from interpretation.surveys import units

MAX_ROWS, MAX_AGES = 3000, 50


@transaction.atomic
def add(
    survey: Survey, user: User, name: str, content: bytes, ages: bool
) -> tuple[list[Sample], list[str]]:
    """Store all or none. Analytes and ages join those that a sample has."""
    rocks, assumed = read_rocks(name, content, ages)
    if len(rocks) > MAX_ROWS:
        raise InputError(f"{name}: a table of samples has up to {MAX_ROWS:,} rows.")
    survey = Survey.objects.select_for_update(no_key=True).get(pk=survey.pk)
    samples = {sample.name.casefold(): sample for sample in survey.samples.alive()}
    strata = {unit.name.casefold(): unit for unit in survey.units.alive()}
    touched: dict[str, Sample] = {}
    for rock in rocks:
        key, where = rock.sample.casefold(), f"{name}: line {rock.line}"
        if key in touched and not ages:
            raise InputError(f"{where}: {rock.sample} is listed twice. Name the repeat apart.")
        sample = touched[key] = (
            touched.get(key) or samples.get(key) or Sample(survey=survey, name=rock.sample)
        )
        if rock.unit and rock.unit.casefold() not in strata:
            strata[rock.unit.casefold()] = units.save(
                Unit(survey=survey), user, {"name": rock.unit[:100]}
            )
            assumed.append(f"{rock.unit} is a new unit.")
        sample.unit = strata.get(rock.unit.casefold(), sample.unit) if rock.unit else sample.unit
        if any(
            sample.analysis.get(component, value) != value
            for component, value in rock.analysis.items()
        ):
            assumed.append("Where a sample had another value of an analyte, the new one stands.")
        sample.analysis = validate(
            GeochemistrySettings, {"analysis": sample.analysis | rock.analysis}, where
        ).analysis
        if rock.dating and (listed := rock.dating.model_dump()) not in sample.ages:
            sample.ages = [*sample.ages, listed]
        if len(sample.ages) > MAX_AGES:
            raise InputError(f"{where}: a sample has up to {MAX_AGES} ages.")
    watch = Watch()
    watch.add(survey.samples.alive(), ["unit_id", "analysis", "ages"])
    for sample in touched.values():
        sample.version += bool(sample.pk)
        sample.save()
    SourceFile.objects.create(survey=survey, name=name, content=content, uploaded_by=user)
    text = f"imported the {'ages' if ages else 'analyses'} of {counted(len(touched), 'sample')}"
    watch.store(survey.record(user, text))
    return list(touched.values()), list(dict.fromkeys(assumed))
