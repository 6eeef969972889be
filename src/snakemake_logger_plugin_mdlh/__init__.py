"""`snakemake --logger mdlh`: progress and failures on the terminal. Snakemake's own log file still gets everything.

Snakemake finds a logger by the name of its package, and imports it in every run, so this imports nothing of mdlh.
"""

import logging
import sys
import time
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_LINES_OF_PROGRESS = 10


class LogHandler(LogHandlerBase):
    writes_to_stream, writes_to_file = True, False
    has_filter, has_formatter, needs_rulegraph = True, False, False

    def __post_init__(self) -> None:
        self._started, self._shown, self._failed = time.monotonic(), 0, False

    def emit(self, record: logging.LogRecord) -> None:
        details, event = vars(record), getattr(record, "event", None)
        if event == LogEvent.PROGRESS:
            self._show_progress(details["done"], details["total"])
        elif event == LogEvent.RUN_INFO and (total := details.get("stats", {}).get("total", 0)) > 1:
            _say(f"Running {total} jobs.")
        elif event == LogEvent.JOB_ERROR:
            self._failed = True
            _say(f"A job of the rule {details['rule_name']} failed.")
            for log in details["log"]:
                _say(f"  Cause: {_last_line(Path(log))}", f"  Log: {log}")
        elif record.levelno >= logging.WARNING or (self._failed and str(record.msg).startswith("Complete log")):
            _say(self.format(record))

    def _show_progress(self, done: int, total: int) -> None:
        """The last step is left to the run's own closing words."""
        if self._shown < (step := _LINES_OF_PROGRESS * done // total) < _LINES_OF_PROGRESS:
            self._shown, (minutes, seconds) = step, divmod(round(time.monotonic() - self._started), 60)
            _say(f"{done} of {total} jobs are done, after {minutes}:{seconds:02}.")


def _last_line(log: Path) -> str:
    lines = log.read_text(encoding="utf-8", errors="replace").split("\n") if log.is_file() else []
    return next((line for line in reversed(lines) if line.strip()), "the job wrote nothing")


def _say(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr, flush=True)
