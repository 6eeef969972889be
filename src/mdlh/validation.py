"""Checking options and configs with pydantic, with messages that name the key and what is allowed."""

from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from mdlh.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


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
    return f"{path} is {problem['input']!r}: {problem['msg'][0].lower()}{problem['msg'][1:]}."
