"""Seeds that depend on what is drawn, never on cores, batches or order."""

from collections.abc import Mapping
from typing import Any

from mdlh.io.archive import digest


def derive_seed(seed: int, setting: str, purpose: str, replicate: int = 0) -> int:
    return int(digest(seed, setting, purpose, replicate), 16) >> 1


def replicate_seeds(job: Mapping[str, Any], purpose: str) -> list[int]:
    return [derive_seed(job["seed"], job["setting"], purpose, replicate) for replicate in job["replicates"]]
