"""Every kind of record that a survey holds."""

from typing import Any

from interpretation import models

# Each record with its path to the survey. One comes after those that it refers to.
RECORDS: dict[Any, str] = {
    models.Survey: "pk",
    models.SourceFile: "survey",
    models.Station: "survey",
    models.Profile: "survey",
    models.ProfileStation: "profile__survey",
    models.Unit: "survey",
    models.Borehole: "survey",
    models.Sample: "survey",
    models.Dataset: "survey",
    models.Revision: "dataset__survey",
    models.Recording: "survey",
    models.Run: "survey",
    models.Part: "run__survey",
    models.CurrentModel: "station__survey",
    models.Section: "profile__survey",
    models.SectionRevision: "section__profile__survey",
    models.SectionTest: "revision__section__profile__survey",
    models.Outline: "survey",
    models.Layer: "survey",
    models.Thread: "survey",
    models.Comment: "thread__survey",
    models.Activity: "survey",
    models.Change: "activity__survey",
}
