"""Other people's files, pinned by their SHA-256."""

import hashlib
import urllib.request
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import urllib3

from mdlh.errors import InputError
from mdlh.io.atomic import replacing
from mdlh.study.jobs import Job

# The pauses are 0, 8 and 16 seconds, or as the host asks. One that limits its rate is usually back by then.
RETRY = urllib3.Retry(3, redirect=10, status_forcelist=(408, 429, 500, 502, 503, 504), backoff_factor=4)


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
        address = urlsplit(self.url)
        proxy = None if urllib.request.proxy_bypass(address.netloc) else urllib.request.getproxies().get(address.scheme)
        try:
            with urllib3.ProxyManager(proxy) if proxy else urllib3.PoolManager() as pool:
                response = pool.request("GET", self.url, retries=RETRY, timeout=60)
        except urllib3.exceptions.HTTPError as error:
            raise InputError(f"{self.url} can't be downloaded ({error}). {self.mend}") from error
        if response.status != 200:
            raise InputError(f"{self.url} can't be downloaded ({response.status} {response.reason}). {self.mend}")
        return response.data


def require_checksum(content: bytes, sha256: str, name: str, mend: str) -> None:
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise InputError(f"{name} has SHA-256 {found}, not {sha256}. {mend}")
