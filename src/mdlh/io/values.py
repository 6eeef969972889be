"""Nested values as JSON and arrays, without pickle. Only the classes that the caller names can be made again.

An object is stored as the tag of its class, and its fields. So a class may be renamed, or gain an optional field.
"""

import dataclasses
import datetime
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError


class Packer:
    """An object that occurs twice is stored once, and is one object again when it is unpacked."""

    def __init__(self, classes: Mapping[str, type]) -> None:
        """``classes`` go by their tags."""
        self.tags = {kind: tag for tag, kind in classes.items()}
        self.arrays: dict[str, np.ndarray] = {}
        self.objects: list[dict[str, Any]] = []
        self._seen: dict[int, tuple[Any, dict[str, Any]]] = {}

    def pack(self, value: Any) -> Any:
        if isinstance(value, datetime.datetime | np.datetime64):
            return {"instant": pd.Timestamp(value).isoformat()}
        if isinstance(value, datetime.date):
            return {"date": value.isoformat()}
        if isinstance(value, datetime.timedelta | np.timedelta64):
            return {"nanoseconds": pd.Timedelta(value).value}
        if isinstance(value, np.generic):
            return self.pack(value.item())
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, PurePath):
            return str(value)
        if type(value) in self.tags or (isinstance(value, np.ndarray) and not value.dtype.hasobject):
            if id(value) not in self._seen:
                self._seen[id(value)] = value, self._stored(value)
            return self._seen[id(value)][1]
        if isinstance(value, Mapping):
            return {"items": [[self.pack(key), self.pack(item)] for key, item in value.items()]}
        if isinstance(value, tuple):
            return {"tuple": list(map(self.pack, value))}
        if isinstance(value, list | set | range | np.ndarray):
            return list(map(self.pack, value))
        raise InputError(f"{value!r} can't be saved. Use text, numbers or dates for labels and options.")

    def _stored(self, value: Any) -> dict[str, Any]:
        if isinstance(value, np.ndarray):
            self.arrays[name := f"array_{len(self.arrays)}"] = value
            return {"array": name}
        names = getattr(value, "_fields", None) or [field.name for field in dataclasses.fields(value)]
        fields = {name: self.pack(getattr(value, name)) for name in names}
        self.objects.append({"class": self.tags[type(value)], "fields": fields})
        return {"object": len(self.objects) - 1}


def unpack(
    root: Any, objects: list[dict[str, Any]], arrays: Mapping[str, np.ndarray], classes: Mapping[str, type]
) -> Any:
    """An object refers only to those before it."""
    made: list[Any] = []

    def value_of(plain: Any) -> Any:
        if isinstance(plain, list):
            return list(map(value_of, plain))
        if not isinstance(plain, dict):
            return plain
        [(tag, content)] = plain.items()
        return readers[tag](content)

    readers: dict[str, Any] = {
        "date": datetime.date.fromisoformat,
        "instant": pd.Timestamp,
        "nanoseconds": pd.Timedelta,
        "array": arrays.__getitem__,
        "object": made.__getitem__,
        "tuple": lambda items: tuple(map(value_of, items)),
        "items": lambda items: {value_of(key): value_of(item) for key, item in items},
    }
    for stored in objects:
        made.append(classes[stored["class"]](**{name: value_of(plain) for name, plain in stored["fields"].items()}))
    return value_of(root)
