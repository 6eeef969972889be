"""Names for runs of replicates or chunks, such as ``0-49``."""


def span(name: str) -> range:
    first, last = map(int, name.split("-"))
    return range(first, last + 1)


def split(total: int, size: int) -> list[str]:
    return [f"{first}-{min(first + size, total) - 1}" for first in range(0, total, size)]
