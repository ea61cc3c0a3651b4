"""The records."""

from interpretation.models.accounts import Token, User
from interpretation.models.base import Role, SurveyRecord
from interpretation.models.datasets import Dataset, Revision, SourceFile
from interpretation.models.places import Profile, ProfileStation, Station
from interpretation.models.runs import CurrentModel, Part, Run, State
from interpretation.models.surveys import Activity, Membership, Survey

__all__ = [
    "Activity",
    "CurrentModel",
    "Dataset",
    "Membership",
    "Part",
    "Profile",
    "ProfileStation",
    "Revision",
    "Role",
    "Run",
    "SourceFile",
    "State",
    "Station",
    "Survey",
    "SurveyRecord",
    "Token",
    "User",
]
