"""The files behind a path: those of a folder or an archive, unpacked within limits."""

import bz2
import gzip
import io
import itertools
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from mdlh.errors import InputError
from mdlh.memory import require_memory

MOST_BYTES, LONGEST_LINE, MOST_LAYERS, MOST_FILES = 4 * 10**9, 10**7, 3, 100_000
# Logs shrink 5 to 50 times. Past the first of these sizes, only a trap shrinks by more than the ratio.
_ANY_RATIO_UP_TO, MOST_RATIO = 10**8, 300
# Bytes of memory that reading takes for each byte of a table.
_READING = 8
_CHUNK = 2**20
# What Kilosort and Phy write: the samples at which spikes came, their clusters, the rate of samples, and the verdicts.
SORTER_FILES = ("spike_times.npy", "spike_clusters.npy", "spike_templates.npy", "params.py", "cluster_group.tsv")
# Bytes of comments that may stand before the first element of XML.
_LONGEST_PROLOG = 20_000
_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open}
_STREAMS |= {b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)}
_STARTS_AS_XML = re.compile(r"<(\?xml|!--|!DOCTYPE|(\w+:)?log[\s>])")
_DAMAGED = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Member:
    """XML is many times the size of what it says, so ``content`` has only its start, and the ``rest`` streams."""

    name: str
    content: bytes
    rest: Iterable[bytes] = ()


def files_in(path: Path) -> list[Path]:
    """The file itself, or those in a folder and its subfolders, without hidden ones and the results of `discover`.

    Of a spike sorter's folder, it is only those with the spikes.
    """
    if not path.is_dir():
        return [path]
    if (path / SORTER_FILES[0]).is_file():
        return [path / name for name in SORTER_FILES if (path / name).is_file()]
    files = []
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = [name for name in subfolders if not _is_hidden(name) and not _holds_results(Path(folder, name))]
        files += [Path(folder, name) for name in names if not _is_hidden(name) and Path(folder, name).is_file()]
    if len(files := sorted(files)) > MOST_FILES:
        raise InputError(f"{path} holds over {MOST_FILES:,} files, which is the limit. Join them into one table.")
    if not files:
        raise InputError(f"The folder {path} holds no files. Name the files, or the folder that has them.")
    return files


def unpack(paths: Sequence[Path]) -> list[Member]:
    files, members = [file for path in paths for file in files_in(path)], list[Member]()
    if len({file.resolve() for file in files}) < len(files):
        raise InputError("A file is named twice, and its events would count double. Name each once.")
    budget = _Budget()
    for file in files:
        try:
            budget.packed += file.stat().st_size
            members += _members(str(file), file.open("rb"), 0, budget)
        except _DAMAGED as error:
            raise error if isinstance(error, InputError) else _unreadable(str(file), error) from None
    if not members:
        raise InputError(f"{paths[0]} holds no files.")
    return members


def require_size(name: str, n_bytes: float) -> None:
    _require_within_limit(name, n_bytes)
    require_memory(n_bytes, f"Reading {name}", "Keep fewer columns or rows")


def _require_within_limit(name: str, n_bytes: float) -> None:
    if n_bytes > MOST_BYTES:
        raise InputError(f"{name} is over the limit of {MOST_BYTES / 1e9:g} GB, unpacked. Keep fewer columns or rows.")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()


def xml_start(start: bytes) -> str:
    """The first bytes as text if they open a tag, and otherwise nothing."""
    encoding = "utf-16" if start.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = start[:_LONGEST_PROLOG].decode(encoding, errors="replace").lstrip()
    return text if text.startswith("<") else ""


def _unreadable(name: str, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or f"it is cut short, damaged or encrypted ({error})"
    return InputError(f"{name} can't be read: {cause}.")


class _Budget:
    """Counts over all the files, so that many small traps are no way round the limits."""

    def __init__(self) -> None:
        self.packed = self.unpacked = self.held = self.checked = 0

    def add(self, size: int) -> None:
        self.unpacked += size
        _require_within_limit("The input", max(self.packed, self.unpacked))
        if self.unpacked > max(_ANY_RATIO_UP_TO, MOST_RATIO * self.packed):
            raise InputError(
                f"The input unpacks to over {MOST_RATIO} times its size, the limit. If it is a log, unpack it first."
            )

    def hold(self, size: int) -> None:
        """Of bytes that stay in memory."""
        self.held += size
        if self.held > self.checked + 16 * _CHUNK:
            self.checked = self.held
            require_memory(_READING * self.held, "Reading the input", "Keep fewer columns or rows")

    def chunks(self, name: str, stream: IO[bytes]) -> Iterator[bytes]:
        try:
            with stream:
                while chunk := stream.read(_CHUNK):
                    self.add(len(chunk))
                    yield chunk
        except _DAMAGED as error:
            raise error if isinstance(error, InputError) else _unreadable(name, error) from None

    def whole(self, chunks: Iterable[bytes]) -> bytes:
        kept = []
        for chunk in chunks:
            self.hold(len(chunk))
            kept.append(chunk)
        return b"".join(kept)


def _members(name: str, stream: IO[bytes], depth: int, budget: _Budget) -> Iterator[Member]:
    chunks = budget.chunks(name, stream)
    # Asking for a second chunk closes a small file, so that a folder of many does not keep them all open.
    start = b"".join(itertools.islice(chunks, 2))
    if _STARTS_AS_XML.match(xml_start(start)):
        yield Member(name, start, chunks)
        return
    content = budget.whole(itertools.chain([start], chunks))
    parts = _parts(name, content, budget)
    if parts is None:
        yield Member(name, content)
        return
    if depth == MOST_LAYERS:
        raise InputError(f"{name} is packed more than {MOST_LAYERS} times over, which is the limit. Unpack it first.")
    for count, (inner, part) in enumerate(parts):
        if count == MOST_FILES:
            raise InputError(f"{name} holds over {MOST_FILES:,} files, which is the limit. Join them into one table.")
        yield from _members(inner, part, depth + 1, budget)


def _parts(name: str, content: bytes, budget: _Budget) -> Iterator[tuple[str, IO[bytes]]] | None:
    """What one layer of packing holds; None for a file that is not packed."""
    file = io.BytesIO(content)
    for magic, opener in _STREAMS.items():
        if content.startswith(magic):
            return iter([(re.sub(r"\.(gz|xz|bz2)$", "", name), opener(file))])
    if content[257:262] == b"ustar" and b"\0" in content[:257]:
        tar = tarfile.open(fileobj=file)  # noqa: SIM115
        entries = (entry for entry in tar if entry.isfile() and not _is_hidden(entry.name))
        return ((f"{name}/{entry.name}", tar.extractfile(entry) or io.BytesIO()) for entry in entries)
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    if not zipfile.is_zipfile(file):
        raise InputError(f"{name} is not a whole xlsx workbook or zip archive. Save or download it again.")
    archive = zipfile.ZipFile(file)
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        size = sum(entry.file_size for entry in archive.infolist())
        budget.add(size)
        budget.hold(size)
        return None
    names = sorted(inner for inner in archive.namelist() if not inner.endswith("/") and not _is_hidden(inner))
    return ((f"{name}/{inner}", archive.open(inner)) for inner in names)


def _holds_results(folder: Path) -> bool:
    return (folder / "summary.json").exists() and (folder / "report.html").exists()


def _is_hidden(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return any(part.startswith((".", "~$")) or part in ("__MACOSX", "Thumbs.db", "desktop.ini") for part in parts)
