"""Refusals: the failures whose message is written for the user."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

Model = TypeVar("Model", bound=BaseModel)


class InputError(ValueError):
    """The input cannot be used. The message names the file, line or field, and the cause."""


class Misdrawn(InputError):
    """A refusal of one feature of a drawing. `place` is the distance and elevation to look at."""

    def __init__(self, message: str, feature: str, place: tuple[float, float]) -> None:
        self.feature, self.place = feature, place
        super().__init__(f"{message} Look at {place[0]:.0f} m along, {place[1]:.0f} m elevation.")


class FieldErrors(InputError):
    """An `InputError` that keeps its messages apart by field, for forms and the API."""

    def __init__(self, subject: str, messages: dict[str, str]) -> None:
        self.messages = messages
        parts = (f"{field}: {text}" if field else text for field, text in messages.items())
        super().__init__(f"{subject}: {'; '.join(parts)}")


def validate(model: type[Model], values: Any, subject: str) -> Model:
    """Return `values` as a `model`, or raise `FieldErrors` that start with `subject`."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        messages: dict[str, str] = {}
        for problem in error.errors()[:10]:
            field = ".".join(str(step) for step in problem["loc"])
            if problem["type"] == "extra_forbidden":
                messages[field] = "is not a known name"
            elif problem["type"] == "model_type":
                messages[field] = "must be an object of names and values"
            else:
                messages[field] = problem["msg"].removeprefix("Value error, ")
        raise FieldErrors(subject, messages) from None
