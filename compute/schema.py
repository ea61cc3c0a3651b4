"""The base of everything that users describe: settings, systems, models and options."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, WrapValidator
from pydantic.fields import FieldInfo

HINTS = ("unit", "labels", "prominent", "group", "style", "method", "only", "pasted", "headings")


class Schema(BaseModel):
    """Frozen, with finite numbers only. A misspelt name is refused instead of ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def setting(default: Any, title: str, description: str, **options: Any) -> Any:
    """Declare a field with what forms, the API schema and the reference page need.

    Besides pydantic's bounds, `options` may hold these hints:

    unit
        The unit of the value. Forms show a "fraction" in percent and "s" in microseconds.
    labels
        The words that stand for each choice.
    prominent
        Shown outside "Advanced".
    group
        The heading that it stands under.
    style, method
        Offered only for this style of inversion, or for data of this method. A form may also name
        "joint", "profile", "transients" or "azimuth" among its methods, and "+" asks for several.
        No form names "job".
    only
        Hidden unless the form's own "method" has this value.
    pasted
        A list that a form takes as a table, pasted or in a file.
    headings
        What else such a table may call this column.
    """
    shown = {name: options.pop(name) for name in HINTS if name in options}
    return Field(default, title=title, description=description, json_schema_extra=shown, **options)


def quantity(
    title: str, unit: str, low: float, high: float, description: str = "", **options: Any
) -> Any:
    """Declare a number from `low` to `high` that may be left out. `options` go to `setting`."""
    return setting(
        None, title, description, ge=low, le=high, **options | ({"unit": unit} if unit else {})
    )


def hints(field: FieldInfo) -> dict[str, Any]:
    """Return the hints that `setting` stored with a field."""
    return dict(field.json_schema_extra) if isinstance(field.json_schema_extra, dict) else {}


def one_message(text: str) -> WrapValidator:
    """Refuse a bad value of a union type with `text`, instead of one message per member."""

    def check(value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(text) from None

    return WrapValidator(check)
