"""What `mdlh discover` shows while it works, and when it is done."""

import sys
import time
from pathlib import Path
from typing import TextIO

from tqdm import tqdm

from mdlh.errors import printable
from mdlh.reading.event_log import EventLog
from mdlh.report.content import Content
from mdlh.report.text import as_lines
from mdlh.report.words import describe_log, describe_times


class ProgressBars:
    """A bar for each stage on a terminal, and a line every few seconds in a log. Both tell the stage's time left."""

    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._last_line = self._stage_start = time.monotonic()
        self._stage, self._first = "", 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        if stage != self._stage:
            self._stage, self._stage_start, self._first = stage, time.monotonic(), done
        now = time.monotonic()
        if not sys.stderr.isatty():
            if now - self._last_line > 5:
                # The first step may include compiling, so the pace is that of the later ones.
                left = tqdm.format_interval((now - self._stage_start) * (total - done) / max(done - self._first, 1))
                print(
                    f"{stage}: {done} of {total}" + f", about {left} left" * (self._first < done < total),
                    file=sys.stderr,
                )
                self._last_line = now
            return
        if self._bar is None:
            self._bar = tqdm(desc=stage, total=total, delay=0.5, leave=False)
        self._bar.update(done - self._bar.n)
        if done == total:
            self._bar.close()
            self._bar = None


def show_log(log: EventLog) -> None:
    say(f"Read {describe_log(log)}", describe_times(log), *(f"Note: {note}" for note in log.notes))


def show_result(content: Content, folder: Path) -> None:
    fonts = [f"Note: {note}" for note in [content.note_on_fonts] if note]
    say("", *as_lines(content.result, content.steps), *fonts, f"Open {folder / 'report.html'} for the report.")


def say(*lines: str, file: TextIO | None = None) -> None:
    for line in lines:
        print(printable(line).replace("\n", " "), file=file, flush=True)
