"""What the records of all jobs share: batches of replicates, seeds, and keys.

A stored file's key is the digest of its job's record, which holds the key of its input. So a change reruns just
what follows from it, and a file that was made for something else is refused.
"""

from dataclasses import asdict, dataclass
from typing import Any, Self

from pydantic import TypeAdapter

from mdlh.io.archive import digest


@dataclass(frozen=True)
class Job:
    """All that one job depends on. Snakemake compares params only if they are plain, so it gets them so."""

    def plain(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        return TypeAdapter(cls).validate_python(plain)

    @property
    def key(self) -> str:
        return digest(self.plain())


@dataclass(frozen=True)
class Batch:
    seed: int
    setting: str
    replicates: list[int]

    def seeds(self, purpose: str) -> list[int]:
        return [derive_seed(self.seed, self.setting, purpose, replicate) for replicate in self.replicates]


def derive_seed(seed: int, setting: str, purpose: str, replicate: int = 0) -> int:
    """It depends on what is drawn, and never on cores, batches or order."""
    return int(digest(seed, setting, purpose, replicate), 16) >> 1


def span(name: str) -> range:
    """The replicates or chunks of a name such as ``0-49``."""
    first, last = map(int, name.split("-"))
    return range(first, last + 1)


def split(total: int, size: int) -> list[str]:
    return [f"{first}-{min(first + size, total) - 1}" for first in range(0, total, size)]
