"""Other people's files, pinned by their SHA-256."""

import hashlib
import http.client
import time
import urllib.error
import urllib.request
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from urllib3 import Retry
from urllib3.exceptions import InvalidHeader

from mdlh.errors import InputError
from mdlh.io.atomic import replacing
from mdlh.study.jobs import Job

# Seconds to wait before each further try. A host that limits its rate, or a dropped line, is usually back by then.
PAUSES = (1.0, 4.0, 15.0)
_LONGEST_PAUSE = 300.0


@dataclass(frozen=True)
class Download(Job):
    """``mend`` tells what to do without it."""

    url: str
    sha256: str
    mend: str

    def save(self, path: str | Path) -> None:
        content = self._fetch()
        require_checksum(content, self.sha256, self.url, self.mend)
        with replacing(path) as draft:
            draft.write_bytes(content)

    def _fetch(self) -> bytes:
        pauses = list(PAUSES)
        while True:
            try:
                with urllib.request.urlopen(self.url, timeout=60) as response:
                    return response.read()
            except (OSError, ValueError, http.client.HTTPException) as error:
                if not pauses or _is_final(error):
                    tries = f" in {len(PAUSES) + 1} tries" if not pauses else ""
                    raise InputError(f"{self.url} can't be downloaded{tries} ({error}). {self.mend}") from error
                time.sleep(max(pauses.pop(0), _pause_asked_for(error)))


def _pause_asked_for(error: Exception) -> float:
    asked = error.headers.get("Retry-After") if isinstance(error, urllib.error.HTTPError) else None
    with suppress(InvalidHeader):
        return min(Retry().parse_retry_after(asked or "0"), _LONGEST_PAUSE)
    return 0.0


def _is_final(error: Exception) -> bool:
    """A malformed address, or the host's word that there is no such file."""
    return isinstance(error, ValueError) or (isinstance(error, urllib.error.HTTPError) and error.code in (404, 410))


def require_checksum(content: bytes, sha256: str, name: str, mend: str) -> None:
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise InputError(f"{name} has SHA-256 {found}, not {sha256}. {mend}")
