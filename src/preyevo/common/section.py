"""Settings are declared once, as fields of a `Section`. Validation and the manual read them."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from preyevo.common.errors import InputError, suggest

Length = Annotated[float, Field(ge=1e-6, le=1e6)]  # for the items of a list
Weight = Annotated[float, Field(ge=-1e6, le=1e6)]
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def setting(default: Any, meaning: str, *, unit: str = "", **bounds: Any) -> Any:
    """Declare a setting. `bounds` are pydantic's: gt, ge, lt, le, min_length, max_length."""
    return Field(default, description=meaning, json_schema_extra={"unit": unit}, **bounds)


def _has_truth(value: Any) -> bool:
    if not isinstance(value, list | tuple):
        return isinstance(value, bool)
    return any(type(item) is not float and _has_truth(item) for item in value)


class Description(NamedTuple):
    """A setting as the manual and `--help` show it."""

    key: str
    default: Any
    unit: str
    allowed: str
    meaning: str


class Section(BaseModel):
    """One table of a settings file.

    A check across settings is a pydantic `model_validator` that raises `ValueError`, with a
    message that names the keys and the mend.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_truth_as_number(cls, value: Any, info: Any) -> Any:
        if cls.model_fields[info.field_name].annotation is not bool and _has_truth(value):
            raise ValueError("true and false are not allowed here")
        return value

    @classmethod
    def parse(cls, values: Any, section: str = "") -> Self:
        """Check a table, raising `InputError` that names `section.key` and the mend."""
        if not isinstance(values, Mapping):
            raise InputError(f"{section} must be a table: set its keys as {section}.KEY.")
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(cls._explain(error.errors()[0], section)) from None

    @classmethod
    def _explain(cls, problem: Any, section: str) -> str:
        prefix = f"{section}." if section else ""
        message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must")
        message = message.rstrip(".")
        if not problem["loc"]:
            return f"{message}."
        key = prefix + ".".join(part for part in problem["loc"] if isinstance(part, str))
        if problem["type"] == "extra_forbidden":
            return (
                f"unknown setting '{key}'. {suggest(key, (prefix + k for k in cls.model_fields))}"
            )
        if problem["type"] == "tuple_type":
            message = "it must be a list, as in [1, 2]"
        stop = "" if message.endswith("?") else "."
        return f"{key} = {str(problem['input'])[:80]} is not allowed: {message}{stop}"

    def changed(self, section: str = "", /, **values: Any) -> Self:
        """A checked copy with some settings changed."""
        return self.parse({**dict(self), **values}, section)

    @classmethod
    def describe(cls, section: str = "") -> Iterator[Description]:
        """Every setting of this table."""
        for name, field in cls.model_fields.items():
            allowed = [
                f"{sign} {getattr(rule, bound):g}"
                for rule in field.metadata
                for bound, sign in _BOUNDS.items()
                if hasattr(rule, bound)
            ]
            if getattr(get_origin(field.annotation), "_name", "") == "Literal":
                allowed = [str(choice) for choice in get_args(field.annotation)]
            extra = field.json_schema_extra
            yield Description(
                f"{section}.{name}" if section else name,
                field.default,
                str(extra.get("unit", "")) if isinstance(extra, dict) else "",
                ", ".join(allowed),
                field.description or "",
            )
