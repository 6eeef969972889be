"""The objects of a model that an earlier release saved, as today's format has them."""

import re
from typing import Any

# Formats 4 to 6 hold the names that the classes had then. A tag is that name in lower-case words, except for these.
_TAGS_OF_CLASSES = {
    "LastOwnRow": "last own event",
    "OwnRows": "repeats",
    "Doubt": "warning",
    "Found": "findings",
    "Tick": "time step",
    "CompSpec": "COMP parameters",
    "CompTable": "COMP table",
}


def migrated(objects: list[dict[str, Any]], version: int) -> list[dict[str, Any]]:
    """Each object has its ``class`` and its ``fields``."""
    if version < 7:
        objects = [each | {"class": _tag_of(each["class"])} for each in objects]
        objects = [{"class": "group start", "fields": {"lasts": True}} if _is_age(each) else each for each in objects]
    # Early files of format 7 have a fixed shift for each coarse clock, where times are now drawn from their steps.
    for stored in objects:
        if stored["class"] == "tie order":
            stored["fields"].pop("shifts", None)
    return objects


def _is_age(stored: dict[str, Any]) -> bool:
    return bool(stored["class"] == "group age")


def _tag_of(class_name: str) -> str:
    return _TAGS_OF_CLASSES.get(class_name) or " ".join(re.findall("[A-Z][a-z]+", class_name)).lower()
