"""Other people's files, pinned by their SHA-256."""

import hashlib
import http.client
import urllib.request
from dataclasses import dataclass
from pathlib import Path

from mdlh.errors import InputError
from mdlh.io.atomic import replacing
from mdlh.study.jobs import Job


@dataclass(frozen=True)
class Download(Job):
    """``mend`` tells what to do without it."""

    url: str
    sha256: str
    mend: str

    def save(self, path: str | Path) -> None:
        try:
            with urllib.request.urlopen(self.url, timeout=60) as response:
                content = response.read()
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise InputError(f"{self.url} can't be downloaded ({error}). {self.mend}") from error
        require_checksum(content, self.sha256, self.url, self.mend)
        with replacing(path) as draft:
            draft.write_bytes(content)


def require_checksum(content: bytes, sha256: str, name: str, mend: str) -> None:
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise InputError(f"{name} has SHA-256 {found}, not {sha256}. {mend}")
