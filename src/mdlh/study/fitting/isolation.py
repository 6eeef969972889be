"""Work in a process of its own, so that a crash or a hang costs one task and not the job."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import TypeVar

import psutil

Result = TypeVar("Result")


def isolated(work: Callable[[int], Result], n_tasks: int, timeout: float | None) -> Iterator[Result | str]:
    """The result of each task in turn, or the cause of its loss.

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
            while done < n_tasks:
                done += 1
                # The process may end while one that it started keeps the pipe open.
                if not (ready := wait([receiver, process.sentinel], timeout)):
                    yield f"TimeoutError: no result within {timeout:g} s"
                    break
                try:
                    if receiver not in ready and not receiver.poll():
                        raise EOFError
                    result = receiver.recv()
                except (EOFError, OSError):
                    process.join(5)
                    yield _cause_of_end(process.exitcode)
                    break
                yield result
        finally:
            _end(process.pid)
            process.join()
            receiver.close()


def _serve(work: Callable[[int], object], tasks: range, sender: Connection, receiver: Connection) -> None:
    # With this end closed, the next result ends the process if its job has been killed.
    receiver.close()
    for task in tasks:
        sender.send(work(task))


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
