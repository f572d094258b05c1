"""A solve in a process of its own, which a time limit or Ctrl-C can end at any moment.

It is a plain subprocess, not a `multiprocessing` child: a user's script needs no main guard, and a Dask
worker may start one.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO

from toolkit.errors import SolverError
from toolkit.solvers.program import Program, Solution
from toolkit.watch import Watch

__all__ = ["Report", "backend", "solve_in_child"]

Report = Callable[[Solution], None]
_Message = tuple[bool, Solution | SolverError]  # whether it is the last, and the news

_POLL_SECONDS = 0.05


def backend(solver: str) -> Callable[[Program, float, bool, Report | None], Solution]:
    """A solver's function of (program, seconds, plain, report), imported on first use."""
    if solver == "cbc":
        from toolkit.solvers.cbc import solve_with_cbc

        return solve_with_cbc
    from toolkit.solvers.highs import solve_with_highs

    return solve_with_highs


def solve_in_child(program: Program, solver: str, plain: bool, watch: Watch, report: Report) -> Solution:
    """The child's answer, or an empty `stopped` if the watch expires first."""
    root = str(Path(__file__).parents[2])
    command = [
        sys.executable,
        "-P",
        "-c",
        f"import sys; sys.path.insert(0, {root!r}); import {__name__} as c; c._serve()",
    ]
    # A session of its own keeps the terminal's Ctrl-C from reaching it.
    child = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    messages: queue.Queue[_Message] = queue.Queue()
    # The solver is told to stop a little early, so that it can hand over what it has.
    job = (program, solver, plain, time.time() + watch.remaining - min(0.1 + 0.1 * watch.remaining, 3))
    talker = threading.Thread(target=_talk, args=(child.stdin, child.stdout, job, messages), daemon=True)
    talker.start()
    try:
        while not watch.expired:
            try:
                last, news = messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(news, SolverError):
                raise news
            if last:
                return news
            report(news)
        return Solution("stopped")
    finally:
        child.kill()
        talker.join()
        with contextlib.suppress(OSError):
            child.communicate()


def _talk(to_child: IO[bytes], from_child: IO[bytes], job: object, messages: queue.Queue[_Message]) -> None:
    try:
        pickle.dump(job, to_child)
        to_child.flush()
        while True:
            messages.put(pickle.load(from_child))
    except (OSError, EOFError, pickle.UnpicklingError):
        messages.put((True, SolverError("the solver's process crashed")))


def _serve() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the solver prints must stay out of the channel
    program, solver, plain, deadline = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()

    def send(news: Solution | SolverError, last: bool = False) -> None:
        pickle.dump((last, news), channel)
        channel.flush()

    try:
        run = backend(solver)
        send(run(program, max(deadline - time.time(), 0.01), plain, send), last=True)
    except SolverError as error:
        send(error, last=True)


def _exit_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end closes, even if the parent was killed
    os._exit(1)
