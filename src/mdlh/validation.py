"""Checking options and configs with pydantic, with messages that name the key and what is allowed."""

from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, model_validator

from mdlh.errors import InputError, require_choice

Model = TypeVar("Model", bound=BaseModel)
Fraction = Annotated[float, Field(gt=0, lt=1)]


class Strict(BaseModel):
    """Refuses unknown keys, NaN and infinity. An entry left empty in YAML takes its defaults."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, dict) and (unknown := [key for key in values if key not in cls.model_fields]):
            raise ValueError(f"unknown key {', '.join(map(repr, unknown))}; use {', '.join(cls.model_fields)}")
        return {} if values is None else values


def validated(model: type[Model], values: Any, where: str = "") -> Model:
    """``where`` is the dotted path to ``values``, for the message."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems: dict[str, str] = {}
        for problem in error.errors():
            # pydantic adds a step such as `list[float]` for each arm of a union; the first arm is enough.
            steps = [str(step) for step in (where, *problem["loc"]) if step != ""]
            path = ".".join(step for step in steps if "[" not in step and not step.startswith("constrained-"))
            problems.setdefault(path, _describe(path, problem, model))
        raise InputError("\n".join(problems.values())) from None


def require_type(name: str, value: Any, annotation: Any) -> None:
    """For an option in Python, where nothing is converted."""
    # A NumPy number stands for Python's own. NumPy is not imported here, so that `mdlh --help` stays quick.
    if getattr(value, "ndim", None) == 0 and value.dtype.kind in "biuf":
        value = value.item()
    if choices := choices_of(annotation):
        return require_choice(name, value, choices)
    try:
        TypeAdapter(annotation, config=ConfigDict(arbitrary_types_allowed=True)).validate_python(value, strict=True)
    except ValidationError as error:
        raise InputError(f"{name} is {value!r}: {_as_clause(error.errors()[0]['msg'])}.") from None


def _as_clause(message: str) -> str:
    return message[0].lower() + message[1:]


def choices_of(annotation: Any) -> tuple[Any, ...]:
    """The values of a `Literal`, optional or not; none for any other type."""
    return next((get_args(kind) for kind in (annotation, *get_args(annotation)) if get_origin(kind) is Literal), ())


def _describe(path: str, problem: Any, model: type[BaseModel]) -> str:
    if problem["type"] == "missing":
        return f"{path} is missing."
    if problem["type"] == "extra_forbidden":
        return f"{path} is an unknown key; use {', '.join(model.model_fields) or 'no params here'}."
    if problem["type"] == "value_error":
        return f"{path or 'The config'}: {problem['ctx']['error']}."
    return f"{path} is {problem['input']!r}: {_as_clause(problem['msg'])}."
