"""A setting with lists in it, as a setting for each value."""

import inspect
import itertools
import re
from collections.abc import Mapping
from typing import Any

from pydantic import PydanticUserError, TypeAdapter, ValidationError

from mdlh.errors import InputError
from mdlh.study.layout import SweepEntry
from mdlh.study.samples.generators import Generator

_SIZES = ("horizon", "n_types")


def expand_sweeps(config: Mapping[str, Any]) -> tuple[dict[str, Any], list[SweepEntry]]:
    """The config with plain settings only. What is malformed is left for the config's own check."""
    if not isinstance(config.get("settings"), dict):
        return dict(config), []
    settings, members, sweeps = {}, {}, []
    for name, setting in config["settings"].items():
        axes = _axes(setting) if isinstance(setting, dict) else {}
        if empty := [axis for axis, values in axes.items() if not values]:
            raise InputError(f"settings.{name}: {empty[0]} is an empty list, which leaves no setting.")
        points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
        members[name] = [_name(name, point) for point in points]
        for member, point in zip(members[name], points, strict=True):
            if member in settings or (point and member in config["settings"]):
                raise InputError(
                    f"settings.{name}: two settings would be called {member}; drop a value, or rename one."
                )
            params = {key: value for key, value in point.items() if key not in _SIZES}
            sizes = {key: value for key, value in point.items() if key in _SIZES}
            settings[member] = setting | sizes | {"params": setting.get("params", {}) | params} if point else setting
            if point and isinstance(label := setting.get("label"), str):
                settings[member]["label"] = f"{label}, " + ", ".join(f"{key} {value}" for key, value in point.items())
        for axis in axes:
            lines: dict[str, dict[str, Any]] = {}
            for member, point in zip(members[name], points, strict=True):
                held = {key: value for key, value in point.items() if key != axis}
                lines.setdefault(_name(name, held), {})[member] = point[axis]
            sweeps += [SweepEntry(title=title, axis=axis, values=values) for title, values in lines.items()]

    expanded = {**config, "settings": settings}
    if isinstance(config.get("methods"), dict):
        expanded["methods"] = {name: _on_members(entry, members) for name, entry in config["methods"].items()}
    return expanded, sweeps


def _on_members(entry: Any, members: dict[str, list[str]]) -> Any:
    """A method that names a sweep runs on all its settings."""
    if not (isinstance(entry, dict) and isinstance(entry.get("settings"), list)):
        return entry
    return entry | {"settings": [each for name in entry["settings"] for each in members.get(str(name), [name])]}


def _axes(setting: dict[str, Any]) -> dict[str, list[Any]]:
    axes = {key: setting[key] for key in _SIZES if isinstance(setting.get(key), list)}
    params = setting.get("params")
    lists = {key: value for key, value in params.items() if isinstance(value, list)} if isinstance(params, dict) else {}
    try:
        function = Generator(str(setting.get("scenario", "bernoulli")), 1, 1.0, {}).function if lists else None
    except InputError:
        return axes
    known = inspect.signature(function, eval_str=True).parameters if function else {}
    return axes | {key: values for key, values in lists.items() if key in known and _is_several(known[key], values)}


def _is_several(parameter: inspect.Parameter, values: list[Any]) -> bool:
    """A list is one value where the parameter takes a list, such as a range. Its default tells, if no type does."""
    if parameter.annotation is parameter.empty:
        return isinstance(parameter.default, int | float | str)

    def fits(value: Any) -> bool:
        try:
            TypeAdapter(parameter.annotation).validate_python(value)
        except (ValidationError, PydanticUserError):
            return False
        return True

    return not fits(values) and all(map(fits, values))


def _name(name: str, point: dict[str, Any]) -> str:
    return str(name) + "".join(
        f"_{key}" + re.sub(r"[^\w.-]+", "-", str(value)).strip("-") for key, value in point.items()
    )
