"""Work in a process of its own, so that a crash or a hang costs one task and not the job."""

import multiprocessing
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

import psutil

Part = TypeVar("Part")


def isolated(
    work: Callable[[int], Iterable[Part]], n_tasks: int, timeout: float | None
) -> Iterator[tuple[list[Part], str | None]]:
    """For each task in turn: the parts that it finished, and the cause if the rest were lost. No part is None.

    One process serves all tasks until it is lost, so what a method loads or compiles is kept between them.
    """
    done = 0
    while done < n_tasks:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        process = multiprocessing.get_context("fork").Process(
            target=_serve, args=(work, range(done, n_tasks), sender, receiver)
        )
        process.start()
        sender.close()
        try:
            cause = None
            while done < n_tasks and cause is None:
                parts, cause = _receive(receiver, process, timeout)
                done += 1
                yield parts, cause
        finally:
            _end(process.pid)
            process.join()
            receiver.close()


def _receive(receiver: Connection, process: BaseProcess, timeout: float | None) -> tuple[list[Any], str | None]:
    parts: list[Any] = []
    started = time.monotonic()
    while True:
        left = None if timeout is None else max(started + timeout - time.monotonic(), 0)
        # The process may end while one that it started keeps the pipe open.
        if not (ready := wait([receiver, process.sentinel], left)):
            return parts, f"TimeoutError: no result within {timeout:g} s"
        try:
            if receiver not in ready and not receiver.poll():
                raise EOFError
            part = receiver.recv()
        except (EOFError, OSError):
            process.join(5)
            return parts, _cause_of_end(process.exitcode)
        if part is None:
            return parts, None
        parts.append(part)


def _serve(work: Callable[[int], Iterable[object]], tasks: range, sender: Connection, receiver: Connection) -> None:
    # With this end closed, the next result ends the process if its job has been killed.
    receiver.close()
    for task in tasks:
        for part in work(task):
            sender.send(part)
        sender.send(None)


def _cause_of_end(code: int | None) -> str:
    if code is not None and code < 0:
        return f"The method's process was ended by {signal.Signals(-code).name}"
    return f"The method's process exited with status {code}"


def _end(pid: int | None) -> None:
    """The process, and any that it started."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in [*parent.children(recursive=True), parent]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
