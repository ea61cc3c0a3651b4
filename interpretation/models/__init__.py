"""The records."""

from interpretation.models.accounts import Token, User
from interpretation.models.base import Role, SurveyRecord
from interpretation.models.datasets import Dataset, Revision, SourceFile
from interpretation.models.geology import (
    Borehole,
    Sample,
    Section,
    SectionRevision,
    SectionTest,
    Unit,
)
from interpretation.models.habits import Mapping, Preset
from interpretation.models.history import Change
from interpretation.models.layers import Layer
from interpretation.models.outlines import Outline
from interpretation.models.places import Place, Profile, ProfileStation, Station
from interpretation.models.recordings import Recording
from interpretation.models.runs import CurrentModel, Part, Run, State
from interpretation.models.surveys import Activity, Membership, Survey
from interpretation.models.team import Comment, Link, Notification, Thread
from interpretation.models.trail import AuditEvent, Receipt
from interpretation.models.workers import Worker

__all__ = [
    "Activity",
    "AuditEvent",
    "Borehole",
    "Change",
    "Comment",
    "CurrentModel",
    "Dataset",
    "Layer",
    "Link",
    "Mapping",
    "Membership",
    "Notification",
    "Outline",
    "Part",
    "Place",
    "Preset",
    "Profile",
    "ProfileStation",
    "Receipt",
    "Recording",
    "Revision",
    "Role",
    "Run",
    "Sample",
    "Section",
    "SectionRevision",
    "SectionTest",
    "SourceFile",
    "State",
    "Station",
    "Survey",
    "SurveyRecord",
    "Thread",
    "Token",
    "Unit",
    "User",
    "Worker",
]
