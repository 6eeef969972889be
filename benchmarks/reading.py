"""The time to read a million rows in each form, beside the release and ISO dates; and ten times the rows."""

import bz2
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from release import RELEASE, unpacked
from timing import seconds, show

from mdlh import read_events

ISO = "%Y-%m-%d %H:%M:%S"
FORMS = {
    "ISO dates": (ISO, {}),
    "Compact, in two columns": ("%y%m%d,%H%M%S", {"time": [1, 2], "type": 3}),
    "A colon before the milliseconds": ("%Y%m%d-%H:%M:%S:123", {}),
    "Apache": ("%d/%b/%Y:%H:%M:%S +0200", {}),
    "Syslog": ("%b %d %H:%M:%S", {}),
    "American, with a zone": ("%m/%d/%y %I:%M:%S %p", {"timezone": "America/New_York"}),
    "`--time-format`": ("%Hh%Mm%Ss %d %b %Y", {"time_format": "%Hh%Mm%Ss %d %b %Y"}),
    "JSON Lines": (ISO, {}),
    "bz2": (ISO, {}),
}


def time_reading(name: str, n_rows: int, path: Path) -> float:
    rng, (form, options) = np.random.default_rng(0), FORMS[name]
    times = pd.Timestamp("2023-04-01") + pd.to_timedelta(np.sort(rng.integers(200 * 86400, size=n_rows)), "s")
    rows = zip(times.strftime(form), rng.choice(list("abcdef"), n_rows), strict=True)
    if name == "JSON Lines":
        text = "".join(f'{{"time": "{time}", "type": "{kind}"}}\n' for time, kind in rows)
    else:
        text = "date," * ("," in form) + "time,type\n" + "".join(f"{time},{kind}\n" for time, kind in rows)
    path.write_bytes(bz2.compress(text.encode()) if name == "bz2" else text.encode())
    return seconds(lambda: read_events(path, **options))


def measure(path: Path) -> dict[str, list[float]]:
    return {name: [time_reading(name, n_rows, path) for n_rows in (100_000, 1_000_000)] for name in FORMS}


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path, environment = Path(scratch, "log"), unpacked(RELEASE, Path(scratch, "release"))
        ours = measure(path)
        released = json.loads(subprocess.check_output([sys.executable, __file__, path], env=environment))
    iso = ours["ISO dates"][1]
    rows = [
        [name, f"{many:.1f}", f"{released[name][1] / many:.2f}×", f"{many / iso:.1f}×", f"{many / few:.0f}×"]
        for name, (few, many) in ours.items()
    ]
    show(["A million rows", "Seconds", "As fast as the release", "Beside ISO", "Beside a tenth of the rows"], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(Path(sys.argv[1]))))
    else:
        main()
