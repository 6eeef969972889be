"""Stored COMP tables and their shards, keyed by all that they depend on."""

from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from mdlh.io.archive import Archive, digest, load, save
from mdlh.selection.comp import CompSpec, CompTable

_SPEC = TypeAdapter(CompSpec)


def spec_to_plain(spec: CompSpec) -> dict[str, Any]:
    # Validation first, so that 400 and 400.0 have one key.
    return _SPEC.dump_python(spec_from_plain(_SPEC.dump_python(spec, warnings=False)), mode="json")


def spec_from_plain(plain: dict[str, Any]) -> CompSpec:
    return _SPEC.validate_python(plain)


def spec_key(spec: CompSpec) -> str:
    return digest(spec_to_plain(spec))


def save_comp_table(path: str | Path, table: CompTable) -> None:
    arrays = {"log_sums": table.log_sums, **vars(table.entries())}
    save(path, "a COMP table", Archive(spec_key(table.spec), spec_to_plain(table.spec), arrays))


def load_comp_table(path: str | Path, key: str | None = None) -> CompTable:
    """A stored COMP table, with the parameters that it was made for."""
    stored = load(path, "a COMP table", key)
    return CompTable(spec_from_plain(stored.about), stored.arrays["log_sums"])


def save_shard(path: str | Path, spec: CompSpec, chunks: range, log_sums: np.ndarray) -> None:
    save(path, "a COMP shard", Archive(_shard_key(spec, chunks), {}, {"log_sums": log_sums}))


def load_shard(path: str | Path, spec: CompSpec, chunks: range) -> np.ndarray:
    return load(path, "a COMP shard", _shard_key(spec, chunks)).arrays["log_sums"]


def _shard_key(spec: CompSpec, chunks: range) -> str:
    return digest(spec_key(spec), chunks.start, chunks.stop)
