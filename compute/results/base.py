"""What every result is made of: frozen models whose fields state their meaning and unit."""

import warnings
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Annotated, Any, ParamSpec, Self, cast

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema, ValidationError
from pydantic_core import core_schema

from compute.constants import Document

Arguments = ParamSpec("Arguments")
Unit = str | list[str]  # A list has one unit for each row.

# Lists of numbers are most of a result. Only the strict validation in `check` goes through them,
# once, so that `load` can share them with the document instead of copying them.
WHEN_CHECKED = GetPydanticSchema(
    lambda source, handler: core_schema.lax_or_strict_schema(
        lax_schema=core_schema.any_schema(), strict_schema=handler(source)
    ),
    lambda schema, handler: handler(cast(core_schema.LaxOrStrictSchema, schema)["strict_schema"]),
)
Numbers = Annotated[list[float], WHEN_CHECKED]
Rows = Annotated[list[list[float]], WHEN_CHECKED]
Blocks = Annotated[list[list[list[float]]], WHEN_CHECKED]
# The same with null where a value is unknown. `np.array(values, float)` makes that NaN.
NullableNumbers = Annotated[list[float | None], WHEN_CHECKED]
NullableRows = Annotated[list[list[float | None]], WHEN_CHECKED]
NullableBlocks = Annotated[list[list[list[float | None]]], WHEN_CHECKED]
Columns = dict[str, NullableNumbers]

_MAX_PROBLEMS = 5  # That a message names.


def about(meaning: str, unit: Unit | Mapping[str, Unit] | None = None, **options: Any) -> Any:
    """Describe a field, inside `Annotated`.

    Parameters
    ----------
    meaning : str
        A sentence or two, for the API's schema and docs/kinds.md.
    unit : str, list of str or dict, optional
        "1" is a pure number. On a field that holds a model or a dictionary, it holds for all that
        is inside; a dictionary of units gives them by pattern of key, as in `{"rho_*": "Ωm"}`.
        Without one, the value is no quantity, or `meaning` says what its unit depends on.
    """
    extra: Document = {"unit": unit} if unit else {}
    return Field(description=meaning, json_schema_extra=extra, **options)


def optional(meaning: str, unit: Unit | Mapping[str, Unit] | None = None) -> Any:
    """Describe a field whose key is absent, rather than null, while its value is None."""
    return about(meaning, unit, exclude_if=lambda value: value is None)


class ResultMismatch(RuntimeWarning):
    """A computed result differs from its model. Under test, a RuntimeWarning is an error."""


class Result(BaseModel):
    """A result, or an object inside one.

    Examples
    --------
    >>> class Age(Result):
    ...     age: Annotated[float, about("Since it cooled.", "Ma")]
    ...     error: Annotated[float | None, optional("As 1σ.", "Ma")] = None
    >>> Age.load({"age": 290.0}).error is None
    True
    >>> Age(age=290.0, error=None).dump()
    {'age': 290.0}
    """

    # An undeclared key is kept until `check` reports it. A process builds only the models it uses.
    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)

    @classmethod
    def load(cls, document: Document | None) -> Self:
        """Return stored JSON as this model. Keys that it does not declare are passed over.

        Lists of numbers are shared with `document`, and must not be changed.

        Raises
        ------
        pydantic.ValidationError
            If there is no document, or it lacks a key or has another shape.
        """
        return cls.model_validate(document, extra="ignore")

    def dump(self) -> Document:
        """Return the JSON-ready values, with the keys that were given."""
        return self.model_dump(exclude_unset=True)

    @classmethod
    def check(cls, document: Document) -> str:
        """Warn if a computed result differs from this model, and return the message, or "".

        It raises nothing, since a fault in a declaration must not cost a finished computation.
        """
        try:
            cls.model_validate(document, strict=True, extra="forbid")
        except ValidationError as error:
            problems = "; ".join(
                f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}"
                for problem in error.errors()[:_MAX_PROBLEMS]
            )
            message = f"The result is kept, but does not fit {cls.__name__}. {problems}"
            warnings.warn(message, ResultMismatch, stacklevel=2)
            return message
        return ""


def dumping(function: Callable[Arguments, Result]) -> Callable[Arguments, Document]:
    """Make a function return its result as JSON, the form in which parts and runs are stored."""

    @wraps(function)
    def dumped(*arguments: Arguments.args, **options: Arguments.kwargs) -> Document:
        return function(*arguments, **options).dump()

    return dumped


class RunResult(Result):
    """The result of a whole run. A job that reads files adds how it read them."""

    assumed: Annotated[list[str] | None, optional("What reading a job's files assumed.")] = None
    warnings: Annotated[list[str] | None, optional("What was doubtful in a job's files.")] = None


Notes = Annotated[list[str], about("What was assumed, and what is doubtful.")]
StationName = Annotated[str, about("Its name when the run was started.")]
DatasetId = Annotated[int | None, about("The dataset's id. Null in a job without a database.")]
Rms = Annotated[float, about("The RMS of the residuals, each over its error.", "1")]
RelativeMisfit = Annotated[
    float | None,
    optional(
        "The RMS of the residuals as fractions of the values, with little weight on noisy ones. A "
        "phase counts twice, in rad.",
        "1",
    ),
]
Frequencies = Annotated[Numbers, about("Of each value.", "Hz")]


class FailedStation(Result):
    station: StationName
    error: Annotated[str, about("Why it has no result.")]


FailedStations = Annotated[list[FailedStation], about("The stations without a result.")]


class ComputedDataset(Result):
    """A sounding that a run has made, as a job's `datasets` take it."""

    method: Annotated[str, about("Such as `mt` or `tem`.")]
    station: StationName
    columns: Annotated[Columns, about("As in any dataset of that method.")]
    system: Annotated[Document | None, optional("The instrument and its layout.")] = None
    masks: Annotated[
        dict[str, list[str]] | None, optional("By channel, why each value is masked, if it is.")
    ] = None
    error_floor: Annotated[float | None, optional("The least relative error.", "1")] = None
