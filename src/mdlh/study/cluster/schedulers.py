"""How each scheduler submits, lists and cancels jobs.

A scheduler only says whether a job is still there. Whether it succeeded is for the job itself to say.
"""

import re
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

State = Literal["active", "over", "stuck", "unknown"]
"""In the queue or running; ended; never to run or end by itself; or in a state that says neither."""

_SECONDS_TO_ANSWER = 120


@dataclass(frozen=True)
class Request:
    name: str
    mem_mb: int
    minutes: int
    threads: int
    logs: str
    account: str = ""
    queue: str = ""

    def fields(self) -> dict[str, str | int]:
        """What a submit line may name."""
        clock = f"{self.minutes // 60}:{self.minutes % 60:02}"
        return vars(self) | {"clock": clock, "mem_a_slot": -(-self.mem_mb // self.threads)}


@dataclass(frozen=True)
class Scheduler:
    """``listing`` shows many jobs in one call, and ``row`` finds each one's number and state in its answer.

    Asked for jobs that are gone, a scheduler may fail with a line that matches ``gone``. ``states`` has patterns.
    ``parallel`` is added to ``submit`` for a job of several threads.
    """

    submit: str
    listing: str
    row: str
    gone: str
    states: dict[State, str]
    cancel: str = "qdel"
    account_flag: str = "-A"
    parallel: str = ""

    def submit_command(self, request: Request) -> list[str]:
        template = self.submit + self.parallel * (request.threads > 1)
        if "{threads}" not in template:
            request = replace(request, threads=1)
        command = [word.format(**request.fields()) for word in shlex.split(template)]
        return (
            command
            + [self.account_flag, request.account] * bool(request.account)
            + ["-q", request.queue] * bool(request.queue)
        )

    def look_up(self, jobs: Sequence[str]) -> dict[str, State]:
        """Each job's state. All are unknown if the scheduler does not answer."""
        command = [
            part
            for word in self.listing.split()
            for part in (jobs if word == "{jobs}" else [word.format(",".join(jobs))])
        ]
        answer = _run(command)
        if answer is None:
            return dict.fromkeys(jobs, "unknown")
        listed = dict(re.findall(self.row, answer.stdout, re.MULTILINE))
        complaints = [line for line in answer.stdout.splitlines() if re.search(self.gone, line)]
        # A listing of the whole queue shows a job's end by leaving it out.
        is_complete = answer.returncode == 0 and "{jobs}" not in self.listing

        def state(job: str) -> State:
            number = job.split(".")[0]
            if number in listed:
                return next(
                    (name for name, codes in self.states.items() if re.fullmatch(codes, listed[number])), "unknown"
                )
            named = any(re.search(rf"(?<![\w.]){re.escape(number)}\b", line) for line in complaints)
            return "over" if is_complete or named else "unknown"

        return {job: state(job) for job in jobs}

    def cancel_command(self, jobs: Sequence[str]) -> list[str]:
        return [*self.cancel.split(), *jobs]

    def cancel_now(self, jobs: Sequence[str]) -> None:
        _run(self.cancel_command(jobs))


# Without -x, which means XML to Torque, both kinds of PBS give this for a job that they still hold.
_PBS_ROW = r"^Job Id: (\d+)\S*\n(?:[ \t].*\n)*?[ \t]+job_state = (\w)"
_PBS_GONE = "Unknown Job Id|Job has finished"
SCHEDULERS = {
    "pbs": Scheduler(
        "qsub -V -j oe -N {name} -l select=1:ncpus={threads}:mem={mem_mb}mb -l walltime={clock}:00 -o {logs}/",
        "qstat -f {jobs}",
        _PBS_ROW,
        _PBS_GONE,
        {"active": "[BEHMQRSTUW]", "over": "[CFX]"},
    ),
    "torque": Scheduler(
        "qsub -V -j oe -N {name} -l nodes=1:ppn={threads},mem={mem_mb}mb,walltime={clock}:00 -o {logs}/",
        "qstat -f {jobs}",
        _PBS_ROW,
        _PBS_GONE,
        {"active": "[EHQRSTW]", "over": "C"},
    ),
    # Grid Engine counts memory for each slot. It would run a script in a login shell, which resets PATH. A site's
    # defaults may make a bare qstat hide queued jobs, and each site names its parallel environments itself.
    "sge": Scheduler(
        "qsub -V -cwd -terse -j y -b y -shell no -N {name} -l mem_free={mem_a_slot}M -l h_rt={clock}:00 -o {logs}/",
        "qstat -s a",
        r"^\s*(\d+)\s+\S+\s+\S+\s+\S+\s+([A-Za-z]+)\s",
        "(?!)",
        {"stuck": ".*E.*", "active": "[dhqrRsStTw]+"},
    ),
    # UNKWN, where the job's host is out of reach, may mend by itself. A ZOMBI has been killed there.
    "lsf": Scheduler(
        "bsub -J {name} -n {threads} -M {mem_mb}MB -R span[hosts=1] -R rusage[mem={mem_mb}MB] -W {clock} -o {logs}/",
        "bjobs -w {jobs}",
        r"^(\d+)\s+\S+\s+([A-Z]+)\s",
        "is not found",
        {"active": "PEND|PROV|WAIT|RUN|[PUS]SUSP", "over": "DONE|EXIT", "stuck": "ZOMBI"},
        cancel="bkill",
        account_flag="-P",
    ),
    # Slurm's own executor submits and watches. It gives all jobs of a run one name, which stands for them here.
    "slurm": Scheduler(
        "", "squeue --noheader --format=%j,%t --name={}", r"^(\S+),(\w+)$", "(?!)", {"active": ".*"}, "scancel --name"
    ),
}


def _run(command: list[str]) -> subprocess.CompletedProcess[str] | None:
    try:
        return subprocess.run(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=_SECONDS_TO_ANSWER,
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
