"""The jobs that a run has in a scheduler's queue, as files that outlive its process.

A job starts only while its entry exists, and writes its own exit status beside it. So a job that is lost is never
taken for a success, and one that could not be cancelled does no harm.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from mdlh.io.atomic import write_text
from mdlh.study.cluster.schedulers import SCHEDULERS, Request, State

FOLDER_VARIABLE = "MDLH_CLUSTER_LEDGER"
# A refusal in these words is tried again, for so many seconds. Any other is final.
_UNREACHABLE = "(?i)cannot connect|connection (refused|timed out)|unable to (contact|send)|not responding|is down"
_SUBMIT_FOR = 300
_CAUSES = {
    "over": "left the queue without a word of its own",
    "stuck": "is in a state of error",
    "unknown": "has had no known state for too long",
}


@dataclass(frozen=True)
class Patience:
    """In seconds: between two questions to the scheduler; for the word of a job that has left the queue, which a
    network file system may delay; and for a scheduler that does not answer, or a state that it can't explain."""

    between_questions: float = 15
    for_last_word: float = 60
    for_answer: float = 1800


@dataclass
class Entry:
    """``doubted`` is the state that gave cause for doubt, and ``since`` when."""

    token: str
    scheduler: str
    job: str = ""
    doubted: str = ""
    since: float = 0.0


class Ledger:
    def __init__(self, folder: Path | None = None, patience: Patience | None = None) -> None:
        self.folder = (folder or Path(os.environ.get(FOLDER_VARIABLE, ".snakemake/cluster"))).resolve()
        self.patience = patience or Patience()

    def entries(self) -> list[Entry]:
        return [Entry(**values) for path in sorted(self.folder.glob("*.job")) if (values := _read(path))]

    def add(self, scheduler: str, job: str = "") -> Entry:
        # By default a job is named after its script, and Grid Engine refuses a name that starts with a digit.
        entry = Entry(f"mdlh-{uuid.uuid4().hex}", scheduler, job)
        self._save(entry)
        return entry

    def submit(self, scheduler: str, request: Request, script: str) -> str:
        entry = self.add(scheduler)
        ticket, word, wrapper = (self.folder / f"{entry.token}.{suffix}" for suffix in ("job", "exit", "sh"))
        steps = [
            # The node may see a new file only after a while.
            f"for second in $(seq {self.patience.for_last_word + 1:.0f}); do",
            f"  [ -e {_quote(ticket)} ] && break; sleep 1",
            "done",
            f"[ -e {_quote(ticket)} ] || exit 1",
            f"{_quote(script)}; code=$?",
            f"echo $code > {_quote(word)}.part && mv {_quote(word)}.part {_quote(word)}",
            "exit $code",
        ]
        write_text(wrapper, "\n".join(["#!/bin/sh", *steps, ""]))
        wrapper.chmod(0o755)
        command, deadline = [*SCHEDULERS[scheduler].submit_command(request), str(wrapper)], time.time() + _SUBMIT_FOR
        while (answer := subprocess.run(command, capture_output=True, text=True)).returncode:
            if time.time() > deadline or not re.search(_UNREACHABLE, answer.stdout + answer.stderr):
                break
            time.sleep(self.patience.between_questions)
        if answer.returncode or not (found := re.search(r"^(?:Job <)?(\d[^\s>]*)", answer.stdout, re.MULTILINE)):
            self._remove(entry)
            sys.exit(f"{command[0]} named no job: {answer.stdout}{answer.stderr}")
        entry.job = found[1]
        self._save(entry)
        return entry.job

    def status(self, job: str) -> Literal["running", "success", "failed"]:
        entries = self.entries()
        entry = next((entry for entry in entries if entry.job == job), None)
        if entry is None:
            return "failed"
        with suppress(OSError):
            code = (self.folder / f"{entry.token}.exit").read_text().strip()
            self._remove(entry)
            return "success" if code == "0" else "failed"
        state = self._state(entry, entries)
        if (doubted := "" if state == "active" else state) != entry.doubted:
            entry.doubted, entry.since = doubted, time.time()
            self._save(entry)
        limits = {"over": self.patience.for_last_word, "stuck": 0, "unknown": self.patience.for_answer}
        if state == "active" or time.time() - entry.since < limits[state]:
            return "running"
        print(f"Job {job} {_CAUSES[state]}, and counts as failed.", file=sys.stderr)
        self._remove(entry)
        # Also one that seems over: a listing may hide a job, which would then run beside its retry.
        SCHEDULERS[entry.scheduler].cancel_now([job])
        return "failed"

    def cancel_all(self, wait: float) -> list[str]:
        """Cancel every job that has not ended, and wait up to so long for them to leave. Returns those that did not."""
        for entry in self.entries():
            if not entry.job or (self.folder / f"{entry.token}.exit").exists():
                self._remove(entry)
        deadline, left = time.time() + wait, []
        for name in {entry.scheduler for entry in self.entries()}:
            entries = [entry for entry in self.entries() if entry.scheduler == name]
            jobs = [entry.job for entry in entries]
            for entry in entries:
                self._remove(entry)
            for batch in [[job] for job in jobs] if name == "slurm" else [jobs]:
                SCHEDULERS[name].cancel_now(batch)
            while jobs := [job for job, state in SCHEDULERS[name].look_up(jobs).items() if state != "over"]:
                if time.time() >= deadline:
                    break
                time.sleep(min(2, self.patience.between_questions))
            # They stay on record, without the ticket that would let them start.
            left += [self.add(name, job).job for job in jobs]
        return left

    def _state(self, entry: Entry, entries: Sequence[Entry]) -> State:
        """From one question about all jobs, whose answer serves for a while."""
        path = self.folder / "queue.json"
        answer = _read(path)
        if not answer or not 0 <= time.time() - answer["time"] < self.patience.between_questions:
            jobs = [other.job for other in entries if other.job and other.scheduler == entry.scheduler]
            answer = {"states": SCHEDULERS[entry.scheduler].look_up(jobs), "time": time.time()}
            write_text(path, json.dumps(answer))
            # For the profile's status.sh. A job that was in doubt must be seen here again, to clear that.
            active = [each for each in entries if answer["states"].get(each.job) == "active" and not each.doubted]
            lines = [int(answer["time"] + self.patience.between_questions), *(f"{e.job} {e.token}" for e in active)]
            write_text(self.folder / "active.txt", "".join(f"{line}\n" for line in lines))
        # A job that was submitted since then has no state yet.
        return answer["states"].get(entry.job, "active")

    def _save(self, entry: Entry) -> None:
        write_text(self.folder / f"{entry.token}.job", json.dumps(asdict(entry)))

    def _remove(self, entry: Entry) -> None:
        for suffix in ("job", "exit", "sh"):
            (self.folder / f"{entry.token}.{suffix}").unlink(missing_ok=True)


def _read(path: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError):
        return json.loads(path.read_text())
    return None


def _quote(path: str | Path) -> str:
    return shlex.quote(str(path))
